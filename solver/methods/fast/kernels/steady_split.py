"""The best splits when δ may change only so much from slot to slot, by dynamic programming.

Forward, it finds each slot's best δ given that the earlier slots do their best to follow it.
Backward, each slot takes that δ, or the nearest that the next slot allows.
"""

import math

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.kernels.time_split import TimeSplit, predicted_mi
from skyslot.solver.methods.fast.kernels.vectors import dot
from skyslot.solver.methods.fast.native.records import Floats1, kernel, stage
from skyslot.solver.support.floors import SMALL, TINY

_ITERATIONS = 40
_TOLERANCE = 1e-8  # in ln δ
_ROUNDING = 1e-12  # a step that is longer by less is not too long
_WALL = 10.0  # times a slot's own slopes: what each unit of ln δ beyond the trusted range costs


class SteadySplit(TimeSplit):
    largest_step: float
    first_low: float  # the range that the slot before the mission leaves to the first
    first_high: float

    @stage
    def at_price(
        self, slots: Slots, weights: Floats1, price: float, delta: Floats1
    ) -> tuple[float, float]:
        count = len(delta)
        least = SMALL
        for n in range(count):
            least = max(least, tuning.SPLIT_DORMANT * slots.delta[n])
        low, high = self.first_low, self.first_high
        for n in range(count):
            if _is_pinned(self, slots, n):
                low = high = delta[n] = slots.delta[n]
            else:
                low, high = min(max(low, least), self.longest), min(max(high, least), self.longest)
                delta[n] = _best_in_range(self, slots, weights, price, delta, n, (low, high))
            low, high = low - self.largest_step, high + self.largest_step

        # Slots that are a whole step apart move together when the price changes.
        mi = response = run_slope = run_fall = 0.0
        is_free = True
        for n in range(count - 1, -1, -1):
            best = delta[n]
            if n + 1 < count and not _is_pinned(self, slots, n):
                delta[n] = _nearest(best, delta[n + 1], self.largest_step)
            if delta[n] == best:
                response += price * run_slope * run_slope / (run_fall + TINY) if is_free else 0.0
                run_slope = run_fall = 0.0
                is_free = least < best < self.longest and not _is_pinned(self, slots, n)
            if delta[n] > 0:
                mi += predicted_mi(slots, n, delta[n])
                _, fall, mi_slope = _gain(self, slots, weights, price, n, delta[n])
                run_slope += mi_slope
                run_fall += fall
        response += price * run_slope * run_slope / (run_fall + TINY) if is_free else 0.0
        return mi, response


@kernel
def _is_pinned(split: SteadySplit, slots: Slots, n: int) -> bool:
    """A slot with no scan has no model, and the ends of a part must go on fitting the rest."""
    at_an_end = n == 0 or n == len(slots.delta) - 1
    return bool(slots.delta[n] == 0 or (split.in_part and at_an_end))


@kernel
def _nearest(wanted: float, neighbour: float, step: float) -> float:
    if abs(wanted - neighbour) <= step + _ROUNDING:
        return wanted
    return neighbour + step if wanted > neighbour else neighbour - step


@kernel
def _best_in_range(
    split: SteadySplit,
    slots: Slots,
    weights: Floats1,
    price: float,
    best: Floats1,
    last: int,
    bounds: tuple[float, float],
) -> float:
    """The best δ of slot `last`, given the `best` of those before: Newton's method in ln δ."""
    low, high = bounds
    delta = min(max(slots.delta[last], low), high)
    for done in range(_ITERATIONS):
        gain = 0.0
        fall = TINY
        dragged = delta
        for n in range(last, -1, -1):
            own_gain, own_fall, _ = _gain(split, slots, weights, price, n, dragged)
            gain += own_gain
            fall += own_fall
            dragged = _nearest(best[n - 1], dragged, split.largest_step) if n else 0.0
            if n == 0 or dragged == best[n - 1] or _is_pinned(split, slots, n - 1):
                break
        low, high = (delta, high) if gain > 0 else (low, delta)
        change = gain / (fall * delta)
        if abs(change) < _TOLERANCE or high < low * (1 + _TOLERANCE):
            break
        delta *= math.exp(min(max(change, -tuning.SPLIT_TRUST), tuning.SPLIT_TRUST))
        if not low < delta < high:
            to_try = bounds[1] if gain > 0 else bounds[0]
            delta = to_try if done < 2 and low <= to_try <= high else math.sqrt(low * high)
    return delta


@kernel
def _gain(
    split: SteadySplit, slots: Slots, weights: Floats1, price: float, n: int, delta: float
) -> tuple[float, float, float]:
    """The derivative of slot n's value at another δ, how fast that falls, and dMI/dδ there."""
    change = math.log(delta / slots.delta[n])
    mi_slope = slots.mi_slope[n] - slots.mi_curvature[n] * change
    cost = dot(weights, slots.efficiency[n])
    gain = price * mi_slope - cost
    fall = price * slots.mi_curvature[n] / delta
    if abs(change) > tuning.SPLIT_TRUST:
        wall = _WALL * (price * slots.mi_slope[n] + cost)
        gain -= wall * (change - math.copysign(tuning.SPLIT_TRUST, change))
        fall += wall / delta
    if split.penalties.present:
        _, slope, curvature = split.penalties.at(slots, n, delta)
        gain -= slope
        fall += curvature
    return gain, fall, mi_slope
