"""The rows of the convex step, which the path limits write."""

import math
from typing import NamedTuple

import numpy as np

from skyslot.solver.methods.fast.kernels.vectors import Vector, inner, minus
from skyslot.solver.methods.fast.native.records import (
    Flags1,
    Floats1,
    Floats2,
    Floats3,
    Ints1,
    Ints2,
    Record,
    kernel,
)
from skyslot.solver.support.floors import TINY


class Stencil(NamedTuple):
    """v = Σ weight × point, for up to three points n·K + k in falling order."""

    points: tuple[int, int, int]
    weights: tuple[float, float, float]  # 0 for a point that is not used


class Rows(Record):
    """Row r asks of the move Δ of its stencil that excess + slope·Δ + ½·Σ curvature·Δ² ≤ 0.

    A point's variables are x and y; then z, if any altitude is free; then the energy that it has
    spent, if there are batteries. All are in metres.
    """

    dimensions: int  # the variables of a point
    with_altitude: bool  # z is one of them
    count: Ints1  # [1] it may pass the room in the arrays, and the caller must then enlarge them
    movable: Flags1  # [N·K]
    times: Floats1  # [N] seconds from the mission's start; NaN for slots that may come at any time
    terms: Ints1  # [R] the points in each stencil
    points: Ints2  # [R, 3]
    weights: Floats2  # [R, 3]
    excess: Floats1  # [R]
    slope: Floats2  # [R, 4]
    curvature: Floats2  # [R, 4]

    @classmethod
    def blank(cls, slots: int, uavs: int, room: int, with_altitude: bool, spends: bool) -> "Rows":
        return cls(
            dimensions=2 + with_altitude + spends,
            with_altitude=with_altitude,
            count=np.zeros(1, np.int64),
            movable=np.zeros(slots * uavs, bool),
            times=np.zeros(slots),
            terms=np.empty(room, np.int64),
            points=np.empty((room, 3), np.int64),
            weights=np.empty((room, 3)),
            excess=np.empty(room),
            slope=np.empty((room, 4)),
            curvature=np.empty((room, 4)),
        )


@kernel
def overflowed(rows: Rows) -> bool:
    return bool(rows.count[0] > len(rows.excess))


@kernel
def slot_at(rows: Rows, time: float) -> int:
    """Which of the slots in hand is the mission's nearest to a time; −1 if none is.

    A limit must find its slots so, since it may be handed a window, or a mission in fewer slots.
    """
    place = (time - rows.times[0]) / (rows.times[-1] - rows.times[0]) * (len(rows.times) - 1)
    return int(place + 0.5) if -0.5 <= place < len(rows.times) - 0.5 else -1


@kernel
def point(path: Floats3, n: int, k: int) -> Vector:
    return path[n, k, 0], path[n, k, 1], path[n, k, 2]


@kernel
def nearest_on_leg(first: Vector, last: Vector) -> Vector:
    """The point of a leg that is nearest to the origin."""
    leg = minus(last, first)
    share = min(max(-inner(first, leg) / (inner(leg, leg) + TINY), 0.0), 1.0)
    return first[0] + share * leg[0], first[1] + share * leg[1], first[2] + share * leg[2]


@kernel
def can_move(rows: Rows, stencil: Stencil) -> bool:
    movable = False
    for i in range(3):
        movable = movable or (stencil.weights[i] != 0 and rows.movable[stencil.points[i]])
    return movable


@kernel
def keep_within(
    rows: Rows, stencil: Stencil, now: Vector, radius: float, with_altitude: float
) -> float:
    """Ask that ‖v‖ ≤ radius, and return ‖v‖. `with_altitude` is 1 to count the height, or 0."""
    squared = now[0] * now[0] + now[1] * now[1] + with_altitude * now[2] * now[2]
    slope = now[0] / radius, now[1] / radius, with_altitude * now[2] / radius
    _add(
        rows,
        stencil,
        0.5 * (squared / radius - radius),
        slope,
        (1.0 / radius, with_altitude / radius),
    )
    return math.sqrt(squared)


@kernel
def keep_beyond(rows: Rows, stencil: Stencil, normal: Vector, shortfall: float) -> None:
    """Ask that v move at least `shortfall` along `normal`. With room to spare, that is negative."""
    _add(rows, stencil, shortfall, (-normal[0], -normal[1], -normal[2]), (0.0, 0.0))


@kernel
def spend(
    rows: Rows, stencil: Stencil, excess: float, slope: Vector, curvatures: tuple[float, float]
) -> None:
    """As `_add`, for a leg that may use more by as much as its two points' spent energy parts."""
    row = rows.count[0]
    _add(rows, stencil, excess, slope, curvatures)
    if row < rows.count[0] and not overflowed(rows):
        rows.slope[row, rows.dimensions - 1] = -1.0


@kernel
def _add(
    rows: Rows, stencil: Stencil, excess: float, slope: Vector, curvatures: tuple[float, float]
) -> None:
    """`curvatures` are level and vertical. A row whose points are all fixed is left out."""
    terms = 1 + (stencil.weights[1] != 0) + (stencil.weights[2] != 0)
    movable = can_move(rows, stencil)
    row = rows.count[0]
    rows.count[0] += movable
    if movable and not overflowed(rows):
        rows.terms[row] = terms
        rows.excess[row] = excess
        for i in range(3):
            rows.points[row, i] = stencil.points[i]
            rows.weights[row, i] = stencil.weights[i]
        for axis in range(4):
            counts = axis < 2 + rows.with_altitude
            rows.slope[row, axis] = slope[min(axis, 2)] if counts else 0.0
            rows.curvature[row, axis] = curvatures[int(axis >= 2)] if counts else 0.0
