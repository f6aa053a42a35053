"""The splits δ, and the price of MI at which they add up to the requirement.

Near its last measurement, a slot's dMI/dδ is taken to fall linearly in ln δ.
"""

import math

from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.records import Goal, Slots
from skyslot.solver.plan import Array

_TRUST = math.log(4)  # how far ln δ may move from where it was measured
_DORMANT = 1e-5  # no split falls below this share of the largest, so that it can recover


@kernel
def predicted_mi(slots: Slots, n: int, delta: float) -> float:
    """The MI of slot n at another split."""
    now = slots.delta[n]
    if now == 0:
        return 0.0
    information, slope, fall = slots.scan[n, 0], slots.scan[n, 1], slots.scan[n, 2]
    return now * information + (slope + fall) * (delta - now) - fall * delta * math.log(delta / now)


@kernel
def weighted_rate(slots: Slots, n: int, weights: Array) -> float:
    total = 0.0
    for k in range(len(weights)):
        total += weights[k] * slots.rate[n, k]
    return total


@kernel
def _moved(now: float, lead: float, fall: float, least: float, most: float) -> float:
    if now == 0:
        return 0.0
    return min(max(now * math.exp(min(max(lead / fall, -_TRUST), _TRUST)), least), most)


@kernel
def split(goal: Goal, slots: Slots, weights: Array, price: float, delta: Array) -> float:
    """Put in `delta` the best splits at this price, and return the MI that they would gather."""
    lead = fall = total = 0.0
    least = 1e-100
    for n in range(len(delta)):
        least = max(least, _DORMANT * slots.delta[n])
    for n in range(len(delta)):
        own = slots.scan[n, 1] - weighted_rate(slots, n, weights) / price
        lead, fall = lead + own, fall + slots.scan[n, 2]
        if not goal.uniform_time:
            delta[n] = _moved(slots.delta[n], own, slots.scan[n, 2], least, goal.max_delta)
    for n in range(len(delta)):
        if goal.uniform_time:  # part of a mission cannot change the split that all slots share
            lead = lead if goal.min_price < goal.max_price else 0.0
            delta[n] = _moved(slots.delta[n], lead, fall, least, goal.max_delta)
        total += predicted_mi(slots, n, delta[n])
    return total


@kernel
def _shortfall(goal: Goal, slots: Slots, delta: Array, k: int) -> float:
    total = 0.0
    for n in range(len(delta)):
        total += (1.0 - delta[n]) * slots.rate[n, k]
    return max(goal.rates[k] - total, 0.0)


@kernel
def appraise(goal: Goal, slots: Slots, weights: Array, delta: Array) -> tuple[float, float]:
    """The price, and the merit at the best splits. Those and the UAVs' weights are filled in."""
    for k in range(len(weights)):
        weights[k] = 1.0 + goal.stiffness * _shortfall(goal, slots, slots.delta, k)
    low, high = goal.min_price, goal.max_price
    while high > low * (1 + 1e-8):
        price = math.sqrt(low * high)
        if split(goal, slots, weights, price, delta) < goal.mi:
            low = price
        else:
            high = price
    merit = high * (split(goal, slots, weights, high, delta) - goal.mi)
    path = slots.positions
    for k in range(len(weights)):
        merit -= 0.5 * goal.stiffness * _shortfall(goal, slots, delta, k) ** 2
        for n in range(len(delta)):
            merit += (1.0 - delta[n]) * slots.rate[n, k]
        for n in range(1, len(delta) - 1):
            for axis in range(2):
                bend = path[n - 1, k, axis] - 2.0 * path[n, k, axis] + path[n + 1, k, axis]
                merit -= goal.smoothing * bend * bend
    return high, merit
