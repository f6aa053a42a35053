"""Ways to jump between local optima. Each redraws some paths in place, between fixed ends."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.search import formations, routes
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

Random = np.random.Generator


class Neighbourhood(NamedTuple):
    """A way to redraw, and the least and greatest share of the mission that it redraws."""

    redraw: Callable[[Task, Draft, Array, Random], None]
    shortest: float
    longest: float
    smoothings: tuple[float, ...] = ()  # to descend through first


def _bulge(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Push paths aside by a lobe or two of the array's pattern."""
    shape = np.minimum(2 * np.sin(np.linspace(0, np.pi, len(path))), 1)[:, None]
    for k in _some(task, rng):
        path[:, k] += shape * _random_shift(rng) * task.length_scale * rng.uniform(0.5, 2)


def _jitter(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Shake each slot on its own, toward whichever narrow peak is near."""
    for k in task.movers[rng.random(len(task.movers)) < tuning.JITTER_SHARE]:
        spread = task.length_scale * rng.uniform(0.3, 0.9)
        path[1:-1, k, :2] += spread * rng.normal(size=(len(path) - 2, 2))


def _delay(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Fly the same way a little earlier or later."""
    times = np.arange(len(path))
    for k in _some(task, rng):
        lag = rng.normal() * 2 * max(task.length_scale / task.leg_m, 1)
        for axis in range(3):
            path[1:-1, k, axis] = np.interp(times[1:-1] + lag, times, path[:, k, axis])


def _smooth(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Iron out zigzags. They come back in the descent only where they earn something."""
    for _ in range(rng.integers(1, 6)):
        path[1:-1] = (path[:-2] + 2 * path[1:-1] + path[2:]) / 4


def _redwell(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Dwell beside a BS, most likely a near one."""
    for k in _some(task, rng):
        here = path[rng.integers(len(path)), k]
        ranges = np.linalg.norm(task.sites - here[:2], axis=1) + task.length_scale
        station = int((ranges * rng.lognormal(0, 1, len(ranges))).argmin())
        _send(task, path, k, formations.beside(task, rng, station, k), rng)


def _wander(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Go by way of anywhere in reach, which may be the other side of a zone."""
    k = rng.choice(task.movers)
    spread = task.leg_m * len(path) / 4
    _send(task, path, k, path[len(path) // 2, k] + _random_shift(rng) * spread, rng)


def _swap(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Let two UAVs take each other's places."""
    pair = rng.permutation(task.movers)[:2]
    for k, place in zip(pair, path[len(path) // 2, pair[::-1]], strict=True):
        _send(task, path, k, place, rng)


def _regroup(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Hold the plan's best formation, or a better one near it, for as long as there is time."""
    held = formations.best_slot(task, draft)[None]
    guesses = np.concatenate([held, formations.mutate(task, rng, held, tuning.REGROUP_TRIES)])
    found = formations.settle(task, guesses, draft.price)
    best = formations.shortlist(task, found, draft.price, 1).path[0]
    for k in task.movers:
        _send(task, path, k, best[k], rng)


def _random_shift(rng: Random) -> Array:
    """Over the ground, with unit variance on each axis."""
    return np.append(rng.normal(size=2), 0.0)


def _some(task: Task, rng: Random) -> Array:
    return rng.permutation(task.movers)[: min(rng.geometric(0.6), 3)]


def _send(task: Task, path: Array, uav: int, place: Array, rng: Random) -> None:
    path[:, uav] = routes.redrawn(task, uav, path, place, rng)


# For a smoothed model, where a descent can make good a large change.
_BOLD = (
    Neighbourhood(_delay, 0.2, 0.6),
    Neighbourhood(_redwell, 0.2, 0.9),
    Neighbourhood(_wander, 0.1, 0.7),
    Neighbourhood(_swap, 0.5, 1.0),
    Neighbourhood(_regroup, 0.2, 0.8),
)
# For the true model and those near it.
_FINE = (
    Neighbourhood(_jitter, 0.2, 0.5, smoothings=(0.1,)),
    Neighbourhood(_bulge, 0.05, 0.3, smoothings=(0.2,)),
    Neighbourhood(_bulge, 0.1, 0.5, smoothings=(0.05,)),
    Neighbourhood(_delay, 0.1, 0.4, smoothings=(0.1,)),
    Neighbourhood(_smooth, 0.05, 0.3),
    Neighbourhood(_redwell, 0.1, 0.5, smoothings=(0.1,)),
)


def suited_to(smoothing: float) -> tuple[Neighbourhood, ...]:
    return _BOLD if smoothing > tuning.BOLD_SMOOTHING else _FINE
