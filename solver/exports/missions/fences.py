"""Exclusion fences, and paths moved clear of them as PX4 measures it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyproj import Geod

from skyslot.solver.exports.missions.items import CORNER_CUT_M, DEGREE_DIGITS
from skyslot.solver.geo.projection import Projection
from skyslot.solver.model.airspace import (
    Obstacle,
    antenna_gaps_m,
    berth_m,
    clearance,
    obstacles_above,
    top_m,
)
from skyslot.solver.model.checks import TOLERANCE
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Vector
from skyslot.solver.scenario.objects import Building, Uav
from skyslot.solver.scenario.sections import Mission
from skyslot.solver.scenario.tables import Scenario

FENCED_WITHIN_M = 50.0  # an autopilot has no room for the fences of a whole city

_PX4_EARTH = Geod(a=6_371_000, f=0)
_LEAST_MARGIN_M = 0.04  # still covers the rounding of degrees
_ATTEMPTS = 5
_NUDGES = 20
_PATIENCE = 3  # nudges that may bring no gain, before the margins are narrowed
_PROBE_M = 0.01


@dataclass(frozen=True)
class Fences:
    """One UAV's. A fence has no top."""

    obstacles: tuple[Obstacle, ...]
    near: tuple[Obstacle, ...]  # all that a waypoint could be moved into, fenced or not
    antennas_m: tuple[Vector, ...]  # likewise
    mission: Mission
    projection: Projection

    @classmethod
    def round_path(
        cls, path_m: Array, uav: Uav, scenario: Scenario, projection: Projection
    ) -> "Fences":
        least_m = scenario.mission.building_clearance_m
        near = tuple(
            each
            for each in obstacles_above(scenario, -1)
            if clearance(each, path_m[:-1], path_m[1:]).min() <= least_m + FENCED_WITHIN_M
        )
        antennas_m = tuple(antenna_gaps_m(scenario, uav))
        return cls(
            tuple(_in_the_way(scenario, path_m)), near, antennas_m, scenario.mission, projection
        )

    def clearance_m(self, first: Array, last: Array) -> Array:
        """Of each leg [n, 3] from the nearest fence: the less of the true one and PX4's."""
        first, last = first * [1, 1, 0], last * [1, 1, 0]
        gaps = [np.full(len(first), np.inf)]
        for each in self.obstacles:
            gaps.append(clearance(each, first, last))
            if each.center_m is not None:  # a polygon is distorted along with the path
                gaps.append(clearance(each, *(self._on_sphere(each, e) for e in (first, last))))
        return np.min(gaps, axis=0)

    def room_m(self, first: Array, last: Array, margin_m: Array | float) -> Array:
        """What each leg has to spare: of a margin from the fences, and of the plan's own limits."""
        rooms = [self.clearance_m(first, last) - margin_m]
        least_m = self.mission.building_clearance_m
        rooms += [clearance(each, first, last) - berth_m(each, least_m) for each in self.near]
        for antenna_m in self.antennas_m:
            gaps_m = distance_from_origin(first - antenna_m, last - antenna_m)
            rooms.append(gaps_m - self.mission.antenna_clearance_m * (1 - TOLERANCE))
        return np.min(rooms, axis=0) + TOLERANCE * (1 + least_m)

    def cleared(self, path_m: Array) -> Array:
        """A path [N, 3] moved sideways to clear the fences, by less where there is less room."""
        margins_m = np.full(len(path_m) - 1, CORNER_CUT_M)
        for _ in range(_ATTEMPTS):
            moved = path_m.copy()
            lacks_m = [np.inf] * _PATIENCE
            for _ in range(_NUDGES):
                room_m = self.room_m(moved[:-1], moved[1:], margins_m)
                if not (legs := np.flatnonzero(room_m < 0)).size:
                    return moved
                lacks_m.append(-room_m[legs].sum())
                if lacks_m[-1] > 0.9 * lacks_m[-1 - _PATIENCE]:
                    break
                away = self._away(moved[legs], moved[legs + 1], margins_m[legs])
                steps = np.zeros_like(moved)
                steps[legs] = push = (_PROBE_M - room_m[legs, None]) * away
                steps[legs + 1] += push
                steps[np.intersect1d(legs, legs + 1)] /= 2
                moved += steps
            tight = np.convolve(room_m < 0, np.ones(3))[1:-1] > 0
            margins_m[tight] = np.maximum(margins_m[tight] / 4, _LEAST_MARGIN_M)
        return path_m

    def to_dict(self) -> dict[str, Any]:
        """As in a QGroundControl plan."""
        fence: dict[str, Any] = {"version": 2, "circles": [], "polygons": []}
        for zone in self.obstacles:
            points = self.projection.to_degrees(zone.polygon_m or zone.center_m or ())
            degrees = points.round(DEGREE_DIGITS).tolist()
            common = {"version": 1, "inclusion": False, "name": zone.name}
            if zone.height_m is not None:  # for the import; a ground station ignores it
                common["top"] = f"{zone.height_m} m"
            if zone.polygon_m:
                fence["polygons"].append({**common, "polygon": degrees})
            else:
                circle = {"center": degrees, "radius": zone.radius_m}
                fence["circles"].append({**common, "circle": circle})
        return fence

    def _away(self, first: Array, last: Array, margins_m: Array) -> Array:
        """The level direction [n, 3] in which each leg's room grows."""
        slopes = [
            self.room_m(first + probe, last + probe, margins_m)
            - self.room_m(first - probe, last - probe, margins_m)
            for probe in _PROBE_M * np.eye(2, 3)
        ]
        away = np.column_stack([*slopes, np.zeros(len(first))])
        return away / np.maximum(np.linalg.norm(away, axis=1, keepdims=True), _PROBE_M / 10)

    def _on_sphere(self, circle: Obstacle, points_m: Array) -> Array:
        """The points, at the distances and bearings from its centre that PX4 finds."""
        centre_m = np.broadcast_to(np.array(circle.center_m), (len(points_m), 2))
        (lat0, lon0), (lat, lon) = (
            self.projection.to_degrees(each).T for each in (centre_m, points_m[:, :2])
        )
        bearing, _, distance = _PX4_EARTH.inv(lon0, lat0, lon, lat)
        offset = distance * np.array([np.sin(np.radians(bearing)), np.cos(np.radians(bearing))])
        return np.column_stack([centre_m + offset.T, points_m[:, 2]])


def _in_the_way(scenario: Scenario, path_m: Array) -> Iterator[Obstacle]:
    """Of a path [N, 3]. A fence round what it flies over would forbid it."""
    ground = path_m * np.array([1, 1, 0])
    for obstacle in obstacles_above(scenario, path_m[:, 2].min()):
        gap_m = clearance(obstacle, ground[:-1], ground[1:]).min()
        flown_over = gap_m < -TOLERANCE and top_m(obstacle) <= path_m[:, 2].max() + TOLERANCE
        if not flown_over and (gap_m <= FENCED_WITHIN_M or not isinstance(obstacle, Building)):
            yield obstacle
