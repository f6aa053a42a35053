"""The last stage of the data links: what one slot's rates are worth, given all the other slots."""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.vectors import BITS
from skyslot.solver.methods.fast.native.records import Flags1, Floats1, Floats2, Record, kernel

# The shortfalls that a slot pays for: the objective's curvature, taking most of a UAV's total at
# one stroke, and the two floors on rates.
CURVATURE, TRUST, TOTAL_FLOOR, SLOT_FLOOR = range(4)
SHORTFALLS = 4


class SlotUtility(Record):
    """A UAV's efficiency r is worth weight·r − Σ ½·penalty·max(aim − r, 0)²."""

    weight: Floats1  # [K]
    aim: Floats2  # [K, SHORTFALLS]
    penalty: Floats2  # [K, SHORTFALLS]
    plain: Flags1  # [K] worth just r, as in the paper

    @classmethod
    def blank(cls, uavs: int) -> "SlotUtility":
        aim, penalty = np.zeros((2, uavs, SHORTFALLS))
        return cls(weight=np.ones(uavs), aim=aim, penalty=penalty, plain=np.ones(uavs, bool))


@kernel
def worth(utility: SlotUtility, signal: Floats1, interference: Floats1) -> float:
    """The slot's utility. `interference` includes the noise."""
    total, product = 0.0, 1.0  # plain UAVs share one logarithm
    for k in range(len(signal)):
        ratio = 1.0 + max(signal[k], 0.0) / max(interference[k], 1.0)
        if utility.plain[k] and product < 1e100:
            product *= ratio
        else:
            efficiency = BITS * math.log(ratio)
            total += utility.weight[k] * efficiency
            for term in range(SHORTFALLS):
                shortfall = max(utility.aim[k, term] - efficiency, 0.0)
                total -= 0.5 * utility.penalty[k, term] * shortfall * shortfall
    return total + BITS * math.log(product)


@kernel
def marginal_worth(utility: SlotUtility, k: int, sinr: float) -> tuple[float, float]:
    """The derivative of `worth` in UAV k's efficiency, and how fast that falls."""
    slope, fall = utility.weight[k], 0.0
    if not utility.plain[k]:
        efficiency = BITS * math.log1p(sinr)
        for term in range(SHORTFALLS):
            if utility.aim[k, term] > efficiency:
                slope += utility.penalty[k, term] * (utility.aim[k, term] - efficiency)
                fall += utility.penalty[k, term]
    return slope, fall
