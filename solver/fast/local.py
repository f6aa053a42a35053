"""Local search on a draft: the Python side of the compiled descent."""

import numpy as np

from skyslot.solver.fast.draft import Draft
from skyslot.solver.fast.kernels import descent
from skyslot.solver.fast.kernels.records import Memory, Program, Scratch, Slots
from skyslot.solver.fast.task import Task
from skyslot.solver.plan import Array

_ROWS_PER_POINT = 26
ROUNDS = [0]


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
    tries: int = 0,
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
    price, merit, rounds = descent.descend(
        task.physics, task.rules, task.goal, slots, trial, stores,
        _new_scratch(slots), new_program(task), _new_memory(task),
        rests, tries, steps if task.free.any() else 0, tolerance, salt, task.stop,
    )  # fmt: skip
    ROUNDS[0] += rounds * len(slots.delta)
    return Draft(slots, price, merit if np.isfinite(merit) else -np.inf)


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
        hessian=np.tile(np.eye(2 * uavs) * H0[0] * unit / uavs, (count, 1, 1)),
        damping=np.full(count, H0[1] * unit / uavs),
        vectors=np.empty((4, 2 * uavs)),
        delta=np.empty(count),
        trial_delta=np.empty(count),
    )


H0 = [0.5, 0.5]
