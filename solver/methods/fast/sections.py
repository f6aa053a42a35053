"""Runs of slots that descend on their own, while the slots at their ends stay where they are.

A large mission is cut into such sections, which descend at the same time. The cuts slide from one
descent to the next, so that no slot is held for long.
"""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

_UNCUT_SLOTS = 8  # in so few, the held slots would leave a section nothing to move
_SLIDE = 0.15  # of a section's length


def window(task: Task, path: Array, first: int, last: int, others: Array) -> Task:
    """As `Task.within`, with the slots at each cut held."""
    part = replace(task.within(path, first, last, others), is_section=True)
    if first > 0:
        part.free[: tuning.HELD_SLOTS] = False
    if last < len(path):
        part.free[-tuning.HELD_SLOTS :] = False
    return part


def count(task: Task) -> int:
    """How many sections the slots in hand make. It is even, to suit any number of cores."""
    if not task.workspace.is_large or task.is_section:
        return 1
    slots = len(task.free)
    return max(2 * round(slots / (2 * tuning.SECTION_SLOTS)), 1 if slots <= _UNCUT_SLOTS else 2)


def cut(task: Task, draft: Draft, seed: int, moving: bool) -> list[tuple[slice, Task]]:
    """Each section's slots, and its task. Where paths are `moving`, neighbours share held slots.

    A section buys MI at the draft's price, and expects the others to change as it does.
    """
    slots = len(draft.path)
    sections = count(task)
    cuts = np.linspace(0, slots, sections + 1)
    if moving:
        cuts[1:-1] += np.random.default_rng(seed).uniform(-_SLIDE, _SLIDE) * cuts[1]
    overlap = tuning.HELD_SLOTS // 2 * moving
    priced = replace(task.at_price(draft.price), is_section=True, repeats=task.repeats * sections)
    rates = task.repeats * draft.rates
    parts = []
    for begin, end in pairwise(cuts.round().astype(int)):
        index = slice(max(begin - overlap, 0), min(end + overlap, slots))
        others = rates.sum(0) - sections * rates[index].sum(0)
        if moving:
            parts.append((index, window(priced, draft.path, index.start, index.stop, others)))
        else:
            parts.append((index, priced.of_slots(index, others)))
    return parts
