"""Each UAV's path thinned to a few waypoints, clear of its fences and of every obstacle."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from skyslot.solver.exports.missions.fences import Fences
from skyslot.solver.exports.missions.items import CORNER_CUT_M, SAME_PLACE_M, Stop, stops
from skyslot.solver.geo.projection import Projection
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario

STRAY_M = 5.0  # from the plan at any slot; each waypoint costs an autopilot far more than this


@dataclass(frozen=True, eq=False)
class Route:
    """One UAV's mission."""

    name: str
    points_m: Array  # [n, 3] the waypoints
    stops: list[Stop]
    fences: Fences


def routes(result: Result, projection: Projection) -> list[Route]:
    scenario = result.scenario
    found = []
    paths = flown_points(scenario, result.plan).swapaxes(0, 1)
    for uav, planned, stray_m in zip(scenario.uavs, paths, _strays_m(scenario, paths), strict=True):
        fences = Fences.round_path(planned, scenario, projection)
        path = fences.cleared(planned)
        slots = _thinned(path, stray_m, fences)
        legs_s = scenario.mission.slot_s * np.diff(np.array(slots, float))
        route = stops(path[slots], legs_s, scenario.mission, projection)
        found.append(Route(uav.name, path[slots], route, fences))
    return found


def _strays_m(scenario: Scenario, paths_m: Array) -> Array:
    """[K, N]: how far each UAV may be from each slot. Two share the room between them."""
    strays = np.full(paths_m.shape[:2], STRAY_M)
    for k, other in permutations(range(len(paths_m)), 2):
        apart = paths_m[k] - paths_m[other]
        room = distance_from_origin(apart[:-1], apart[1:]) - scenario.mission.min_separation_m
        room = np.pad(room, 1, "edge")
        strays[k] = np.minimum(strays[k], np.minimum(room[:-1], room[1:]) / 2)
    return np.maximum(strays, SAME_PLACE_M)


def _thinned(path_m: Array, stray_m: Array, fences: Fences) -> list[int]:
    """The slots to keep, by Douglas and Peucker's method on distances at equal times."""
    kept = {0, len(path_m) - 1}
    spans = [(0, len(path_m) - 1)]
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
