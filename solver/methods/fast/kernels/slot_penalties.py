"""What a slot pays for missing the requirements that hold in every slot.

A UAV's rate r costs ½·rate_penalty·max(goal − r, 0)². A tracking margin g, which is about the
logarithm of the SNR over the SNR that is needed, costs multiplier·exp(−β·g)/β. That is smooth, so
the scan finds its way long before a target is lost.
"""

import math

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.kernels.vectors import dot
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Record,
    kernel,
    stage,
)
from skyslot.solver.support.floors import TINY

DETECTION, POSITION_ERROR = range(2)  # the last axis of a tracking margin

_STEEPEST = 3.0  # the exponential goes on as a straight line from here, so that nothing overflows
_ITERATIONS = 30


class SlotPenalties(Record):
    """With no such requirement, this class stands in and is never called."""

    present: bool
    rate_goals: Floats2  # [N, K], or [N, 0]
    rate_penalty: float
    tracking_multipliers: Floats3  # [N, T, 2], or [N, 0, 2]

    @stage
    def at(self, slots: Slots, n: int, delta: float) -> tuple[float, float, float]:
        """Slot n's cost at another δ, and the first two derivatives of that cost in δ."""
        return 0.0, 0.0, 0.0

    @stage
    def best_split(
        self, slots: Slots, weights: Floats1, price: float, first: int, last: int
    ) -> tuple[float, float]:
        """The one best δ for the slots from `first` up to `last`, and ∂(their MI)/∂ ln price."""
        return 0.0, 0.0

    @stage
    def pressure(self, slots: Slots, n: int, delta: float) -> float:
        """The sum of the tracking costs' slopes in their margins, at another δ."""
        return 0.0


class ActivePenalties(SlotPenalties):
    @stage
    def at(self, slots: Slots, n: int, delta: float) -> tuple[float, float, float]:
        cost = slope = curvature = 0.0
        for k in range(self.rate_goals.shape[1]):
            efficiency = slots.efficiency[n, k]
            shortfall = self.rate_goals[n, k] - (1.0 - delta) * efficiency
            if shortfall > 0:
                cost += 0.5 * self.rate_penalty * shortfall * shortfall
                slope += self.rate_penalty * shortfall * efficiency
                curvature += self.rate_penalty * efficiency * efficiency
        change = math.log(delta / slots.delta[n]) if slots.delta[n] > 0 else 0.0
        for t in range(self.tracking_multipliers.shape[1]):
            for kind in range(2):
                multiplier = self.tracking_multipliers[n, t, kind]
                elasticity = slots.margin_elasticity[n, t, kind]
                if multiplier > 0:
                    value, pressure = tracking_cost(slots.margin[n, t, kind] + elasticity * change)
                    push = multiplier * pressure * elasticity / delta
                    cost = cost + multiplier * value
                    slope = slope - push
                    curvature += push * (1.0 + tuning.TRACKING_SHARPNESS * elasticity) / delta
        return cost, slope, curvature

    @stage
    def best_split(
        self, slots: Slots, weights: Floats1, price: float, first: int, last: int
    ) -> tuple[float, float]:
        """Newton's method on the change of ln δ, kept within a bracket."""
        low = -tuning.SPLIT_TRUST
        high = tuning.SPLIT_TRUST
        change = 0.0
        delta = slots.delta[first]
        response = 0.0
        for _ in range(_ITERATIONS):
            delta = slots.delta[first] * math.exp(change)
            gain = mi_slope = 0.0
            fall = TINY
            for n in range(first, last):
                _, slope, curvature = self.at(slots, n, delta)
                mi_slope += slots.mi_slope[n] - slots.mi_curvature[n] * change
                gain -= dot(weights, slots.efficiency[n]) + slope
                fall += price * slots.mi_curvature[n] + delta * curvature
            gain += price * mi_slope
            response = price * mi_slope * mi_slope * delta / fall
            low, high = (change, high) if gain > 0 else (low, change)
            if abs(gain) < 1e-9 * fall or high - low < 1e-9:
                break
            guess = min(max(change + gain / fall, -tuning.SPLIT_TRUST), tuning.SPLIT_TRUST)
            at_a_bound = abs(guess) == tuning.SPLIT_TRUST and low <= guess <= high and change == 0
            change = guess if at_a_bound or low < guess < high else 0.5 * (low + high)
        return delta, response if abs(change) < tuning.SPLIT_TRUST - 1e-6 else 0.0

    @stage
    def pressure(self, slots: Slots, n: int, delta: float) -> float:
        total = TINY
        change = math.log(delta / slots.delta[n])
        for t in range(self.tracking_multipliers.shape[1]):
            for kind in range(2):
                margin = slots.margin[n, t, kind] + slots.margin_elasticity[n, t, kind] * change
                total += self.tracking_multipliers[n, t, kind] * tracking_cost(margin)[1]
        return total


@kernel
def tracking_cost(margin: float) -> tuple[float, float]:
    """For a unit multiplier: the cost of a margin, and how fast that falls as the margin grows."""
    exponent = -tuning.TRACKING_SHARPNESS * margin
    pressure = math.exp(min(max(exponent, -50.0), _STEEPEST))
    return pressure * (1.0 + max(exponent - _STEEPEST, 0.0)) / tuning.TRACKING_SHARPNESS, pressure
