"""What the blocks ask of the UAVs' rates: a high weighted sum, and the least rates if any."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from skyslot.solver.model.constraints import rate_floors
from skyslot.solver.model.objectives import uav_weights
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_PENALTY = 100.0  # on each bit/s/Hz under a floor: more than any other UAV could gain from it
_HEADROOM = 1e-3  # a rate is not taken nearer to its floor than this share, unless it is already
_ROUNDING = 1e-6


class Rates:
    """The floors are linear in the rates [N, K]. They enter a subproblem as an exact penalty, so
    the same block first reaches them and then keeps them.
    """

    def __init__(self, scenario: Scenario) -> None:
        weights = uav_weights(scenario)
        slots = scenario.mission.slots
        uavs = len(weights)
        self._weights = np.tile(weights / weights.max(), slots)
        totals = sparse.hstack([sparse.eye_array(uavs)] * slots)
        sums = sparse.vstack([totals, sparse.eye_array(slots * uavs)], format="csr")
        in_slots, on_average = rate_floors(scenario)
        self._of_slots = in_slots.ravel()
        floors = np.append(slots * on_average, self._of_slots)
        self._sums = sums[floors > 0]
        self._floors = floors[floors > 0]

    @property
    def has_floors(self) -> bool:
        return bool(self._floors.size)

    def floored(self, rates: Array) -> Array:
        """The sums of rates that have a floor."""
        return self._sums @ rates.ravel()

    def shortfall(self, rates: Array) -> float:
        return float(np.maximum(self._floors - self.floored(rates), 0).sum())

    def goal(
        self, rates: cp.Expression, present: Array, reserve: Array | float = 0.0
    ) -> cp.Expression:
        """The objective of a subproblem, for concave `rates` [N·K] that are now `present`."""
        if not self.has_floors:
            return self._weights @ rates
        share = self.floored(present) / self._floors
        raised = np.where(share < 1 - _ROUNDING, np.inf, share).clip(1 + _ROUNDING, 1 + _HEADROOM)
        missing = cp.pos(raised * self._floors + reserve - self._sums @ rates)
        return self._weights @ rates - _PENALTY * cp.sum(missing)

    def gain_by_slot(self, before: Array, after: Array) -> Array:
        """[N]: what each slot's change of rates adds to that objective."""
        starved = self.floored(before) < self._floors * (1 - _ROUNDING)
        gain = (self._weights + _PENALTY * (starved @ self._sums)) * (after - before).ravel()
        broken = np.maximum(np.minimum(self._of_slots, before.ravel()) - after.ravel(), 0)
        return (gain - _PENALTY * broken).reshape(before.shape).sum(1)
