"""A move tried on a window of slots. Windows that do not overlap can all be kept."""

from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.moves import Move
from skyslot.solver.methods.fast.task import Task

_STEPS = 15
_HELD = 2  # slots held at each cut, which keeps speed and acceleration legal across it


@dataclass(frozen=True)
class Leap:
    """A new version of the slots from `first` on, and the whole draft's merit with it."""

    first: int
    part: Draft
    merit: float

    def overlaps(self, other: "Leap") -> bool:
        return -len(self.part.path) < self.first - other.first < len(other.part.path)


def attempt(task: Task, draft: Draft, move: Move, seed: int) -> Leap | None:
    """Make the move on a random window and descend from it. Return it if that is a gain."""
    rng, count = np.random.default_rng(seed), len(draft.path)
    length = max(round(count * rng.uniform(move.shortest, move.longest)), 3) + 2 * _HELD
    first = int(rng.integers(-length // 3, max(count - 2 * length // 3, 1)))
    first, last = max(first, 0), min(first + length, count)
    window = _window(task, draft, first, last)
    if not window.free.any():
        return None
    before = local.appraise(window, draft.taken(slice(first, last)))
    path, inner = before.path.copy(), np.flatnonzero(window.free.any(1))
    move.redraw(task, draft, path[inner[0] - 1 : inner[-1] + 2], rng)
    path, legal = local.repair(window, np.where(window.free[..., None], path, before.path))
    if not legal:
        return None
    hazes = (*move.hazes, task.physics.haze)
    after = local.anneal(window, before.altered(positions=path), hazes, _STEPS, seed)
    if after.merit <= before.merit:
        return None
    return Leap(first, after, local.appraise(task, draft.spliced(first, after)).merit)


def combine(task: Task, draft: Draft, leaps: list[Leap]) -> Draft:
    """The draft with the best of the leaps, and each further one that still helps."""
    kept: list[Leap] = []
    for leap in sorted(leaps, key=lambda leap: -leap.merit):
        if not any(leap.overlaps(other) for other in kept):
            joined = local.appraise(task, draft.spliced(leap.first, leap.part))
            if joined.merit > draft.merit:
                draft = joined
                kept.append(leap)
    return local.descend(task, draft, rests=2) if kept else draft


def _window(task: Task, draft: Draft, first: int, last: int) -> Task:
    """The task of these slots alone, with MI bought at the draft's price."""
    free = task.free[first:last].copy()
    free[:_HELD] &= first == 0
    free[-_HELD:] &= last == len(task.free)
    elsewhere = draft.rates - draft.taken(slice(first, last)).rates
    goal = task.goal._replace(
        mi=0.0, min_price=draft.price, max_price=draft.price, rates=task.goal.rates - elsewhere
    )
    return replace(task, free=free, goal=goal)
