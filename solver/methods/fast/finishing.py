"""From a draft that nearly meets the MI requirement and the least rates to one that does."""

from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task

_SPARE_MI = 2e-6
_SPARE_RATE = 2e-3
_FAINT_SCAN = 1e-4  # a slot with less than this share of the longest scan is left to data


def finish(task: Task, draft: Draft, steps: int = 0) -> Draft:
    """The draft with its requirements met exactly, if they can be. Paths may take `steps`."""
    draft, least, best = _trim(task, draft), task.least_rate, None
    for attempt in range(12 if least else 0):
        rates = draft.rates
        if rates.min() >= least and draft.mi >= task.goal.mi:
            best = draft if best is None or rates.sum() > best.rates.sum() else best
            favoured = task.goal.rates > rates
            if not steps or (rates[favoured] < 1.01 * least).all():
                break
        task = reweighted(task, draft, _SPARE_RATE * (1 + attempt / 2))
        if best is None:
            task = replace(task, goal=task.goal._replace(stiffness=1.3 * task.goal.stiffness))
        draft = _trim(task, local.descend(task, draft, rests=2, tries=2, steps=steps))
    return best or draft


def reweighted(task: Task, draft: Draft, spare: float = _SPARE_RATE) -> Task:
    """The task with each UAV's aim moved by its shortfall: the augmented Lagrangian update."""
    least = task.least_rate * (1 + spare)
    rates = np.maximum(task.goal.rates + least - draft.rates, least)
    return replace(task, goal=task.goal._replace(rates=np.minimum(rates, 50 * least)))


def _trim(task: Task, draft: Draft) -> Draft:
    """Scale all the splits together until the MI is just met: Newton's method, kept in bounds."""
    if not task.goal.mi:
        return draft
    draft = local.descend(task, draft, rests=3, tries=0)
    delta = np.where(
        draft.slots.delta < _FAINT_SCAN * draft.slots.delta.max(), 0, draft.slots.delta
    )
    aim, price, enough = task.goal.mi * (1 + _SPARE_MI), draft.price, None
    scale = 1.0
    for _ in range(16):
        scaled = np.minimum(scale * delta, task.goal.max_delta)
        draft = local.descend(task, draft.altered(delta=scaled), tries=0)
        enough = draft if draft.mi >= task.goal.mi else enough
        slope = (delta * (scaled < task.goal.max_delta)) @ draft.slots.scan[:, 1]
        if abs(draft.mi - aim) <= _SPARE_MI * aim * 0.99 or not slope > 0:
            break
        scale = min(max(scale + (aim - draft.mi) / slope, scale / 4), 4 * scale)
    return replace(enough or draft, price=price)
