"""Large-neighbourhood search: a window of slots is redrawn and descends again.

Gains in windows that do not overlap can all be kept.
"""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.methods.fast import local, sections, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.search.neighbourhoods import Neighbourhood
from skyslot.solver.methods.fast.task import Task

_SHORTEST = 3  # free slots


@dataclass(frozen=True)
class Patch:
    """A new version of the slots from `first` on, and the whole draft's merit with it."""

    first: int
    part: Draft
    merit: float

    @property
    def slots(self) -> slice:
        return slice(self.first, self.first + len(self.part.path))

    def overlaps(self, other: "Patch") -> bool:
        return -len(self.part.path) < self.first - other.first < len(other.part.path)


def attempt(task: Task, draft: Draft, neighbourhood: Neighbourhood, seed: int) -> Patch | None:
    """Redraw a random window and descend from it. It has a merit only if that is a gain."""
    rng = np.random.default_rng(seed)
    count = len(draft.path)
    span = tuning.SECTION_SLOTS if task.workspace.is_large else count
    share = rng.uniform(neighbourhood.shortest, neighbourhood.longest)
    length = max(round(min(count, span) * share), _SHORTEST) + 2 * tuning.HELD_SLOTS
    first = int(rng.integers(-length // 3, max(count - 2 * length // 3, 1)))
    first, last = max(first, 0), min(first + length, count)
    part = draft.taken(slice(first, last))
    window = sections.window(
        task.at_price(draft.price), draft.path, first, last, draft.totals - part.totals
    )
    if not window.free.any():
        return None
    before = local.appraise(window, part)
    path = before.path.copy()
    inner = np.flatnonzero(window.free.any(1))
    begin, end = inner[0] - 1, inner[-1] + 2
    drawing = task.drawn_over(draft.path, first + begin, first + end)
    neighbourhood.redraw(drawing, draft, path[begin:end], rng)
    path, legal = local.repair(window, np.where(window.free[..., None], path, before.path))
    if not legal:
        return None
    smoothings = (*neighbourhood.smoothings, task.smoothing)
    after = before.moved(path)
    bold = task.smoothing > tuning.BOLD_SMOOTHING  # only a large change can alter the pairings
    settings = {"steps": tuning.WINDOW_STEPS[bold], "restarts": int(bold), "seed": seed}
    after = local.continuation(window, after, smoothings, **settings)
    if after.merit <= before.merit:
        return Patch(first, after, -np.inf)
    return Patch(
        first, after, local.appraise(task, draft.spliced((slice(first, last), after))).merit
    )


def combine(task: Task, draft: Draft, patches: list[Patch]) -> Draft:
    """The draft with the best of the patches, and each further one that still helps."""
    kept: list[Patch] = []
    for patch in sorted((p for p in patches if p.merit > -np.inf), key=lambda patch: -patch.merit):
        if not any(patch.overlaps(other) for other in kept):
            joined = local.appraise(task, draft.spliced((patch.slots, patch.part)))
            # Two patches may each have spent what was left in a battery.
            if joined.merit > draft.merit and (not kept or local.is_legal(task, joined.path)):
                draft = joined
                kept.append(patch)
    return local.descend(task, draft, power_rounds=2) if kept else draft
