"""The separation, along whole legs: a plane keeps each UAV's leg from each nearby UAV's."""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.path.limits import ROUNDING, PathLimit, PlaceLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import (
    Rows,
    Stencil,
    can_move,
    keep_beyond,
    nearest_on_leg,
    point,
)
from skyslot.solver.methods.fast.kernels.vectors import Vector, inner, minus, scaled
from skyslot.solver.methods.fast.native.records import Floats2, Floats3, kernel, stage
from skyslot.solver.plan import altitude_ranges_m
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import SMALL, TINY

_EXACTLY = 1e-20  # of a squared leg: UAVs that pass so near give no hint of a side


class SeparationLimit(PlaceLimit):
    gaps: Floats2  # [K, K] the least distance between two UAVs; over the ground if both fly level
    with_altitude: Floats2  # [K, K] 1 where either one's altitude is free, or 0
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
                    if gap > 0:
                        ends = _apart(self, path, n, k, j), _apart(self, path, after, k, j)
                        stencils = (
                            Stencil((n * uavs + k, n * uavs + j, 0), (1.0, -1.0, 0.0)),
                            Stencil((after * uavs + k, after * uavs + j, 0), (1.0, -1.0, 0.0)),
                        )
                        violation += keep_apart(rows, stencils, ends, gap, self.margin, self.near)
        return violation


@kernel
def keep_apart(
    rows: Rows,
    stencils: tuple[Stencil, Stencil],
    ends: tuple[Vector, Vector],
    gap: float,
    margin: float,
    near: float,
) -> float:
    """Ask that a leg keep a gap from the origin, if it is near. Return the violation."""
    nearest = nearest_on_leg(ends[0], ends[1])
    if inner(nearest, nearest) >= (gap + near) ** 2:
        return 0.0
    normal = _normal(nearest, minus(ends[1], ends[0]))
    clearance = min(inner(normal, ends[0]), inner(normal, ends[1]))
    for end in range(2):
        if not can_move(rows, stencils[end]) and inner(normal, ends[end]) < gap * (1 - ROUNDING):
            normal = _tangent(normal, ends[end], gap + margin)
    for end in range(2):
        keep_beyond(rows, stencils[end], normal, gap + margin - inner(normal, ends[end]))
    return max(gap * (1 - ROUNDING) - clearance, 0.0)


@kernel
def _tangent(normal: Vector, fixed: Vector, gap: float) -> Vector:
    """The normal, turned just so far that its plane passes through an end that cannot move."""
    distance = math.sqrt(inner(fixed, fixed)) + TINY
    outward = scaled(1.0 / distance, fixed)
    sideways = minus(normal, scaled(inner(normal, outward), outward))
    cosine = min(gap / distance, 1.0)
    sine = math.sqrt(1.0 - cosine * cosine)
    length = math.sqrt(inner(sideways, sideways)) + TINY
    return minus(scaled(cosine, outward), scaled(-sine / length, sideways))


@kernel
def _apart(limit: SeparationLimit, path: Floats3, n: int, k: int, j: int) -> Vector:
    x, y, z = minus(point(path, n, k), point(path, n, j))
    return x, y, limit.with_altitude[k, j] * z


@kernel
def _normal(nearest: Vector, leg: Vector) -> Vector:
    """The way to the nearest point; or across the leg, for two UAVs that meet exactly."""
    meet = inner(nearest, nearest) <= _EXACTLY * inner(leg, leg)
    way = (-leg[1] + SMALL, leg[0], 0.0) if meet else nearest
    length = math.sqrt(inner(way, way))
    return way[0] / length, way[1] / length, way[2] / length


def build(scenario: Scenario, scales: Scales) -> PathLimit:
    lowest, highest = altitude_ranges_m(scenario)
    least = scenario.mission.min_separation_m
    with_altitude = np.logical_or.outer(lowest < highest, lowest < highest)
    level_gaps = np.sqrt(np.maximum(least**2 - (lowest[:, None] - lowest) ** 2, 0))
    return SeparationLimit(
        gaps=np.where(with_altitude, least, level_gaps),
        with_altitude=with_altitude.astype(float),
        margin=scales.margin,
        near=scales.near,
    )
