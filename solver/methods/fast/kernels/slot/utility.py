"""The last stage of the data links: what one slot's rates are worth, given all the other slots."""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.vectors import BITS
from skyslot.solver.methods.fast.native.records import Floats1, Floats2, Ints1, Record, kernel
from skyslot.solver.support.floors import LARGE

_MOST_SHORTFALLS = 4  # as many as `MissionUtility.open_slot` can add


class SlotUtility(Record):
    """A UAV's efficiency r counts weight·r, less ½·penalty·max(goal − r, 0)² for each shortfall."""

    weight: Floats1  # [K]
    shortfalls: Ints1  # [K] how many each UAV has
    goal: Floats2  # [K, shortfalls]
    penalty: Floats2  # [K, shortfalls]

    @classmethod
    def blank(cls, uavs: int) -> "SlotUtility":
        goal, penalty = np.zeros((2, uavs, _MOST_SHORTFALLS))
        none = np.zeros(uavs, np.int64)
        return cls(weight=np.ones(uavs), shortfalls=none, goal=goal, penalty=penalty)


@kernel
def add_shortfall(utility: SlotUtility, k: int, goal: float, penalty: float) -> None:
    """Charge UAV k for an efficiency under `goal`. No efficiency is under 0."""
    if goal > 0:
        term = utility.shortfalls[k]
        utility.goal[k, term] = goal
        utility.penalty[k, term] = penalty
        utility.shortfalls[k] = term + 1


@kernel
def is_plain(utility: SlotUtility, k: int) -> bool:
    """Whether UAV k's efficiency counts just as it is, as in the paper."""
    return bool(utility.shortfalls[k] == 0 and utility.weight[k] == 1)


@kernel
def slot_utility(utility: SlotUtility, signal: Floats1, interference: Floats1) -> float:
    """The slot's utility. `interference` includes the noise."""
    total = 0.0
    product = 1.0  # plain UAVs share one logarithm
    for k in range(len(signal)):
        ratio = 1.0 + max(signal[k], 0.0) / max(interference[k], 1.0)
        if is_plain(utility, k) and product < LARGE:
            product *= ratio
        else:
            efficiency = BITS * math.log(ratio)
            total += utility.weight[k] * efficiency
            for term in range(utility.shortfalls[k]):
                shortfall = max(utility.goal[k, term] - efficiency, 0.0)
                total -= 0.5 * utility.penalty[k, term] * shortfall * shortfall
    return total + BITS * math.log(product)


@kernel
def marginal_utility(utility: SlotUtility, k: int, sinr: float) -> tuple[float, float]:
    """The derivative of `slot_utility` in UAV k's efficiency, and how fast that falls."""
    slope = utility.weight[k]
    fall = 0.0
    if utility.shortfalls[k]:
        efficiency = BITS * math.log1p(sinr)
        for term in range(utility.shortfalls[k]):
            if utility.goal[k, term] > efficiency:
                slope += utility.penalty[k, term] * (utility.goal[k, term] - efficiency)
                fall += utility.penalty[k, term]
    return slope, fall
