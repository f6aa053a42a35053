"""Proportional fairness: K times the weighted geometric mean of the totals."""

import math

from skyslot.solver.methods.fast.kernels.objectives import LEAST_TOTAL, SmoothObjective
from skyslot.solver.methods.fast.native.records import Floats1, stage
from skyslot.solver.scenario.tables import Scenario


class GeometricMean(SmoothObjective):
    @stage
    def evaluate(self, totals: Floats1, slopes: Floats1, curvatures: Floats1) -> float:
        uavs = len(totals)
        log_mean = 0.0
        for k in range(uavs):
            log_mean += self.weights[k] / uavs * math.log(max(totals[k], 0.0) + LEAST_TOTAL)
        mean = math.exp(log_mean)
        for k in range(uavs):
            total = max(totals[k], 0.0) + LEAST_TOTAL
            slopes[k] = mean * self.weights[k] / total
            curvatures[k] = slopes[k] / total
        return uavs * mean


def build(scenario: Scenario, weights: Floats1) -> SmoothObjective:
    return GeometricMean(weights=weights)
