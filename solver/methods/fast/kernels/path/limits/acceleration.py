"""The top acceleration: a ball for the second difference of the points."""

import math
from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast.kernels.path.limits import PathLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import Rows, Stencil, keep_within, point
from skyslot.solver.methods.fast.kernels.vectors import minus
from skyslot.solver.methods.fast.native.records import Floats3, stage
from skyslot.solver.plan import Array, end_velocities_mps
from skyslot.solver.scenario.tables import Scenario


class AccelerationLimit(PathLimit):
    largest_turn: float  # metres by which a leg may differ from the one before
    beside: Floats3  # [2, K, 3] the leg before the first and the leg after the last; NaN if free
    margin: float

    @property
    def legs_spanned(self) -> int:
        return 2

    def within(self, path: Array, first: int, last: int) -> PathLimit:
        if np.isnan(self.beside).all():
            return self
        is_cut = np.array([first > 0, last < len(path)])
        return replace(self, beside=np.where(is_cut[:, None, None], np.nan, self.beside))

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
        for end in range(2):
            n = slots - 1 if end else 1
            for k in range(uavs):
                if not math.isnan(self.beside[end, k, 0]):
                    stencil = Stencil((n * uavs + k, (n - 1) * uavs + k, 0), (1.0, -1.0, 0.0))
                    leg = minus(point(path, n, k), point(path, n - 1, k))
                    turn = minus(leg, point(self.beside, end, k))
                    length = keep_within(rows, stencil, turn, radius, 1.0)
                    violation += max(length - self.largest_turn, 0.0)
        return violation


def build(scenario: Scenario, scales: Scales) -> PathLimit | None:
    mission = scenario.mission
    if mission.max_accel_mps2 is None:
        return None
    largest_turn = mission.max_accel_mps2 * mission.slot_s**2
    beside = mission.slot_s * end_velocities_mps(scenario)
    return AccelerationLimit(largest_turn=largest_turn, beside=beside, margin=scales.margin)
