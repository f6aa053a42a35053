"""Paths that fly to a place at top speed, dwell there, and leave in time."""

import numpy as np

from skyslot.solver.fast.task import Task
from skyslot.solver.model.airspace import Airspace
from skyslot.solver.plan import Array

_PULLS = (0.0, 0.03, 0.07, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8)


def visit(task: Task, start: Array, place: Array, end: Array, slots: int) -> Array:
    """Positions [slots, 2] round the zones. A place out of reach is drawn toward the direct way."""
    direct, step = cruise(task, start, end, slots), 0.99 * task.rules.step
    nearest = direct[np.linalg.norm(direct - place, axis=1).argmin()]
    for pull in _PULLS:
        spot = place + pull * (nearest - place)
        there, back = _route(task, start, spot), _route(task, spot, end)
        if there is None or back is None:
            continue
        marks = _marks(np.concatenate([there, back]))
        if marks[-1] <= step * (slots - 1):
            flown = step * np.arange(slots)
            along = np.maximum(np.minimum(flown, marks[len(there)]), marks[-1] - flown[::-1])
            return _sample(np.concatenate([there, back]), along)
    return direct


def cruise(task: Task, start: Array, end: Array, slots: int) -> Array:
    """Positions [slots, 2] at an even speed along the shortest way."""
    route = _route(task, start, end)
    corners = np.array([start, end]) if route is None else route
    return _sample(corners, np.linspace(0, _marks(corners)[-1], slots))


def mission(task: Task, places: Array | None = None) -> Array:
    """All paths [N, K, 2]: each UAV dwells at its place [K, 2], or flies straight through."""
    path, slots = task.lines.copy(), len(task.lines)
    for k in task.movers:
        start, end = task.lines[0, k], task.lines[-1, k]
        if places is None:
            path[1:-1, k] = cruise(task, start, end, slots)[1:-1]
        else:
            path[1:-1, k] = visit(task, start, places[k], end, slots)[1:-1]
    return path


def _route(task: Task, start: Array, end: Array) -> Array | None:
    zones = task.scenario.no_fly_zones
    return Airspace.of(zones).route(start, end) if zones else np.array([start, end])


def _marks(corners: Array) -> Array:
    """The distance flown on reaching each corner."""
    legs = corners[1:] - corners[:-1]
    return np.concatenate([[0.0], np.hypot(legs[:, 0], legs[:, 1]).cumsum()])


def _sample(corners: Array, along: Array) -> Array:
    marks = _marks(corners)
    return np.array([np.interp(along, marks, corners[:, axis]) for axis in range(2)]).T
