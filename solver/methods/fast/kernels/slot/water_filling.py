"""Water-filling, with a price on the interference that each channel causes."""

import math

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.native.records import Floats1, Record, stage

_LEAST_LEVEL = 1e-12
_MOST_LEVEL = 1e30  # at the most, the budget does not bind
_ITERATIONS = 70  # enough for bisection alone to cross that range


class WaterFilling(Record):
    """Maximise Σ weight·ln(floor + p) − price·p, over 0 ≤ p ≤ cap with Σ p ≤ budget."""

    weight: Floats1
    price: Floats1
    floor: Floats1  # noise and interference, over the channel's gain
    budget: float

    @classmethod
    def blank(cls, channels: int, budget: float) -> "WaterFilling":
        weight, price, floor = np.ones((3, channels))
        return cls(weight=weight, price=price, floor=floor, budget=budget)

    @stage
    def solve(self, cap: float, level: float, power: Floats1) -> float:
        """Set p = weight / (1/level + price) − floor, clipped. Return the level, given a guess."""
        weight = self.weight
        price = self.price
        floor = self.floor
        budget = self.budget
        low = _LEAST_LEVEL
        high = _MOST_LEVEL
        total = 0.0
        level = min(max(level, low), high)
        for _ in range(_ITERATIONS):
            total = slope = 0.0
            budget_price = 1.0 / level
            for i in range(len(power)):
                inverse = 1.0 / (budget_price + price[i])
                wanted = weight[i] * inverse - floor[i]
                given = power[i] = min(max(wanted, 0.0), cap)
                total += given
                slope += weight[i] * inverse * inverse if given == wanted else 0.0
            excess = total - budget
            if abs(excess) < tuning.BUDGET_TOLERANCE * budget:
                break
            if excess < 0 and level >= _MOST_LEVEL:
                break
            low, high = (low, level) if excess > 0 else (level, high)
            # Newton's step in the level is exact with no prices; in its inverse it is safer.
            guess = level - excess * level * level / slope
            if excess > 0 and not low < guess < high:
                guess = 1.0 / (budget_price + excess / slope)
            if excess < 0 and slope > 0 and high == _MOST_LEVEL and guess > 1e3 * level:
                guess = high
            level = guess if low < guess <= high else math.sqrt(low * high)
        if total > (1 - tuning.BUDGET_TOLERANCE) * budget:
            for i in range(len(power)):
                power[i] = min(power[i] * (budget / total), cap)
        return level
