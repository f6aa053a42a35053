"""Changes to a scenario that cure the problems which have an obvious cure."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from skyslot.solver.errors import Remedy
from skyslot.solver.model import airspace
from skyslot.solver.model.checks import ROUNDING
from skyslot.solver.model.timetable import least_duration_s
from skyslot.solver.plan import end_points
from skyslot.solver.scenario.tables import Scenario

_SPARE_TIME = 1.1  # a plan with none can do little for its rate
_SPARE_M = 1.0  # between a moved point and what it must keep clear of
_FIRST_SEARCH_M = 200.0  # a whole town takes seconds to search
_ARC_SPARE = 1.002  # shapely draws an arc as chords, which lie up to 0.12% inside it


def longer_duration(scenario: Scenario) -> Remedy | None:
    """Time enough for every UAV's route and stops. None if no duration would do."""
    if (duration_s := least_duration_s(scenario, _SPARE_TIME)) is None:
        return None
    return Remedy(f"Lengthen the mission to {duration_s:g} s", {"mission.duration_s": duration_s})


def moved_clear(scenario: Scenario, number: int, end: str) -> Remedy:
    """Moves the "start" or "end" of UAV `number` to the nearest place where it may be."""
    import shapely

    mission = scenario.mission
    uav = scenario.uavs[number - 1]
    points_m = end_points(scenario)[int(end == "end")]
    here = shapely.Point(points_m[number - 1, :2])
    altitude_m = points_m[number - 1, 2]
    obstacles = airspace.obstacles_near(scenario, altitude_m)
    taken = [
        _widened(shapely.Point(point_m[:2]), mission.min_separation_m)
        for other, point_m in zip(scenario.uavs, points_m, strict=True)
        if other is not uav and abs(point_m[2] - altitude_m) < mission.min_separation_m
    ]
    taken += [
        _widened(shapely.Point(antenna_m[:2]), gap_m)
        for antenna_m, gap_m in airspace.antenna_gaps_m(scenario, uav).items()
    ]
    closed = np.array([*_closed_areas(obstacles, mission.building_clearance_m), *taken])
    far_end = shapely.Point(uav.end_m if end == "start" else uav.start_m)
    east_m, north_m = shapely.shortest_line(_open_ground(closed, here, far_end), here).coords[0]
    point_m = (round(east_m, 1), round(north_m, 1))
    label = f"Move the {end} {math.dist(point_m, here.coords[0]):.0f} m into the open"
    return Remedy(label, {f"uavs.{number}.{end}_m": point_m})


def raised_to_roofs(scenario: Scenario, numbers: list[int]) -> Remedy:
    """Puts the antennas of these BSs on their roofs."""
    import shapely

    footprints = [airspace.footprint(building) for building in scenario.buildings]
    roofs_m = np.array([building.height_m for building in scenario.buildings])
    changes = {}
    for number in numbers:
        mast = shapely.Point(scenario.base_stations[number - 1].position_m)
        over_mast = shapely.distance(footprints, mast) <= ROUNDING
        changes[f"base_stations.{number}.height_m"] = float(roofs_m[over_mast].max())
    return Remedy("Raise indoor antennas to their roofs", changes)


def _open_ground(closed: Any, here: Any, far_end: Any) -> Any:
    """What the `closed` areas leave free near a point, but for courtyards that cut a UAV off."""
    import shapely

    radius_m = _FIRST_SEARCH_M
    while True:
        disc = here.buffer(radius_m)
        free = disc.difference(shapely.union_all(closed[shapely.intersects(closed, disc)]))
        parts = shapely.get_parts(free)
        enclosed = shapely.within(parts, disc.buffer(-_SPARE_M)) & ~shapely.contains(parts, far_end)
        if not free.is_empty and not enclosed.all():
            return shapely.union_all(parts[~enclosed])
        radius_m *= 2


@lru_cache(maxsize=4)  # a drag asks again and again
def _closed_areas(obstacles: tuple[airspace.Obstacle, ...], clearance_m: float) -> list[Any]:
    import shapely

    areas = []
    for obstacle in obstacles:
        if obstacle.radius_m is None:
            berth_m = airspace.berth_m(obstacle, clearance_m)
            areas.append(_widened(airspace.footprint(obstacle), berth_m))
        else:
            areas.append(_widened(shapely.Point(obstacle.center_m), obstacle.radius_m))
    return areas


def _widened(shape: Any, by_m: float) -> Any:
    return shape.buffer(by_m * _ARC_SPARE + _SPARE_M)
