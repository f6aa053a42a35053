"""Local search on a draft: the Python side of the compiled descent."""

from collections.abc import Sequence

import numpy as np

from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels import descent
from skyslot.solver.methods.fast.kernels.records import Memory, Program, Scratch, Slots, Work
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

_ROWS_PER_POINT = 26


def repair(task: Task, path: Array) -> tuple[Array, bool]:
    """The nearest path that meets the flight constraints, and whether one was found."""
    path = np.array(path, float, order="C")
    fault = descent.repair(task.rules, path, path.reshape(-1), new_program(task), task.stop)
    return path, fault == 0


def descend(
    task: Task,
    draft: Draft,
    *,
    rests: int = 1,
    tries: int = 1,
    steps: int = 0,
    tolerance: float = 1e-4,
    salt: int = 1,
) -> Draft:
    """Improve a draft whose path is legal.

    First come `rests` rounds on the powers and splits alone, each with `tries` fresh pairings
    of BSs and UAVs. Then the path takes up to `steps` steps, until they gain under `tolerance`.
    """
    stores = np.tile(np.concatenate([array.ravel() for array in draft.slots]), (2, 1))
    slots, trial = (_views(store, draft.slots) for store in stores)
    work = Work(trial, stores, _new_scratch(slots), new_program(task), _new_memory(task))
    price, merit = descent.descend(
        task.physics, task.rules, task.goal, slots, work,
        rests, tries, steps if task.free.any() else 0, tolerance, salt, task.stop,
    )  # fmt: skip
    return Draft(slots, price, merit if np.isfinite(merit) else -np.inf)


def appraise(task: Task, draft: Draft) -> Draft:
    """Find the price and merit of a draft whose slots are all measured."""
    return descend(task, draft, rests=0)


def launch(task: Task, draft: Draft, steps: int = 0) -> Draft:
    """Make a draft's path legal and give it powers. If the first fails, it has no merit."""
    path, legal = repair(task, draft.path)
    for seed in range(0 if legal else 3):  # paths that meet exactly give no hint of a way round
        nudge = np.random.default_rng(seed).normal(size=path.shape[1:]) * task.rules.gaps.max()
        other, legal = repair(task, draft.path + nudge * task.free[..., None])
        if legal:
            path = other
            break
    draft = draft.altered(positions=path)
    draft = descend(task, draft, rests=3, tries=1, steps=steps if legal else 0)
    return draft if legal else draft.altered()


def anneal(task: Task, draft: Draft, hazes: Sequence[float], steps: int, salt: int = 1) -> Draft:
    """Descend through ever less blurred models. A haze of 0 is the true one."""
    for haze in hazes:
        draft = descend(task.hazy(haze), draft, steps=steps, salt=salt)
    return draft


def new_program(task: Task) -> Program:
    count, uavs = task.free.shape
    rules, size = task.rules, 2 * count * uavs
    rows = count * uavs * min(1 + uavs + 2 * len(rules.discs), _ROWS_PER_POINT)
    band = (size, (4 if rules.bend else 2) * uavs + 2)
    return Program(
        points=np.empty((rows, 3), np.int64),
        weights=np.empty((rows, 3)),
        bounds=np.empty((rows, 3)),
        free=task.free.reshape(-1),
        curvature=np.empty(band),
        gradient=np.empty(size),
        move=np.empty(size),
        factor=np.empty(band),
        vectors=np.empty((2, size)),
        rows=np.empty((rows, 12)),
    )


def _views(store: Array, like: Slots) -> Slots:
    views, first = [], 0
    for array in like:
        views.append(store[first : first + array.size].reshape(array.shape))
        first += array.size
    return Slots(*views)


def _new_scratch(slots: Slots) -> Scratch:
    (_, stations, uavs), beams = slots.comm.shape, slots.energy.shape[2]
    return Scratch(
        links=np.empty((stations, uavs, 4)),
        angles=np.empty((stations, uavs, 2, 4)),
        cross=np.empty((3, stations, uavs, uavs)),
        outward=np.empty((3, stations, uavs, beams)),
        back=np.empty((stations, uavs, beams)),
        echo=np.empty((stations, stations, beams)),
        clutter=np.empty((2, stations, beams)),
        pull=np.empty((stations, uavs, 3)),
        allowed=np.empty((stations, uavs), bool),
        heard=np.empty((2, 2, uavs)),
        need=np.empty((2, uavs)),
        lines=np.empty((5, max(beams, uavs))),
        spare_comm=np.empty((stations, uavs)),
        spare_energy=np.empty((stations, beams)),
    )


def _new_memory(task: Task) -> Memory:
    (count, uavs), unit = task.free.shape, 1 / task.rules.grain**2
    return Memory(
        hessian=np.tile(np.eye(2 * uavs) * 0.08 * unit / uavs, (count, 1, 1)),
        damping=np.full(count, 0.3 * unit / uavs),
        vectors=np.empty((3, 2 * uavs)),
        weights=np.empty(uavs),
        delta=np.empty(count),
        trial_delta=np.empty(count),
    )
