"""From a draft that nearly meets the MI requirement and the least rates to one that does."""

from dataclasses import replace

import numpy as np

from skyslot.solver.fast import local
from skyslot.solver.fast.draft import Draft
from skyslot.solver.fast.task import Task

_SPARE_MI = 1e-7
_SPARE_RATE = 2e-3
_FAINT_SCAN = 1e-4  # a slot with less than this share of the longest scan is left to data


def finish(task: Task, draft: Draft, steps: int = 0) -> Draft:
    """The draft with its requirements met exactly, if they can be. Paths may take `steps`."""
    draft = _trim(task, draft)
    if task.least_rate:
        stiffness = task.goal.stiffness
        for attempt in range(10):
            if draft.rates.min() >= task.least_rate:
                break
            task = reweighted(task, draft, _SPARE_RATE * (1 + attempt))
            task = replace(task, goal=task.goal._replace(stiffness=stiffness * 1.3**attempt))
            draft = _trim(task, local.descend(task, draft, rests=2, tries=2, steps=steps))
    return draft


def reweighted(task: Task, draft: Draft, spare: float = _SPARE_RATE) -> Task:
    """The task with each UAV's aim moved by its shortfall: the augmented Lagrangian update."""
    least = task.least_rate * (1 + spare)
    rates = np.maximum(task.goal.rates + least - draft.rates, least)
    return replace(task, goal=task.goal._replace(rates=np.minimum(rates, 50 * least)))


def _trim(task: Task, draft: Draft) -> Draft:
    required, delta = task.goal.mi, draft.slots.delta
    if not required:
        return draft
    draft = draft.altered(delta=np.where(delta < _FAINT_SCAN * delta.max(), 0.0, delta))
    for attempt in range(8):
        spare = _SPARE_MI * 4**attempt
        aimed = replace(task, goal=task.goal._replace(mi=required * (1 + spare)))
        draft = local.descend(aimed, draft, rests=3)
        if required <= draft.mi <= required * (1 + 1e-5 + 2 * spare):
            break
    return draft
