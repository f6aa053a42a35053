"""The weighted sum rate, over the energy that the whole fleet takes to fly."""

from skyslot.solver.model.objectives import Objective

OBJECTIVE = Objective(
    "Energy efficiency",
    lambda plan: plan.weights @ plan.totals / plan.energy_wh.sum(),
    unit="bit/s/Hz per Wh",
)
