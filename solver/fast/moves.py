"""Leaps between local optima: each redraws some paths within a window of slots."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.fast import formations, local, routes
from skyslot.solver.fast.draft import Draft
from skyslot.solver.fast.task import Task
from skyslot.solver.plan import Array

Random = np.random.Generator
Move = Callable[[Task, Draft, Array, Random], None]


@dataclass(frozen=True)
class Leap:
    """A better version of the slots from `first` on."""

    first: int
    part: Draft
    gain: float
    name: str = ""
    cost: float = 0

    @property
    def last(self) -> int:
        return self.first + len(self.part.path)


def attempt(task: Task, draft: Draft, seed: int, steps: int) -> Leap | None:
    """Make a random move on a random window, and descend from it at today's price of MI."""
    import time

    t0 = time.thread_time()
    rng, count = np.random.default_rng(seed), len(draft.path)
    move, shortest, longest = _MOVES[rng.integers(len(_MOVES))]
    length = max(round(count * rng.uniform(shortest, longest)), 3) + 4
    first = int(rng.integers(-length // 3, max(count - 2 * length // 3, 1)))
    first, last = max(first, 0), min(first + length, count)
    window = _window(task, draft, first, last)
    if not window.free.any():
        return None
    before = local.descend(window, draft.taken(slice(first, last)), rests=0)
    path = before.path.copy()
    inner = np.flatnonzero(window.free.any(1))
    move(task, draft, path[inner[0] - 1 : inner[-1] + 2], rng)
    path, legal = local.repair(window, np.where(window.free[..., None], path, before.path))
    if not legal:
        return None
    after = local.descend(window, before.altered(positions=path), tries=2, steps=steps, salt=seed)
    return Leap(
        first,
        after,
        after.merit - before.merit,
        move.__name__ + str(shortest),
        time.thread_time() - t0,
    )


def _window(task: Task, draft: Draft, first: int, last: int) -> Task:
    """The task of these slots alone. Two held slots at each cut keep the joins legal."""
    free = task.free[first:last].copy()
    free[: 2 if first else 0] = False
    free[-2:] &= last == len(task.free)
    elsewhere = draft.rates - (1 - draft.slots.delta[first:last]) @ draft.slots.rate[first:last]
    goal = task.goal._replace(
        mi=0.0, min_price=draft.price, max_price=draft.price, rates=task.goal.rates - elsewhere
    )
    return replace(task, free=free, goal=goal)


def _some(task: Task, rng: Random) -> Array:
    return rng.permutation(task.movers)[: min(rng.geometric(0.6), 3)]


def _send(task: Task, path: Array, uav: int, place: Array) -> None:
    path[:, uav] = routes.visit(task, path[0, uav], place, path[-1, uav], len(path))


def _bulge(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Push paths aside by a few lobes of the array's pattern."""
    shape = np.minimum(2 * np.sin(np.linspace(0, np.pi, len(path))), 1)[:, None]
    for k in _some(task, rng):
        path[:, k] += shape * rng.normal(size=2) * task.rules.grain * rng.uniform(0.5, 2.5)


def _delay(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Fly the same way a little earlier or later."""
    for k in _some(task, rng):
        lag = rng.normal() * 2 * max(task.rules.grain / task.rules.step, 1)
        times = np.arange(len(path))
        for axis in range(2):
            path[1:-1, k, axis] = np.interp(times[1:-1] + lag, times, path[:, k, axis])


def _redwell(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Dwell beside a BS, most likely a near one."""
    for k in _some(task, rng):
        here = path[rng.integers(len(path)), k]
        ranges = np.linalg.norm(task.physics.sites - here, axis=1) + task.rules.grain
        station = int((ranges * rng.lognormal(0, 1, len(ranges))).argmin())
        _send(task, path, k, formations.beside(task, rng, station, k))


def _wander(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Go by way of anywhere in reach, which may be the other side of a zone."""
    k = rng.choice(task.movers)
    spread = task.rules.step * len(path) / 4
    _send(task, path, k, path[len(path) // 2, k] + rng.normal(size=2) * spread)


def _swap(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Let two UAVs take each other's places."""
    pair = rng.permutation(task.movers)[:2]
    for k, place in zip(pair, path[len(path) // 2, pair[::-1]], strict=True):
        _send(task, path, k, place)


def _regroup(task: Task, draft: Draft, path: Array, rng: Random) -> None:
    """Hold the plan's best formation for as long as the window allows."""
    slots = draft.slots
    worth = (1 - slots.delta) * slots.rate.sum(1) + draft.price * slots.delta * slots.scan[:, 0]
    best = draft.path[(worth * rng.lognormal(0, 0.02, len(worth))).argmax()]
    for k in task.movers:
        _send(task, path, k, best[k])


# Each move with the least and greatest share of the mission that its window covers.
_MOVES: tuple[tuple[Move, float, float], ...] = (
    (_bulge, 0.05, 0.2),
    (_bulge, 0.2, 0.6),
    (_delay, 0.1, 0.5),
    (_redwell, 0.3, 1.0),
    (_wander, 0.2, 0.7),
    (_swap, 0.5, 1.0),
    (_regroup, 0.3, 1.0),
)
