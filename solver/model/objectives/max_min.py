"""The least of the UAVs' total rates, each over its weight."""

from skyslot.solver.model.objectives import Objective

OBJECTIVE = Objective("Least UAV total", lambda plan: (plan.totals / plan.weights).min())
