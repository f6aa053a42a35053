"""Proportional fairness: the weighted geometric mean of the UAVs' total rates."""

import numpy as np

from skyslot.solver.model.objectives import Objective, Performance


def _geometric_mean(plan: Performance) -> float:
    return float(np.prod(np.maximum(plan.totals, 0) ** (plan.weights / plan.weights.sum())))


OBJECTIVE = Objective("Geometric mean of totals", _geometric_mean)
