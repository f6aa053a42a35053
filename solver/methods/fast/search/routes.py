"""Paths that fly to a place at top speed, dwell there, and leave in time."""

import math

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

# Shares of the way from a place to the direct route, tried in turn until one is in reach.
_RETREATS = (0.0, 0.03, 0.07, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8)


def visit(task: Task, start: Array, place: Array, end: Array, slots: int) -> Array:
    """Points [slots, 3] round the obstacles. A place out of reach is drawn nearer."""
    step, line = tuning.CRUISE_SPEED * task.leg_m, np.linspace(start, end, slots)
    nearest, reach = line[np.linalg.norm(line - place, axis=1).argmin()], step * (slots - 1)
    for retreat in _RETREATS:
        spot = place + retreat * (nearest - place)
        if (there := _route(task, start, spot, reach - math.dist(spot[:2], end[:2]))) is None:
            continue
        if (back := _route(task, spot, end, reach - _marks(there)[-1])) is None:
            continue
        corners, dwell = np.concatenate([there, back]), _marks(there)[-1]
        inward, outward = _paced(there, step), dwell + _paced(back, step)[1:]
        if (spare := slots - len(inward) - len(outward)) >= 0:
            return _sample(corners, np.concatenate([inward, np.full(spare, dwell), outward]))
        flown, length = step * np.arange(slots), _marks(corners)[-1]
        return _sample(corners, np.maximum(np.minimum(flown, dwell), length - flown[::-1]))
    return cruise(task, start, end, slots)


def cruise(task: Task, start: Array, end: Array, slots: int) -> Array:
    """Points [slots, 3] at a nearly even speed along the shortest way."""
    route = _route(task, start, end, task.scenario.mission.reach_m)
    corners = np.array([start, end]) if route is None else route
    along = _paced(corners, task.leg_m, slots - 1)
    return _sample(corners, along if len(along) == slots else np.linspace(0, along[-1], slots))


def mission(task: Task, places: Array | None = None) -> Array:
    """All paths [N, K, 3]: each UAV dwells at its place [K, 3], or flies straight through."""
    path, slots = task.lines.copy(), len(task.lines)
    for k in task.movers:
        start, end = task.lines[0, k], task.lines[-1, k]
        if places is None:
            path[1:-1, k] = cruise(task, start, end, slots)[1:-1]
        else:
            path[1:-1, k] = visit(task, start, places[k], end, slots)[1:-1]
    return path


def _route(task: Task, start: Array, end: Array, longest_m: float) -> Array | None:
    """The corners of the shortest way, if it is no longer than this over the ground."""
    if (airspace := task.workspace.airspace(start[2])) is None:
        return np.array([start, end]) if math.dist(start[:2], end[:2]) <= longest_m else None
    if (corners := airspace.route(start[:2], end[:2], longest_m)) is None:
        return None
    return np.column_stack([corners, np.linspace(start[2], end[2], len(corners))])


def _paced(corners: Array, step: float, wanted: int = 0) -> Array:
    """Distances along a route for at least `wanted` legs, none of which cuts a sharp corner."""
    marks, edges = _marks(corners), corners[1:] - corners[:-1]
    if len(corners) > 2:
        turns = np.diff(np.unwrap(np.arctan2(edges[:, 1], edges[:, 0])))
        marks = marks[[True, *(np.abs(turns) > tuning.SHARP_TURN), True]]
    lengths = marks[1:] - marks[:-1]
    legs = np.maximum(np.ceil(lengths / step), 1)
    legs += np.floor(max(wanted - legs.sum(), 0) * lengths / max(marks[-1], 1e-9))
    legs[lengths.argmax()] += max(wanted - legs.sum(), 0)
    return np.interp(np.arange(legs.sum() + 1), np.append(0, legs.cumsum()), marks)


def _marks(corners: Array) -> Array:
    """The distance flown on reaching each corner."""
    legs = corners[1:] - corners[:-1]
    return np.concatenate([[0.0], np.hypot(legs[:, 0], legs[:, 1]).cumsum()])


def _sample(corners: Array, along: Array) -> Array:
    marks = _marks(corners)
    return np.array([np.interp(along, marks, corners[:, axis]) for axis in range(3)]).T
