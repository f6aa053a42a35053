"""Proportional fairness: the weighted geometric mean of the UAVs' total rates."""

import numpy as np

from skyslot.solver.model.objectives import Objective
from skyslot.solver.plan import Array


def _geometric_mean(rates: Array, weights: Array) -> float:
    return float(np.prod(np.maximum(rates.sum(0), 0) ** (weights / weights.sum())))


OBJECTIVE = Objective("Geometric mean of totals", _geometric_mean)
