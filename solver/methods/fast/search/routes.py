"""Paths that fly to a place at top speed, dwell there, and leave in time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.search import profiles, streets
from skyslot.solver.methods.fast.search.itineraries import by_the_stops
from skyslot.solver.methods.fast.search.timing import distances_along, points_at
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.routing import Airspace
from skyslot.solver.plan import Array

# Shares of the way from a place to the direct route, tried in turn until one is in reach.
_RETREATS = (0.0, 0.03, 0.07, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8)
_CLIMB_ROUNDS = 3  # a wait makes the rest of a route faster, which may call for a longer wait


def visit(
    task: Task, uav: int, path: Array, place: Array | None, rng: np.random.Generator | None
) -> Array:
    """A path [slots, 3] redrawn between its ends, by way of a place, or else straight through."""
    alone = np.full((len(path), len(task.scenario.uavs), 3), np.nan)
    alone[:, uav] = path
    return redrawn(task, uav, alone, place, rng)


def mission(
    task: Task, places: Array | None = None, rng: np.random.Generator | None = None
) -> Array:
    """All paths [N, K, 3]: each UAV dwells at its place [K, 3], or flies straight through."""
    fleet = task.lines.copy()
    fleet[1:-1, task.movers] = np.nan
    for k in task.movers:
        fleet[:, k] = redrawn(task, k, fleet, None if places is None else places[k], rng)
    return fleet


def redrawn(
    task: Task,
    uav: int,
    fleet: Array,
    place: Array | None,
    rng: np.random.Generator | None,
    style: streets.Style | None = None,
) -> Array:
    """As `visit`, for one UAV of a fleet [slots, K, 3]. Paths that are yet to be drawn are NaN.

    A UAV with a free altitude goes round what is in its way or over it, as `rng` has it.
    """
    start, end = fleet[[0, -1], uav]
    scenario_uav = task.scenario.uavs[uav]
    low, high = scenario_uav.altitudes_m
    wanted_m = start[2] if place is None or low == high else float(np.clip(place[2], low, high))
    over = low < high and rng is not None and rng.random() < 0.5
    # Each level has its own roadmap, so there are few.
    levels_m = np.append(np.linspace(low, high, tuning.ROUTE_LEVELS), scenario_uav.altitude_m)
    below_m = levels_m[levels_m <= max(wanted_m, low)].max()
    for level_m in dict.fromkeys([high] if over else [below_m, high]):
        draw = partial(_over_the_ground, task, uav, level_m, place=place, rng=rng, style=style)
        if task.itineraries[uav]:
            airspace = task.workspace.airspace(level_m)
            ground = by_the_stops(
                task, uav, airspace, fleet, place, rng, draw, evenly=style is not None
            )
        elif (ground := draw(fleet)) is not None and style is not None and low < high:
            ground = _with_time_to_climb(task, uav, fleet, ground, draw)
        if ground is not None:
            break
    ground = np.linspace(start[:2], end[:2], len(fleet)) if ground is None else ground
    drawn = np.column_stack([ground, np.linspace(start[2], end[2], len(fleet))])
    drawn[:, 2] = profiles.altitudes(task, uav, drawn, wanted_m)
    return np.vstack([start, drawn[1:-1], end])


def _with_time_to_climb(
    task: Task, uav: int, fleet: Array, ground: Array, redraw: Callable[[Array], Array | None]
) -> Array:
    """The route [slots, 2], redrawn to wait over its ends if a roof is too near them to clear."""
    ends = fleet[[0, -1], uav]
    waits = np.zeros(2, int)
    for _ in range(_CLIMB_ROUNDS):
        waits += (delays := profiles.climbing_delays(task, uav, ground, ends[:, 2]))
        if not delays.any() or waits.sum() > len(fleet) - 2:
            break
        between = fleet[waits[0] : len(fleet) - waits[1]].copy()
        between[[0, -1], uav] = ends
        if (hurried := redraw(between)) is None:
            break
        ground = np.pad(hurried, np.array([waits, (0, 0)]), "edge")
    return ground


def _over_the_ground(
    task: Task,
    uav: int,
    level_m: float,
    fleet: Array,
    place: Array | None,
    rng: np.random.Generator | None,
    style: streets.Style | None,
) -> Array | None:
    """By the streets in a town, or if a style is asked for; otherwise by the shortest way."""
    start, end = fleet[[0, -1], uav, :2]
    if (airspace := task.workspace.airspace(level_m)) is not None:
        if style is not None or airspace.corner_count > tuning.TOWN_CORNERS:
            style = style or streets.Style.usual(task, uav, rng)
            ground = streets.route(task, uav, level_m, fleet, place, style)
            if ground is not None:
                return ground
            place = None  # there is no time for a detour
        start, end = airspace.nearest_open(start), airspace.nearest_open(end)
    way = _Way(airspace, start, end, len(fleet))
    ground = None if place is None else way.dwelling(place[:2], profiles.cruise_leg_m(task, uav))
    ground = way.direct(task.leg_m) if ground is None else ground
    return None if ground is None else profiles.loiter(task, uav, ground)


@dataclass(frozen=True)
class _Way:
    """Positions [slots, 2] between two ends, round the obstacles of one altitude."""

    airspace: Airspace | None
    start: Array
    end: Array
    slots: int

    def dwelling(self, place: Array, leg_m: float) -> Array | None:
        """A place that is out of reach is drawn toward the straight line."""
        line = np.linspace(self.start, self.end, self.slots)
        reach = leg_m * (self.slots - 1)
        nearest = line[np.linalg.norm(line - place, axis=1).argmin()]
        for retreat in _RETREATS:
            spot = place + retreat * (nearest - place)
            if (there := self._route(self.start, spot, reach - math.dist(spot, self.end))) is None:
                continue
            if (back := self._route(spot, self.end, reach - distances_along(there)[-1])) is None:
                continue
            corners = np.concatenate([there, back])
            dwell = distances_along(there)[-1]
            inward, outward = _paced(there, leg_m), dwell + _paced(back, leg_m)[1:]
            if (spare := self.slots - len(inward) - len(outward)) >= 0:
                return points_at(corners, np.concatenate([inward, np.full(spare, dwell), outward]))
            flown = leg_m * np.arange(self.slots)
            length = distances_along(corners)[-1]
            return points_at(corners, np.maximum(np.minimum(flown, dwell), length - flown[::-1]))
        return None

    def direct(self, leg_m: float) -> Array | None:
        """At a nearly even speed along the shortest way."""
        if (corners := self._route(self.start, self.end, leg_m * (self.slots - 1))) is None:
            return None
        along = _paced(corners, leg_m, self.slots - 1)
        fits = len(along) == self.slots
        return points_at(corners, along if fits else np.linspace(0, along[-1], self.slots))

    def _route(self, start: Array, end: Array, longest_m: float) -> Array | None:
        if self.airspace is not None:
            return self.airspace.route(start, end, longest_m)
        return np.array([start, end]) if math.dist(start, end) <= longest_m else None


def _paced(corners: Array, step: float, wanted: int = 0) -> Array:
    """Distances along a route for at least `wanted` legs, none of which cuts a sharp corner."""
    marks = distances_along(corners)
    edges = corners[1:] - corners[:-1]
    if len(corners) > 2:
        turns = np.diff(np.unwrap(np.arctan2(edges[:, 1], edges[:, 0])))
        marks = marks[[True, *(np.abs(turns) > tuning.SHARP_TURN), True]]
    lengths = marks[1:] - marks[:-1]
    legs = np.maximum(np.ceil(lengths / step), 1)
    legs += np.floor(max(wanted - legs.sum(), 0) * lengths / max(marks[-1], 1e-9))
    legs[lengths.argmax()] += max(wanted - legs.sum(), 0)
    return np.interp(np.arange(legs.sum() + 1), np.append(0, legs.cumsum()), marks)
