"""The weighted sum rate, (23a)."""

from skyslot.solver.methods.fast.kernels.objectives import SmoothObjective
from skyslot.solver.methods.fast.kernels.vectors import dot
from skyslot.solver.methods.fast.native.records import Floats1, stage
from skyslot.solver.scenario.tables import Scenario


class SumRate(SmoothObjective):
    @stage
    def evaluate(self, totals: Floats1, slopes: Floats1, curvatures: Floats1) -> float:
        for k in range(len(totals)):
            slopes[k] = self.weights[k]
            curvatures[k] = 0.0
        return dot(self.weights, totals)


def build(scenario: Scenario, weights: Floats1) -> SmoothObjective:
    return SumRate(weights=weights, linear=True)
