"""The splits δ, and the price of MI at which they add up to the requirement.

Near its last measurement, a slot's dMI/dδ is taken to fall linearly in ln δ.
"""

import math

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.kernels.vectors import dot
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Record,
    kernel,
    stage,
)

_PRICE_ITERATIONS = 60  # enough for bisection alone
_PRICE_TOLERANCE = 1e-8


class TimeSplit(Record):
    """`weights` [K] is what a unit of each UAV's rate is worth."""

    required_mi: float
    longest: float
    uniform: bool  # the scheme with one δ for all slots
    min_price: float  # with both ends equal, MI is simply bought at that price
    max_price: float

    @stage
    def at_price(self, slots: Slots, weights: Floats1, price: float, delta: Floats1) -> float:
        """Put in `delta` the best splits at this price, and return the MI that they gather."""
        return _split(self, slots, weights, price, delta)[0]

    @stage
    def find_price(self, slots: Slots, weights: Floats1, guess: float, delta: Floats1) -> float:
        """Newton's method on ln price, kept within a bracket. `delta` is working space."""
        low, high = self.min_price, self.max_price
        if low == high or self.required_mi <= 0:
            return low
        price = guess if low < guess <= high else math.sqrt(low * high)
        for _ in range(_PRICE_ITERATIONS):
            mi, slope = _split(self, slots, weights, price, delta)
            shortfall = self.required_mi - mi
            low, high = (price, high) if shortfall > 0 else (low, price)
            if abs(shortfall) < _PRICE_TOLERANCE * slope or high < low * (1 + _PRICE_TOLERANCE):
                break
            price *= math.exp(min(max(shortfall / (slope + 1e-300), -2.0), 2.0))
            price = price if low < price < high and slope > 0 else math.sqrt(low * high)
        return price


@kernel
def predicted_mi(slots: Slots, n: int, delta: float) -> float:
    """The MI of slot n at another split."""
    now, curvature = slots.delta[n], slots.mi_curvature[n]
    if now == 0:
        return 0.0
    linear = now * slots.information[n] + (slots.mi_slope[n] + curvature) * (delta - now)
    return linear - curvature * delta * math.log(delta / now)


@kernel
def _split(
    split: TimeSplit, slots: Slots, weights: Floats1, price: float, delta: Floats1
) -> tuple[float, float]:
    """The MI at the best splits, and its derivative in ln price."""
    least, mean_slope, mean_cost, mean_curvature = 1e-100, 0.0, 0.0, 0.0
    for n in range(len(delta)):
        least = max(least, tuning.SPLIT_DORMANT * slots.delta[n])
        mean_slope += slots.mi_slope[n] / len(delta)
        mean_cost += (
            dot(weights, slots.efficiency[n]) / price / len(delta) if split.uniform else 0.0
        )
        mean_curvature += slots.mi_curvature[n] / len(delta)
    if split.min_price == split.max_price:  # part of a mission cannot change a shared split
        mean_slope = mean_cost
    mi = mi_slope = 0.0
    for n in range(len(delta)):
        slope, curvature = slots.mi_slope[n], slots.mi_curvature[n]
        cost = dot(weights, slots.efficiency[n]) / price  # the rate that a unit of δ takes, in bits
        if split.uniform:
            slope, cost, curvature = mean_slope, mean_cost, mean_curvature
        delta[n] = 0.0
        if slots.delta[n] > 0:
            step = (slope - cost) / curvature
            wanted = slots.delta[n] * math.exp(
                min(max(step, -tuning.SPLIT_TRUST), tuning.SPLIT_TRUST)
            )
            delta[n] = min(max(wanted, least), split.longest)
            mi += predicted_mi(slots, n, delta[n])
            if delta[n] == wanted and abs(step) < tuning.SPLIT_TRUST:
                mi_slope += cost * cost * wanted / curvature
    return mi, mi_slope
