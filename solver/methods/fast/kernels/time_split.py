"""The splits δ, and the price of MI at which they add up to the requirement.

Near its last measurement, a slot's dMI/dδ is taken to fall linearly in ln δ.
"""

import math

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.slot_penalties import SlotPenalties
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.kernels.vectors import dot
from skyslot.solver.methods.fast.native.records import Floats1, Record, kernel, stage
from skyslot.solver.support.floors import SMALL, TINY

_PRICE_ITERATIONS = 60  # enough for bisection alone
_PRICE_TOLERANCE = 1e-8


class TimeSplit(Record):
    """`weights` [K] is what a unit of each UAV's rate is worth."""

    required_mi: float
    longest: float
    uniform: bool  # the scheme with one δ for all slots
    in_part: bool  # only some of the mission's slots are in hand
    min_price: float  # with both ends equal, MI is simply bought at that price
    max_price: float
    penalties: SlotPenalties

    @stage
    def at_price(
        self, slots: Slots, weights: Floats1, price: float, delta: Floats1
    ) -> tuple[float, float]:
        """Put in `delta` the best splits at this price. Return their MI, and ∂MI/∂ ln price."""
        count = len(delta)
        least = SMALL
        mi = 0.0
        response = 0.0
        if not self.penalties.present:
            for n in range(count):
                least = max(least, tuning.SPLIT_DORMANT * slots.delta[n])
        together = count if self.uniform else 1
        for first in range(0, count, together):
            last = first + together
            wanted = slots.delta[first]
            slope = 0.0
            # Part of a mission cannot change a split that all slots share.
            if wanted > 0 and not (self.uniform and self.in_part):
                if self.penalties.present:
                    wanted, slope = self.penalties.best_split(slots, weights, price, first, last)
                else:
                    wanted, slope = _best_split(slots, weights, price, first, last)
            for n in range(first, last):
                delta[n] = min(max(wanted, least), self.longest) if wanted > 0 else 0.0
                mi += predicted_mi(slots, n, delta[n])
            response += slope if delta[first] == wanted else 0.0
        return mi, response

    @stage
    def find_price(self, slots: Slots, weights: Floats1, guess: float, delta: Floats1) -> float:
        """Newton's method on ln price, kept within a bracket. `delta` is working space."""
        low, high = self.min_price, self.max_price
        if low == high or self.required_mi <= 0:
            return low
        price = guess if low < guess <= high else math.sqrt(low * high)
        for _ in range(_PRICE_ITERATIONS):
            mi, slope = self.at_price(slots, weights, price, delta)
            shortfall = self.required_mi - mi
            low, high = (price, high) if shortfall > 0 else (low, price)
            if abs(shortfall) < _PRICE_TOLERANCE * slope or high < low * (1 + _PRICE_TOLERANCE):
                break
            price *= math.exp(min(max(shortfall / (slope + TINY), -2.0), 2.0))
            price = price if low < price < high and slope > 0 else math.sqrt(low * high)
        return price


@kernel
def predicted_mi(slots: Slots, n: int, delta: float) -> float:
    """The MI of slot n at another split."""
    now = slots.delta[n]
    curvature = slots.mi_curvature[n]
    if now == 0:
        return 0.0
    linear = now * slots.information[n] + (slots.mi_slope[n] + curvature) * (delta - now)
    return linear - curvature * delta * math.log(delta / now)


@kernel
def _best_split(
    slots: Slots, weights: Floats1, price: float, first: int, last: int
) -> tuple[float, float]:
    """As `SlotPenalties.best_split`, which with no penalties has a closed form."""
    slope = cost = curvature = 0.0
    for n in range(first, last):
        slope = slope + slots.mi_slope[n]
        curvature = curvature + slots.mi_curvature[n]
        cost += (
            dot(weights, slots.efficiency[n]) / price
        )  # the rate that a unit of δ takes, in bits
    change = (slope - cost) / curvature
    delta = slots.delta[first] * math.exp(min(max(change, -tuning.SPLIT_TRUST), tuning.SPLIT_TRUST))
    return delta, cost * cost * delta / curvature if abs(change) < tuning.SPLIT_TRUST else 0.0
