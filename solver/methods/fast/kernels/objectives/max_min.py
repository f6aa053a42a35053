"""Max-min fairness, by a power mean with a negative exponent, which is a smooth minimum.

On its own that would leave the better-off UAVs too much. Its multipliers are updated until the
totals that matter are equal, as in the exponential method of multipliers.
"""

import math
from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.objectives import LEAST_TOTAL, SmoothObjective
from skyslot.solver.methods.fast.native.records import Floats1, Floats3, stage
from skyslot.solver.scenario.tables import Scenario


class SmoothMinimum(SmoothObjective):
    multipliers: Floats1  # [K] they add up to 1

    @stage
    def evaluate(self, totals: Floats1, slopes: Floats1, curvatures: Floats1) -> float:
        uavs = len(totals)
        least = math.inf
        mixed = 0.0
        for k in range(uavs):
            least = min(least, (max(totals[k], 0.0) + LEAST_TOTAL) / self.weights[k])
        for k in range(uavs):
            ratio = least * self.weights[k] / (max(totals[k], 0.0) + LEAST_TOTAL)
            slopes[k] = self.multipliers[k] * ratio**tuning.MINIMUM_SHARPNESS
            mixed += slopes[k]
        value = uavs * least * mixed ** (-1.0 / tuning.MINIMUM_SHARPNESS)
        for k in range(uavs):
            share = slopes[k] / mixed
            total = max(totals[k], 0.0) + LEAST_TOTAL
            slopes[k] = value * share / total
            curvatures[k] = (tuning.MINIMUM_SHARPNESS + 1.0) * (1.0 - share) * slopes[k] / total
        return value

    def updated(self, totals: Floats1, path: Floats3) -> SmoothObjective:
        shares = (totals + LEAST_TOTAL) / self.weights
        multipliers = self.multipliers * (shares.min() / shares) ** tuning.MINIMUM_SHARPNESS
        multipliers = np.maximum(multipliers / multipliers.sum(), tuning.LEAST_MULTIPLIER)
        return replace(self, multipliers=multipliers / multipliers.sum())


def build(scenario: Scenario, weights: Floats1) -> SmoothObjective:
    even = np.full(len(weights), 1 / len(weights))
    return SmoothMinimum(weights=weights, has_multipliers=True, multipliers=even)
