"""No-fly zones and buildings, cut into convex pieces: one plane keeps a whole leg out of each."""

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
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Ints1,
    kernel,
    stage,
)
from skyslot.solver.model.airspace import berth_m, obstacles_above, top_m
from skyslot.solver.model.pieces import convex_pieces
from skyslot.solver.plan import altitude_ranges_m
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import SMALL


class ObstacleLimit(PlaceLimit):
    """P pieces, each a convex polygon or a single corner, grown by a radius."""

    corners: Floats2  # [C, 2] anticlockwise
    first_corner: Ints1  # [P + 1] where each piece's corners begin
    growth: Floats1  # [P]
    tops: Floats1  # [P]
    centres: Floats2  # [P, 2] of a disc round each piece
    radii: Floats1  # [P]
    ceilings: (
        Floats1  # [K] a UAV with a free altitude may pass over what is lower; 0 if it is fixed
    )
    margin: float
    near: float

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation = 0.0
        for n in range(slots - self.legs):
            after = n + self.legs
            for k in range(uavs):
                first, last = point(path, n, k), point(path, after, k)
                reach = self.near + math.sqrt(inner(minus(last, first), minus(last, first)))
                for piece in range(len(self.growth)):
                    x, y = first[0] - self.centres[piece, 0], first[1] - self.centres[piece, 1]
                    over = min(first[2], last[2]) - self.tops[piece]
                    far_over = over >= (self.near if self.ceilings[k] else 0.0)
                    if far_over or x * x + y * y > (self.radii[piece] + reach) ** 2:
                        continue
                    corners = self.corners[self.first_corner[piece] : self.first_corner[piece + 1]]
                    normal, edge = _dividing_line(first, last, corners)
                    edge += self.growth[piece]
                    clearance = min(inner(normal, first), inner(normal, last)) - edge
                    if over > clearance and self.ceilings[k] >= self.tops[piece]:
                        normal = (0.0, 0.0, 1.0)
                        edge = self.tops[piece]
                        clearance = over
                    violation += max(-clearance - ROUNDING, 0.0)
                    if clearance < self.near:
                        for slot, end in ((n, first), (after, last)):
                            alone = Stencil((slot * uavs + k, 0, 0), (1.0, 0.0, 0.0))
                            keep_beyond(
                                rows, alone, normal, edge + self.margin - inner(normal, end)
                            )
        return violation


@kernel
def _dividing_line(first: Vector, last: Vector, corners: Floats2) -> tuple[Vector, float]:
    """The normal of the line that best parts a leg from a piece, and where the piece ends along it.

    It is across an edge, across the leg, or from the nearest corner to the leg.
    """
    count = len(corners)
    from_corner = (1.0, 0.0, 0.0)
    least = math.inf
    for i in range(count):
        x, y = corners[i, 0], corners[i, 1]
        way = nearest_on_leg((first[0] - x, first[1] - y, 0.0), (last[0] - x, last[1] - y, 0.0))
        if inner(way, way) < least:
            from_corner = way
            least = inner(way, way)
    best = -math.inf
    best_normal = (1.0, 0.0, 0.0)
    best_edge = 0.0
    edges = count if count > 1 else 0
    for trial in range(-3, edges):
        if trial >= 0:
            x = corners[trial, 1] - corners[trial - 1, 1]
            y = corners[trial - 1, 0] - corners[trial, 0]
        elif trial == -3:
            x, y = from_corner[0], from_corner[1]
        else:
            side = 2 * trial + 3
            x, y = side * (last[1] - first[1]), side * (first[0] - last[0])
        length = math.sqrt(x * x + y * y)
        normal = (x / length, y / length, 0.0) if length > SMALL else (1.0, 0.0, 0.0)
        edge = -math.inf
        begin, end = (trial, trial + 1) if trial >= 0 else (0, count)  # an edge is its own end
        for i in range(begin, end):
            edge = max(edge, normal[0] * corners[i, 0] + normal[1] * corners[i, 1])
        clearance = min(inner(normal, first), inner(normal, last)) - edge
        if clearance > best:
            best = clearance
            best_normal = normal
            best_edge = edge
    return best_normal, best_edge


def build(scenario: Scenario, scales: Scales) -> PathLimit | None:
    clearance_m = scenario.mission.building_clearance_m
    lowest, highest = altitude_ranges_m(scenario)
    pieces = []
    tops = []
    for obstacle in obstacles_above(scenario, lowest.min() - clearance_m):
        extra_m = berth_m(obstacle, clearance_m)
        for corners, radius in convex_pieces(obstacle):
            pieces.append((corners, radius + extra_m))
            tops.append(top_m(obstacle) + extra_m)
    if not pieces:
        return None
    growth = np.array([radius for _, radius in pieces])
    spans = [np.linalg.norm(corners - corners.mean(0), axis=1).max() for corners, _ in pieces]
    return ObstacleLimit(
        corners=np.concatenate([corners for corners, _ in pieces]),
        first_corner=np.cumsum([0, *(len(corners) for corners, _ in pieces)], dtype=np.int64),
        growth=growth,
        tops=np.array(tops),
        ceilings=np.where(lowest < highest, highest, 0.0),
        centres=np.array([corners.mean(0) for corners, _ in pieces]),
        radii=spans + growth,
        margin=scales.margin,
        near=scales.near,
    )
