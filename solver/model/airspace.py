"""No-fly zones: how far a leg keeps clear of one, and the shortest way round them all."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np

from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import NoFlyZone

_CIRCLE_SIDES = 24
_SKIN_M = 1e-6  # zones shrink by this for sight lines, so that a route may run along an edge


def clearance(zone: NoFlyZone, first: Array, last: Array) -> Array:
    """Metres by which each leg [n, 2] clears the zone; negative, its depth, if it enters."""
    if zone.radius_m is not None:
        centre = np.array(zone.center_m)
        return distance_from_origin(first - centre, last - centre) - zone.radius_m
    import shapely

    polygon = shapely.Polygon(zone.polygon_m)
    legs = shapely.convex_hull(shapely.multipoints(np.stack([first, last], axis=1)))
    gaps = shapely.distance(polygon, legs)
    for index in np.flatnonzero(gaps == 0):
        # The depth is sampled along each part of the leg that lies inside.
        for part in shapely.get_parts(polygon.intersection(legs[index])):
            if not part.is_empty:
                ends = shapely.get_coordinates(part)
                samples = shapely.points(np.linspace(ends[0], ends[-1], 17))
                gaps[index] = min(gaps[index], -shapely.distance(polygon.exterior, samples).max())
    return gaps


class Airspace:
    """Shortest routes among zones, over the graph of corners that can see each other.

    Circles become polygons: `inscribed` ones give a lower bound on a route's length, and
    circumscribed ones give routes that can be flown.
    """

    def __init__(self, zones: tuple[NoFlyZone, ...], inscribed: bool) -> None:
        import shapely
        from scipy.sparse.csgraph import shortest_path

        blocked = shapely.union_all([_outline(zone, inscribed) for zone in zones])
        self._core = blocked.buffer(-_SKIN_M, join_style="mitre")
        shapely.prepare(self._core)
        self._lock = threading.Lock()  # a prepared shape crashes if two threads use it at once
        self._corners = _jutting_corners(blocked)
        lengths = np.array([self._sight(corner, self._corners) for corner in self._corners])
        self._between, self._previous = shortest_path(lengths, return_predecessors=True)

    @staticmethod
    @lru_cache(maxsize=4)
    def of(zones: tuple[NoFlyZone, ...], inscribed: bool = False) -> "Airspace":
        return Airspace(zones, inscribed)

    def route(self, start: Array, end: Array) -> Array | None:
        """The corners [n, 2] of the shortest route, ends included, or None if there is none."""
        if np.isfinite(self._sight(start, end[None])[0]):
            return np.array([start, end])
        lengths = self._sight(start, self._corners)[:, None] + self._between
        lengths += self._sight(end, self._corners)
        first, last = np.unravel_index(lengths.argmin(), lengths.shape)
        if np.isinf(lengths[first, last]):
            return None
        chain = [last]
        while chain[-1] != first:
            chain.append(self._previous[first, chain[-1]])
        return np.array([start, *self._corners[chain[::-1]], end])

    def distance(self, start: Array, end: Array) -> float:
        """The length of the shortest route; infinite if there is none."""
        route = self.route(start, end)
        return np.inf if route is None else np.linalg.norm(np.diff(route, axis=0), axis=1).sum()

    def _sight(self, point: Array, others: Array) -> Array:
        """Distances to `others`, infinite where a zone is in the way."""
        import shapely

        lines = shapely.linestrings(np.stack([np.broadcast_to(point, others.shape), others], 1))
        with self._lock:
            hidden = shapely.intersects(self._core, lines)
        return np.where(hidden, np.inf, np.linalg.norm(others - point, axis=1))


def _outline(zone: NoFlyZone, inscribed: bool) -> Any:
    import shapely

    if zone.radius_m is None:
        return shapely.Polygon(zone.polygon_m)
    radius = zone.radius_m if inscribed else zone.radius_m / np.cos(np.pi / _CIRCLE_SIDES)
    return shapely.Point(zone.center_m).buffer(radius, quad_segs=_CIRCLE_SIDES // 4)


def _jutting_corners(blocked: Any) -> Array:
    """The corners that point into free air: a shortest route bends at no others."""
    import shapely

    corners = []
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(blocked))):
        points = shapely.get_coordinates(ring)[:-1]
        before, after = points - np.roll(points, 1, 0), np.roll(points, -1, 0) - points
        corners.append(points[before[:, 0] * after[:, 1] > before[:, 1] * after[:, 0]])
    return np.concatenate(corners)
