"""Local search on a draft: the Python side of the compiled descent."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from skyslot.solver.errors import CancelledError
from skyslot.solver.methods.fast import calls, sections, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels.path.costs import PathCost
from skyslot.solver.methods.fast.native.records import run_compiled
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

_NUDGES = 3


def stages_of(task: Task) -> Iterator[tuple[type, str]]:
    """The stages that must be loaded before any of these functions runs."""
    few = task.of_slots(slice(2), np.zeros(len(task.scenario.uavs)))  # any slots have the same
    convex = calls.convex_step(few)
    yield from calls.descent(few, Draft.along(few, task.lines[:2]), convex).stages()
    yield from calls.path_repair(few, task.lines[:2], convex).stages()
    yield from PathCost(turn_cost=0.0).stages()  # of slots that no legs join
    yield from task.unlinked().split.stages()


def repair(
    task: Task, path: Array, run: Callable[[Any], float] = run_compiled
) -> tuple[Array, bool]:
    """The nearest path that meets the flight constraints, and whether one was found."""
    if task.given:  # the kernels' tolerance is tighter than the audit's
        return task.lines.copy(), True
    for convex in calls.roomy_steps(task):
        repairing = calls.path_repair(task, path, convex)
        violation = run(repairing.run)
    return repairing.path, violation == 0


def is_legal(task: Task, path: Array, run: Callable[[Any], float] = run_compiled) -> bool:
    return run(calls.path_repair(task, path, calls.convex_step(task)).violation) == 0


def uavs_at_fault(task: Task, path: Array, run: Callable[[Any], float] = run_compiled) -> Array:
    """The UAVs whose paths break a flight constraint."""
    for convex in calls.roomy_steps(task):
        run(calls.path_repair(task, path, convex).violation)
    rows = convex.rows
    count = convex.rows.count[0]
    broken = rows.excess[:count] > 2 * tuning.ROW_MARGIN * task.leg_m
    involved = broken[:, None] & (rows.weights[:count] != 0)
    return np.unique(rows.points[:count][involved] % path.shape[1])


def untangle(
    task: Task, path: Array, run: Callable[[Any], float] = run_compiled
) -> tuple[Array, bool]:
    """`repair`, with nudges if it fails: paths that meet exactly give no hint of a way round."""
    nearest, legal = repair(task, path, run)
    spread_m = task.scenario.mission.min_separation_m * np.array([1, 1, 0])
    if not legal:
        for seed in range(_NUDGES):
            nudge = np.random.default_rng(seed).normal(size=path.shape[1:]) * spread_m
            other, legal = repair(task, path + nudge * task.free[..., None], run)
            if legal:
                return other, True
    return nearest, legal


def descend(task: Task, draft: Draft, **settings: Any) -> Draft:
    """Improve a draft whose path is legal. The settings are the first fields of `Descent`."""
    if task.workspace.stop[0]:  # the kernels would return at once, but the work round them is long
        raise CancelledError
    if settings.get("restarts", 1) or settings.get("steps"):
        draft = draft.reclustered(task)
    if sections.count(task) > 1:
        return _descend_in_sections(task, draft, **settings)
    return _outcome(task, draft, **settings)[0]


def appraise(task: Task, draft: Draft) -> Draft:
    """Find the price and merit of a draft whose slots are all measured."""
    return _outcome(task, draft, power_rounds=0)[0]


def _outcome(task: Task, draft: Draft, **settings: Any) -> tuple[Draft, Array]:
    """The draft after one compiled descent, and the best splits [N] at its price."""
    for convex in calls.roomy_steps(task):
        descent = calls.descent(task, draft, convex, **settings)
        merit = run_compiled(descent.run)
    merit = merit if np.isfinite(merit) else -np.inf
    return Draft(descent.plan.slots, descent.price[0], merit), descent.plan.delta


def _descend_in_sections(
    task: Task,
    draft: Draft,
    *,
    power_rounds: int = 1,
    steps: int = 0,
    seed: int = 1,
    **settings: Any,
) -> Draft:
    """The same rounds as in one descent. Between them, the whole mission sets the price of MI."""
    if not task.free.any():
        steps = 0
    # A round that moves begins with a power round of its own.
    rounds = [0] * (power_rounds - bool(steps))
    for done in range(0, steps, tuning.STEPS_PER_POWER_ROUND):
        rounds.append(min(tuning.STEPS_PER_POWER_ROUND, steps - done))
    tolerance = settings.get("tolerance", tuning.SEARCH_TOLERANCE)
    start = appraise(task, draft)
    merit = -np.inf
    for done, count in enumerate(rounds):
        draft, splits = _round(task, start, steps=count, seed=seed + done, **settings)
        if count and draft.merit - merit < tolerance * abs(draft.merit):
            break
        start = draft.altered(delta=splits)
        merit = draft.merit if count else -np.inf
        if count:
            start = start.reclustered(task)
    return draft


def _round(task: Task, draft: Draft, **settings: Any) -> tuple[Draft, Array]:
    """As `_outcome`, with all the sections descending at the same time."""

    def descended(section: tuple[slice, Task]) -> tuple[slice, Draft]:
        index, part_task = section
        return index, _outcome(part_task, draft.taken(index), **settings)[0]

    parts = sections.cut(task, draft, settings["seed"], moving=settings["steps"] > 0)
    joined = draft.spliced(*task.workspace.run_sections(descended, parts))
    # Each section may have spent all that was left in a battery.
    if settings["steps"] and task.limits.spends and not is_legal(task, joined.path):
        path, legal = repair(task, joined.path)
        return _round(
            task, joined.altered(points=path) if legal else draft, **settings | {"steps": 0}
        )
    return _outcome(task, joined, power_rounds=0)


def launch(task: Task, draft: Draft, steps: int = 0, power_rounds: int = 3) -> Draft:
    """Make a draft's path legal and give it powers. If the first fails, it has no merit."""
    path, legal = untangle(task, draft.path)
    draft = descend(task, draft.moved(path), power_rounds=power_rounds, steps=steps if legal else 0)
    return draft if legal else draft.altered()


def continuation(task: Task, draft: Draft, smoothings: Sequence[float], **settings: Any) -> Draft:
    """Descend through ever less smoothed models. A smoothing of 0 is the true one."""
    for smoothing in smoothings:
        draft = descend(task.smoothed(smoothing), draft, **settings)
    return draft
