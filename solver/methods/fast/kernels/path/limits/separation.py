"""The separation, along whole legs: a plane keeps each UAV's leg from each nearby UAV's."""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.path.limits import ROUNDING, PathLimit, PlaceLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import (
    Rows,
    Stencil,
    keep_beyond,
    nearest_on_leg,
    point,
)
from skyslot.solver.methods.fast.kernels.vectors import Vector, inner, minus
from skyslot.solver.methods.fast.native.records import Floats2, Floats3, kernel, stage
from skyslot.solver.plan import altitude_ranges_m
from skyslot.solver.scenario.tables import Scenario


class SeparationLimit(PlaceLimit):
    gaps: Floats2  # [K, K] the least distance between two UAVs; over the ground if both fly level
    upright: Floats2  # [K, K] 1 where either one's altitude is free, or 0
    margin: float
    near: float

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation = 0.0
        for n in range(slots - self.legs):
            after = n + self.legs
            for k in range(uavs):
                for j in range(k):
                    gap = self.gaps[k, j]
                    first, last = _apart(self, path, n, k, j), _apart(self, path, after, k, j)
                    nearest = nearest_on_leg(first, last)
                    if gap > 0 and inner(nearest, nearest) < (gap + self.near) ** 2:
                        normal = _normal(nearest, minus(last, first))
                        clearance = min(inner(normal, first), inner(normal, last))
                        violation += max(gap * (1 - ROUNDING) - clearance, 0.0)
                        for slot, apart in ((n, first), (after, last)):
                            pair = Stencil((slot * uavs + k, slot * uavs + j, 0), (1.0, -1.0, 0.0))
                            keep_beyond(
                                rows, pair, normal, gap + self.margin - inner(normal, apart)
                            )
        return violation


@kernel
def _apart(limit: SeparationLimit, path: Floats3, n: int, k: int, j: int) -> Vector:
    x, y, z = minus(point(path, n, k), point(path, n, j))
    return x, y, limit.upright[k, j] * z


@kernel
def _normal(nearest: Vector, leg: Vector) -> Vector:
    """The way to the nearest point; or across the leg, for two UAVs that meet exactly."""
    meet = inner(nearest, nearest) <= 1e-20 * inner(leg, leg)
    way = (-leg[1] + 1e-100, leg[0], 0.0) if meet else nearest
    length = math.sqrt(inner(way, way))
    return way[0] / length, way[1] / length, way[2] / length


def build(scenario: Scenario, scales: Scales) -> PathLimit:
    (lowest, highest), least = altitude_ranges_m(scenario), scenario.mission.min_separation_m
    upright = np.logical_or.outer(lowest < highest, lowest < highest)
    level_gaps = np.sqrt(np.maximum(least**2 - (lowest[:, None] - lowest) ** 2, 0))
    return SeparationLimit(
        gaps=np.where(upright, least, level_gaps),
        upright=upright.astype(float),
        margin=scales.margin,
        near=scales.near,
    )
