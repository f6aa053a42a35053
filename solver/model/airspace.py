"""Obstacles, which are no-fly zones and buildings: how far a leg keeps clear of them."""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Vector
from skyslot.solver.scenario.objects import Building, NoFlyZone, Uav
from skyslot.solver.scenario.tables import MIN_HEIGHT_OVER_ANTENNA_M, Scenario

Obstacle = NoFlyZone | Building

_SAMPLES_ABOVE_THE_TOP = 201  # along the upper part of a leg that passes an obstacle's height
_DEPTH_SAMPLES = 17  # along each part of a leg that lies inside a polygon


def obstacles_above(scenario: Scenario, altitude_m: float) -> tuple[Obstacle, ...]:
    """Those that are in the way at this altitude."""
    every: tuple[Obstacle, ...] = (*scenario.no_fly_zones, *scenario.buildings)
    return tuple(obstacle for obstacle in every if top_m(obstacle) > altitude_m)


def obstacles_near(scenario: Scenario, altitude_m: float) -> tuple[Obstacle, ...]:
    """Those in the way at this altitude, and the buildings whose roofs are within the clearance."""
    clearance_m = scenario.mission.building_clearance_m
    return tuple(
        obstacle
        for obstacle in obstacles_above(scenario, altitude_m - clearance_m)
        if top_m(obstacle) + berth_m(obstacle, clearance_m) > altitude_m
    )


def antenna_gaps_m(scenario: Scenario, uav: Uav) -> dict[Vector, float]:
    """The antennas that a UAV could come too near, and how far it must keep from each.

    For a UAV that flies level, the distance is over the ground.
    """
    lowest_m, highest_m = uav.altitudes_m
    clearance_m = scenario.mission.antenna_clearance_m
    gaps_m = {}
    for station in scenario.base_stations:
        height_m = station.height_m
        if lowest_m - MIN_HEIGHT_OVER_ANTENNA_M < height_m < highest_m + clearance_m:
            rise_m = lowest_m - height_m if lowest_m == highest_m else 0.0
            gaps_m[*station.position_m, height_m] = math.sqrt(clearance_m**2 - rise_m**2)
    return gaps_m


def berth_m(obstacle: Obstacle, building_clearance_m: float) -> float:
    """How far a UAV must stay from the sides and the top. It may touch a zone."""
    return building_clearance_m if isinstance(obstacle, Building) else 0.0


def top_m(obstacle: Obstacle) -> float:
    return math.inf if obstacle.height_m is None else obstacle.height_m


def clearance(obstacle: Obstacle, first: Array, last: Array) -> Array:
    """Metres by which each leg [n, 3] passes beside or above it; negative if the leg enters."""
    top = top_m(obstacle)
    rises = (first[:, 2] <= last[:, 2])[:, None]
    low, high = np.where(rises, first, last), np.where(rises, last, first)
    crosses = (low[:, 2] < top) & (high[:, 2] > top)
    if not crosses.any():
        return _beside_or_above(obstacle, first, last)
    # Only the part below the top can enter. The part above it may still pass close over the roof.
    climb = (high - low)[crosses]
    at_top = low[crosses] + (top - low[crosses, 2:]) / climb[:, 2:] * climb
    above = np.linspace(at_top, high[crosses], _SAMPLES_ABOVE_THE_TOP).reshape(-1, 3)
    beside_m = np.maximum(_level_clearance(obstacle, above[:, :2], above[:, :2]), 0)
    over_m = np.hypot(beside_m, above[:, 2] - top)
    high[crosses] = at_top
    gaps = _beside_or_above(obstacle, low, high)
    gaps[crosses] = np.minimum(gaps[crosses], over_m.reshape(_SAMPLES_ABOVE_THE_TOP, -1).min(0))
    return gaps


def _beside_or_above(obstacle: Obstacle, first: Array, last: Array) -> Array:
    over_m = np.minimum(first[:, 2], last[:, 2]) - top_m(obstacle)
    return np.maximum(_level_clearance(obstacle, first[:, :2], last[:, :2]), over_m)


def nearest_obstacle(
    obstacles: tuple[Obstacle, ...], first: Array, last: Array
) -> tuple[int, float]:
    """The index of the obstacle that the legs [n, 3] clear least, and that clearance."""
    centres, radii, tops = _bounding_cylinders(obstacles)
    beside = distance_from_origin(first[:, None, :2] - centres, last[:, None, :2] - centres) - radii
    at_least = np.maximum(beside, np.minimum(first[:, 2:], last[:, 2:]) - tops)
    bounds = at_least.min(0)
    nearest = 0
    least = math.inf
    for index in np.argsort(bounds):
        if bounds[index] >= least:
            break
        legs = at_least[:, index] < least
        if (gap := float(clearance(obstacles[index], first[legs], last[legs]).min())) < least:
            nearest = int(index)
            least = gap
    return nearest, least


def path_clearance(obstacles: tuple[Obstacle, ...], points_m: Array) -> float:
    """The least clearance of any leg of the paths [N, K, 3]."""
    first, last = points_m[:-1].reshape(-1, 3), points_m[1:].reshape(-1, 3)
    size = max(1, 1_000_000 // len(obstacles))
    parts = (slice(begin, begin + size) for begin in range(0, len(first), size))
    return min(nearest_obstacle(obstacles, first[some], last[some])[1] for some in parts)


def least_altitudes_m(scenario: Scenario, path_m: Array, highest_m: float) -> Array:
    """For a path [N, 2], the least altitude up to `highest_m` that clears each point's legs."""
    least = np.zeros(len(path_m))
    if not (obstacles := obstacles_above(scenario, 0.0)):
        return least
    centres, radii, tops = _bounding_cylinders(obstacles)
    clearance_m = scenario.mission.building_clearance_m
    berths = np.array([berth_m(obstacle, clearance_m) for obstacle in obstacles])
    tops = tops + berths
    from_centres = distance_from_origin(path_m[:-1, None] - centres, path_m[1:, None] - centres)
    near = from_centres < radii + berths
    for index in np.flatnonzero(near.any(0) & (tops <= highest_m)):
        legs = np.flatnonzero(near[:, index])
        gaps = _level_clearance(obstacles[index], path_m[legs], path_m[legs + 1])
        under = legs[gaps < berths[index]]
        for ends in (under, under + 1):
            least[ends] = np.maximum(least[ends], tops[index])
    return least


def footprint(obstacle: Obstacle) -> Any:
    """A polygonal obstacle as a shapely polygon."""
    import shapely

    return shapely.Polygon(obstacle.polygon_m)


@lru_cache(maxsize=8)
def _bounding_cylinders(obstacles: tuple[Obstacle, ...]) -> tuple[Array, Array, Array]:
    discs = []
    for obstacle in obstacles:
        if obstacle.polygon_m is None:
            discs.append((*(obstacle.center_m or ()), obstacle.radius_m))
        else:
            xs, ys = zip(*obstacle.polygon_m, strict=True)
            radius = math.hypot(max(xs) - min(xs), max(ys) - min(ys)) / 2
            discs.append(((min(xs) + max(xs)) / 2, (min(ys) + max(ys)) / 2, radius))
    table = np.array(discs)
    return table[:, :2], table[:, 2], np.array([top_m(obstacle) for obstacle in obstacles])


def _level_clearance(obstacle: Obstacle, first: Array, last: Array) -> Array:
    if obstacle.radius_m is not None:
        centre = np.array(obstacle.center_m)
        return distance_from_origin(first - centre, last - centre) - obstacle.radius_m
    import shapely

    polygon = footprint(obstacle)
    legs = shapely.convex_hull(shapely.multipoints(np.stack([first, last], axis=1)))
    gaps = shapely.distance(polygon, legs)
    for index in np.flatnonzero(gaps == 0):
        for part in shapely.get_parts(polygon.intersection(legs[index])):
            if not part.is_empty:
                ends = shapely.get_coordinates(part)
                samples = shapely.points(np.linspace(ends[0], ends[-1], _DEPTH_SAMPLES))
                gaps[index] = min(gaps[index], -shapely.distance(polygon.exterior, samples).max())
    return gaps
