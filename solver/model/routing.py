"""The shortest way round obstacles, over the graph of corners that can see each other."""

import math
import threading
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.airspace import Obstacle, berth_m, footprint, obstacles_near
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import TINY

_CIRCLE_SIDES = 24
_BEVEL = 1.01  # clearances from a building's corner, at which its grown outline is cut off
_INSCRIBED_SHARE = 0.98  # of the clearance, since shapely may simplify an outline by 1% of it
_SKIN_M = 1e-6  # obstacles shrink by this for sight lines, so that a route may run along an edge
_FIRST_DETOUR = 0.01  # the search begins among the corners that lengthen a route by this share
_WIDENING = 4.0
_FEW_CORNERS = 48  # so few are quicker to search at once than in widening rounds
_MOST_CORNERS = 1500  # a search among more would take seconds


class Airspace:
    """The ground that some obstacles close, with buildings grown by their clearance.

    Curves become polygons: `inscribed` ones give a lower bound on a route's length, and
    circumscribed ones give routes that can be flown.
    """

    def __init__(
        self, obstacles: tuple[Obstacle, ...], inscribed: bool, clearance_m: float = 0.0
    ) -> None:
        import shapely

        outlines = [_outline(obstacle, inscribed, clearance_m) for obstacle in obstacles]
        blocked = shapely.union_all(outlines)
        self.walls = blocked.boundary
        self._core = blocked.buffer(-_SKIN_M, join_style="mitre")
        shapely.prepare(self._core)
        self._lock = threading.Lock()  # a prepared shape crashes if two threads use it at once
        self._corners, self._edges_in, self._edges_out = _jutting_corners(blocked)

    @staticmethod
    @lru_cache(maxsize=16)
    def of(
        obstacles: tuple[Obstacle, ...], inscribed: bool = False, clearance_m: float = 0.0
    ) -> "Airspace":
        return Airspace(obstacles, inscribed, clearance_m)

    @staticmethod
    def at(scenario: Scenario, altitude_m: float) -> "Airspace | None":
        """The routes that can be flown at one altitude; None if nothing is in the way."""
        if not (obstacles := obstacles_near(scenario, altitude_m)):
            return None
        return Airspace.of(obstacles, clearance_m=scenario.mission.building_clearance_m)

    @property
    def corner_count(self) -> int:
        return len(self._corners)

    def clear(self, first: Array, last: Array) -> NDArray[np.bool_]:
        """Whether each straight line from `first` to `last` [n, 2] keeps to open air."""
        import shapely

        lines = shapely.linestrings(np.stack([first, last], axis=1))
        with self._lock:
            return ~shapely.intersects(self._core, lines)

    def nearest_open(self, point: Array) -> Array:
        """The point [2] itself if it is in open air, or else the nearest that is."""
        import shapely

        if self.clear(point[None], point[None])[0]:
            return point
        with self._lock:
            way_out = shapely.shortest_line(self.walls, shapely.Point(point))
        return shapely.get_coordinates(way_out)[0]

    def route(self, start: Array, end: Array, longest_m: float = math.inf) -> Array | None:
        """The corners [n, 2] of the shortest route, ends included; None if none is short enough.

        In a maze that is too large to search, it is the straight line.
        """
        direct = math.dist(start, end)
        line = np.array([start, end])
        if direct > longest_m or not self.clear(line, line).all():
            return None
        if self.clear(line[:1], line[1:])[0]:
            return line
        by_way_of = np.linalg.norm(self._corners - line[:, None], axis=-1).sum(0)
        ranked = np.sort(by_way_of)
        detour = _FIRST_DETOUR
        while True:
            # A route no longer than `bound` touches no corner outside that ellipse.
            bound = max(direct * (1 + detour), ranked[:_FEW_CORNERS][-1])
            bound = longest_m if bound >= ranked[-1] else min(bound, longest_m)
            if len(inside := np.flatnonzero(by_way_of <= bound)) > _MOST_CORNERS:
                return line
            route, length = self._shortest(line, inside)
            if length <= bound or bound == longest_m:
                return route if length <= bound else None
            detour = min(_WIDENING * max(detour, bound / direct - 1), length / direct - 1 + 1e-12)

    def distance(self, start: Array, end: Array) -> float:
        """The length of the shortest route; infinite if there is none."""
        route = self.route(start, end)
        return np.inf if route is None else np.linalg.norm(np.diff(route, axis=0), axis=1).sum()

    def _shortest(self, ends: Array, corners: NDArray[np.intp]) -> tuple[Array | None, float]:
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import dijkstra

        points = np.concatenate([ends, self._corners[corners]])
        none = np.zeros((2, 2))
        ways = points - points[:, None]
        before, after = (
            edges[:, None, 0] * ways[..., 1] - edges[:, None, 1] * ways[..., 0]
            for edges in (
                np.concatenate([none, e[corners]]) for e in (self._edges_in, self._edges_out)
            )
        )
        tangent = before * after <= _SKIN_M  # a shortest route only grazes a corner
        first, last = np.nonzero(np.triu(tangent & tangent.T, 1))
        clear = self.clear(points[first], points[last])
        first, last = first[clear], last[clear]
        lengths = np.linalg.norm(ways[first, last], axis=1) + TINY
        graph = csr_array((lengths, (first, last)), shape=tangent.shape)
        from_end, following = dijkstra(graph, directed=False, indices=1, return_predecessors=True)
        if np.isinf(from_end[0]):
            return None, math.inf
        chain = [0]
        while chain[-1] != 1:
            chain.append(following[chain[-1]])
        return points[chain], from_end[0]


def _outline(obstacle: Obstacle, inscribed: bool, clearance_m: float) -> Any:
    """An obstacle as a shapely polygon, grown by the clearance if it is a building."""
    import shapely

    if berth := berth_m(obstacle, clearance_m):
        if inscribed:
            return footprint(obstacle).buffer(_INSCRIBED_SHARE * berth, quad_segs=2)
        return footprint(obstacle).buffer(berth, join_style="mitre", mitre_limit=_BEVEL)
    if obstacle.radius_m is None:
        return footprint(obstacle)
    radius = obstacle.radius_m / (1 if inscribed else np.cos(np.pi / _CIRCLE_SIDES))
    return shapely.Point(obstacle.center_m).buffer(radius, quad_segs=_CIRCLE_SIDES // 4)


def _jutting_corners(blocked: Any) -> Array:
    """The corners that point into free air, with the unit edges into and out of each: [3, C, 2]."""
    import shapely

    corners = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(blocked))):
        points = shapely.get_coordinates(ring)[:-1]
        after = np.roll(points, -1, 0) - points
        after /= np.linalg.norm(after, axis=1, keepdims=True) + TINY
        before = np.roll(after, 1, 0)
        jutting = before[:, 0] * after[:, 1] > before[:, 1] * after[:, 0]
        corners.append(np.stack([points, before, after])[:, jutting])
    return np.concatenate(corners, axis=1)
