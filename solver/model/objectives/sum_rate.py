"""The paper's objective, (23a)."""

from skyslot.solver.model.objectives import Objective
from skyslot.solver.options import METHODS

OBJECTIVE = Objective("Sum rate", lambda plan: (plan.rates * plan.weights).sum(), METHODS)
