"""The top speed over the ground, (23h)."""

from skyslot.solver.methods.fast.kernels.path.limits import ROUNDING, PathLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import Rows, Stencil, keep_within, point
from skyslot.solver.methods.fast.kernels.vectors import minus
from skyslot.solver.methods.fast.native.records import Floats3, stage
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import SMALL


class SpeedLimit(PathLimit):
    longest_leg: float
    margin: float

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation = 0.0
        radius = max(self.longest_leg - self.margin, SMALL)
        for n in range(1, slots):
            for k in range(uavs):
                here = n * uavs + k
                stencil = Stencil((here, here - uavs, 0), (1.0, -1.0, 0.0))
                leg = minus(point(path, n, k), point(path, n - 1, k))
                length = keep_within(rows, stencil, leg, radius, 0.0)
                violation += max(length - self.longest_leg * (1 + ROUNDING), 0.0)
        return violation


def build(scenario: Scenario, scales: Scales) -> PathLimit:
    return SpeedLimit(longest_leg=scenario.mission.step_m, margin=scales.margin)
