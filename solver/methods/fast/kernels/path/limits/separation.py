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
                    if self.gaps[k, j] > 0:
                        violation += _keep_apart(self, path, rows, (n, after), (k, j))
        return violation


@kernel
def _keep_apart(
    limit: SeparationLimit, path: Floats3, rows: Rows, leg: tuple[int, int], pair: tuple[int, int]
) -> float:
    """Add the rows of one pair on one leg, if they are near. Return their violation."""
    k, j = pair
    gap = limit.gaps[k, j]
    ends = _apart(limit, path, leg[0], k, j), _apart(limit, path, leg[1], k, j)
    nearest = nearest_on_leg(ends[0], ends[1])
    if inner(nearest, nearest) >= (gap + limit.near) ** 2:
        return 0.0
    normal = _normal(nearest, minus(ends[1], ends[0]))
    clearance = min(inner(normal, ends[0]), inner(normal, ends[1]))
    for end in range(2):
        first = leg[end] * path.shape[1]
        fixed = not (rows.movable[first + k] or rows.movable[first + j])
        if fixed and inner(normal, ends[end]) < gap * (1 - ROUNDING):
            normal = _tangent(normal, ends[end], gap + limit.margin)
    for end in range(2):
        first = leg[end] * path.shape[1]
        stencil = Stencil((first + k, first + j, 0), (1.0, -1.0, 0.0))
        keep_beyond(rows, stencil, normal, gap + limit.margin - inner(normal, ends[end]))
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
