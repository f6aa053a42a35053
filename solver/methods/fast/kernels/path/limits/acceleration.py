"""The top acceleration: a ball for the second difference of the points."""

from skyslot.solver.methods.fast.kernels.path.limits import PathLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import Rows, Stencil, keep_within, point
from skyslot.solver.methods.fast.kernels.vectors import minus
from skyslot.solver.methods.fast.native.records import Floats3, stage
from skyslot.solver.scenario.tables import Scenario


class AccelerationLimit(PathLimit):
    largest_turn: float  # metres by which a leg may differ from the one before
    margin: float

    @property
    def legs_spanned(self) -> int:
        return 2

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation = 0.0
        radius = max(self.largest_turn - self.margin, 0.5 * self.largest_turn)
        for n in range(2, slots):
            for k in range(uavs):
                here = n * uavs + k
                middle = point(path, n - 1, k)
                stencil = Stencil((here, here - uavs, here - 2 * uavs), (1.0, -2.0, 1.0))
                turn = minus(minus(point(path, n, k), middle), minus(middle, point(path, n - 2, k)))
                length = keep_within(rows, stencil, turn, radius, 1.0)
                violation += max(length - self.largest_turn, 0.0)
        return violation


def build(scenario: Scenario, scales: Scales) -> PathLimit | None:
    mission = scenario.mission
    if mission.max_accel_mps2 is None:
        return None
    largest_turn = mission.max_accel_mps2 * mission.slot_s**2
    return AccelerationLimit(largest_turn=largest_turn, margin=scales.margin)
