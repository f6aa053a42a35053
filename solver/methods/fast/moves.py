"""Ways to jump between local optima. Each redraws some paths in place, between fixed ends."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skyslot.solver.methods.fast import formations, routes
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

Random = np.random.Generator


class Move(NamedTuple):
    """A move, and the least and greatest share of the mission that it redraws."""

    redraw: Callable[[Task, Draft, Array, Random], None]
    shortest: float
    longest: float
    hazes: tuple[float, ...] = ()  # blur to descend through first


def _bulge(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Push paths aside by a lobe or two of the array's pattern."""
    shape = np.minimum(2 * np.sin(np.linspace(0, np.pi, len(path))), 1)[:, None]
    for k in _some(task, rng):
        path[:, k] += shape * rng.normal(size=2) * task.rules.grain * rng.uniform(0.5, 2)


def _delay(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Fly the same way a little earlier or later."""
    times = np.arange(len(path))
    for k in _some(task, rng):
        lag = rng.normal() * 2 * max(task.rules.grain / task.rules.step, 1)
        for axis in range(2):
            path[1:-1, k, axis] = np.interp(times[1:-1] + lag, times, path[:, k, axis])


def _smooth(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Iron out zigzags. They come back in the descent only where they earn something."""
    for _ in range(rng.integers(1, 6)):
        path[1:-1] = (path[:-2] + 2 * path[1:-1] + path[2:]) / 4


def _redwell(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Dwell beside a BS, most likely a near one."""
    for k in _some(task, rng):
        here = path[rng.integers(len(path)), k]
        ranges = np.linalg.norm(task.physics.sites - here, axis=1) + task.rules.grain
        station = int((ranges * rng.lognormal(0, 1, len(ranges))).argmin())
        _send(task, path, k, formations.beside(task, rng, station, k))


def _wander(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Go by way of anywhere in reach, which may be the other side of a zone."""
    k, spread = rng.choice(task.movers), task.rules.step * len(path) / 4
    _send(task, path, k, path[len(path) // 2, k] + rng.normal(size=2) * spread)


def _swap(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Let two UAVs take each other's places."""
    pair = rng.permutation(task.movers)[:2]
    for k, place in zip(pair, path[len(path) // 2, pair[::-1]], strict=True):
        _send(task, path, k, place)


def _regroup(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Hold the plan's best formation, or a better one near it, for as long as there is time."""
    slots = draft.slots
    worth = (1 - slots.delta) * slots.rate.sum(1) + draft.price * slots.delta * slots.scan[:, 0]
    shifts = np.zeros((4, *path.shape[1:]))
    shifts[:, task.movers] = rng.normal(size=(4, len(task.movers), 2))
    spreads = task.rules.grain * np.array([0, 0.3, 0.6, 1])[:, None, None]
    guesses = draft.path[worth.argmax()] + spreads * shifts
    found = [formations.settle(task, guess, draft.price) for guess in guesses]
    best = max(found, key=lambda formation: formation.merit).path[0]
    for k in task.movers:
        _send(task, path, k, best[k])


def _some(task: Task, rng: Random) -> Array:
    return rng.permutation(task.movers)[: min(rng.geometric(0.6), 3)]


def _send(task: Task, path: Array, uav: int, place: Array) -> None:
    path[:, uav] = routes.visit(task, path[0, uav], place, path[-1, uav], len(path))


# For a blurred model, where a descent can make good a large change.
BOLD = (
    Move(_delay, 0.2, 0.6),
    Move(_redwell, 0.2, 0.9),
    Move(_wander, 0.1, 0.7),
    Move(_swap, 0.5, 1.0),
    Move(_regroup, 0.2, 0.8),
)
# For the true model and those near it.
FINE = (
    Move(_bulge, 0.05, 0.2),
    Move(_bulge, 0.05, 0.2, hazes=(0.2,)),
    Move(_bulge, 0.2, 0.8, hazes=(0.1,)),
    Move(_delay, 0.1, 0.3),
    Move(_delay, 0.1, 0.4, hazes=(0.1,)),
    Move(_smooth, 0.05, 0.3),
    Move(_wander, 0.1, 0.4),
    Move(_regroup, 0.1, 0.6),
)
