"""From a draft that nearly meets the MI requirement and the least rates to one that does."""

from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast import local, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.objectives import objective_value

_TRIM_ITERATIONS = 16
_CLOSE = 1.01  # a favoured UAV within this factor of its least rate has nothing to give back


def finish(task: Task, draft: Draft, steps: int = 0) -> Draft:
    """The draft with its requirements met exactly, if they can be. Paths may take `steps`."""
    draft, least, feasible = _trim(task, draft), task.least_total, []
    for attempt in range(tuning.AIM_UPDATES if least else 0):
        totals = draft.totals
        if totals.min() >= least and draft.mi >= task.split.required_mi:
            feasible.append(draft)
            if not steps or (totals[task.rate_aims > totals] < _CLOSE * least).all():
                break
        task = with_new_aims(task, draft, tuning.RATE_SPARE * (1 + attempt / 2))
        if not feasible:
            task = replace(task, rate_penalty=tuning.PENALTY_RISE * task.rate_penalty)
        draft = _trim(task, local.descend(task, draft, rests=2, restarts=2, steps=steps))
    return max(
        feasible, key=lambda each: objective_value(task.scenario, each.totals[None]), default=draft
    )


def with_new_aims(task: Task, draft: Draft, spare: float = tuning.RATE_SPARE) -> Task:
    """The task with each UAV's aim moved by its shortfall: the augmented Lagrangian update."""
    least = task.least_total * (1 + spare)
    aims = np.clip(task.rate_aims + least - draft.totals, least, tuning.MOST_AIM * least)
    return replace(task, rate_aims=aims)


def _trim(task: Task, draft: Draft) -> Draft:
    """Scale all the splits together until the MI is just met: Newton's method, kept in bounds."""
    task = task.exact_along(draft.path)
    required, longest = task.split.required_mi, task.split.longest
    if not required:
        return draft if task.true_links is None else local.descend(task, draft, restarts=0)
    draft = local.descend(task, draft, rests=3, restarts=0)
    delta = draft.slots.delta
    delta = np.where(delta < tuning.FAINT_SCAN * delta.max(), 0, delta)
    aim, price, enough, scale = required * (1 + tuning.MI_SPARE), draft.price, None, 1.0
    for _ in range(_TRIM_ITERATIONS):
        scaled = np.minimum(scale * delta, longest)
        draft = local.descend(task, draft.altered(delta=scaled), restarts=0)
        enough = draft if draft.mi >= required else enough
        slope = (delta * (scaled < longest)) @ draft.slots.mi_slope
        if required <= draft.mi <= 2 * aim - required or not slope > 0:
            break
        scale = float(np.clip(scale + (aim - draft.mi) / slope, scale / 4, 4 * scale))
    return replace(enough or draft, price=price)
