"""Each UAV's path thinned to a few waypoints, clear of its fences and of every obstacle."""

from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.exports.missions.fences import Fences
from skyslot.solver.exports.missions.items import (
    ACCEPTANCE_M,
    CORNER_CUT_M,
    SAME_PLACE_M,
    Waypoint,
    waypoints,
)
from skyslot.solver.geo.projection import Projection
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.stops import Visit, visits
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.objects import Uav
from skyslot.solver.scenario.tables import Scenario

STRAY_M = 5.0  # from the plan at any slot; each waypoint costs an autopilot far more than this

_LEAST_ACCEPTANCE_M = 0.3  # a vehicle may never come nearer, and would then never go on


@dataclass(frozen=True, eq=False)
class Route:
    """One UAV's mission."""

    uav: Uav
    points_m: Array  # [n, 3] the waypoints
    waypoints: list[Waypoint]
    fences: Fences
    to_stops: list[list[Waypoint]]  # the mission as far as the end of each stop's hold


def routes(result: Result, projection: Projection) -> list[Route]:
    scenario = result.scenario
    points_m = flown_points(scenario, result.plan)
    paths = points_m.swapaxes(0, 1)
    parts = zip(
        scenario.uavs, paths, visits(scenario, points_m), _strays_m(scenario, paths), strict=True
    )
    return [
        _route(uav, planned, made, stray_m, Fences.round_path(planned, uav, scenario, projection))
        for uav, planned, made, stray_m in parts
    ]


def _route(uav: Uav, planned_m: Array, made: list[Visit], stray_m: Array, fences: Fences) -> Route:
    path_m = fences.cleared(planned_m)
    holds = np.zeros((len(path_m), len(made)), bool)  # the slots in which each stop is held
    for index, visit in enumerate(made):
        holds[visit.arrival : visit.departure + 1, index] = True
    path_m = _well_inside(path_m, planned_m, uav, holds, fences)
    radii_m = _inside_m(path_m, uav, holds).clip(_LEAST_ACCEPTANCE_M, ACCEPTANCE_M).round(2)
    ends = [slot for visit in made for slot in (visit.arrival, visit.departure)]
    slots = np.array(_thinned(path_m, stray_m, fences, ends))

    def along(some: NDArray[np.intp]) -> list[Waypoint]:
        legs_s = fences.mission.slot_s * np.diff(some)
        return waypoints(path_m[some], legs_s, radii_m[some], fences.mission, fences.projection)

    to_stops = [along(slots[slots <= visit.departure]) for visit in made]
    return Route(uav, path_m[slots], along(slots), fences, to_stops)


def _inside_m(path_m: Array, uav: Uav, holds: NDArray[np.bool_]) -> Array:
    """[N]: how far each point is inside the stops that it holds."""
    depths_m = np.full(len(path_m), np.inf)
    for stop, held in zip(uav.stops, holds.T, strict=False):
        away_m = np.linalg.norm(path_m[held, :2] - stop.position_m, axis=1)
        depths_m[held] = np.minimum(depths_m[held], stop.radius_m - away_m)
    return depths_m


def _well_inside(
    path_m: Array, planned_m: Array, uav: Uav, holds: NDArray[np.bool_], fences: Fences
) -> Array:
    """The path with each hold as a wait at one point, off the rim of its stop, where there is room.

    An autopilot goes on as soon as it is near a waypoint, so it would cut a slow drift short.
    """
    path_m = np.where((_inside_m(path_m, uav, holds) < 0)[:, None], planned_m, path_m)
    for stop, held in zip(uav.stops, holds.T, strict=False):
        near_m = path_m[held]
        offsets_m = near_m[:, :2] - stop.position_m
        limit_m = max(stop.radius_m - ACCEPTANCE_M, stop.radius_m / 2)
        away_m = np.linalg.norm(offsets_m, axis=1, keepdims=True)
        pulled_m = near_m.copy()
        pulled_m[:, :2] -= offsets_m * (1 - limit_m / np.maximum(away_m, limit_m))
        choices_m = [pulled_m]
        if np.ptp(near_m, axis=0).max() <= 2 * STRAY_M:  # else it roams a wide area
            fixed_m = near_m[:1] if held[0] else near_m[-1:] if held[-1] else pulled_m.mean(0)
            choices_m = [fixed_m, near_m[:1], near_m[-1:], pulled_m]
        margins_m = np.minimum(fences.clearance_m(path_m[:-1], path_m[1:]), CORNER_CUT_M)
        for choice_m in choices_m:
            tried_m = path_m.copy()
            tried_m[held] = choice_m
            tried_m[[0, -1]] = path_m[[0, -1]]
            changed = held[:-1] | held[1:]
            room_m = fences.room_m(tried_m[:-1], tried_m[1:], margins_m)[changed]
            if room_m.min() >= 0 and _inside_m(tried_m, uav, holds).min() > -SAME_PLACE_M / 10:
                path_m = tried_m
                break
    return path_m


def _strays_m(scenario: Scenario, paths_m: Array) -> Array:
    """[K, N]: how far each UAV may be from each slot. Two share the room between them."""
    strays = np.full(paths_m.shape[:2], STRAY_M)
    for k, other in permutations(range(len(paths_m)), 2):
        apart = paths_m[k] - paths_m[other]
        room = distance_from_origin(apart[:-1], apart[1:]) - scenario.mission.min_separation_m
        room = np.pad(room, 1, "edge")
        strays[k] = np.minimum(strays[k], np.minimum(room[:-1], room[1:]) / 2)
    return np.maximum(strays, SAME_PLACE_M)


def _thinned(path_m: Array, stray_m: Array, fences: Fences, required: list[int]) -> list[int]:
    """The slots to keep, by Douglas and Peucker's method on distances at equal times."""
    kept = {0, *required, len(path_m) - 1}
    spans = list(pairwise(sorted(kept)))
    margins_m = np.minimum(fences.clearance_m(path_m[:-1], path_m[1:]), CORNER_CUT_M)
    while spans:
        first, last = spans.pop()
        if last - first < 2:
            continue
        inner = slice(first + 1, last)
        ends = path_m[[first, last]]
        straight = np.linspace(ends[0], ends[1], last - first + 1)[1:-1]
        excess = np.linalg.norm(path_m[inner] - straight, axis=1) / stray_m[inner]
        if excess.max() > 1 or fences.room_m(ends[:1], ends[1:], margins_m[first:last].min()) < 0:
            kept.add(middle := first + 1 + int(excess.argmax()))
            spans += [(first, middle), (middle, last)]
    return sorted(kept)
