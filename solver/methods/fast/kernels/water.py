"""Water-filling with a price on the interference that each channel causes."""

import math

from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.plan import Array


@kernel
def pour(lines: Array, cap: float, budget: float, level: float, power: Array) -> float:
    """Maximise Σ w·ln(floor + p) − price·p over 0 ≤ p ≤ cap with Σ p ≤ budget.

    `lines` holds w, price and floor. The answer is p = w / (1/level + price) − floor, clipped.
    `level` is a guess, and the true one is returned.
    """
    weight, price, floor = lines[0], lines[1], lines[2]
    low, high, total = 1e-12, 1e30, 0.0
    level = min(max(level, low), high)
    for _ in range(70):
        total = slope = 0.0
        cost = 1.0 / level
        for i in range(len(power)):
            inverse = 1.0 / (cost + price[i])
            wanted = weight[i] * inverse - floor[i]
            power[i] = min(max(wanted, 0.0), cap)
            total += power[i]
            slope += weight[i] * inverse * inverse if power[i] == wanted else 0.0
        excess = total - budget
        if abs(excess) < 1e-7 * budget or (excess < 0 and level >= 1e30):
            break
        low, high = (low, level) if excess > 0 else (level, high)
        # Newton's step in the level is exact with no prices; in its inverse it is safer.
        guess = level - excess * level * level / slope
        if excess > 0 and not low < guess < high:
            guess = 1.0 / (cost + excess / slope)
        if excess < 0 and slope > 0 and high == 1e30 and guess > 1e3 * level:
            guess = high
        level = guess if low < guess <= high else math.sqrt(low * high)
    if total > budget:
        for i in range(len(power)):
            power[i] *= budget / total
    return level
