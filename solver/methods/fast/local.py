"""Local search on a draft: the Python side of the compiled descent."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from skyslot.solver.methods.fast import sections, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels.descent import Descent
from skyslot.solver.methods.fast.kernels.mission_utility import MissionUtility
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep
from skyslot.solver.methods.fast.kernels.path.projection import PathRepair
from skyslot.solver.methods.fast.kernels.path.quasi_newton import SlotModels, Valued
from skyslot.solver.methods.fast.kernels.path.rows import overflowed
from skyslot.solver.methods.fast.native.records import run_compiled
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array, altitude_ranges_m

_NUDGES = 3


def stages_of(task: Task) -> Iterator[tuple[type, str]]:
    """The stages that must be loaded before any of these functions runs."""
    convex, draft = _convex_step(task), Draft.along(task, task.lines)
    yield from _descent(task, draft, convex).stages()
    yield from _repair(task, task.lines, convex).stages()


def repair(
    task: Task, path: Array, run: Callable[[Any], float] = run_compiled
) -> tuple[Array, bool]:
    """The nearest path that meets the flight constraints, and whether one was found."""
    if task.given:  # the kernels' tolerance is tighter than the audit's
        return task.lines.copy(), True
    for convex in _roomy_steps(task):
        repairing = _repair(task, path, convex)
        violation = run(repairing.run)
    return repairing.path, violation == 0


def is_legal(task: Task, path: Array, run: Callable[[Any], float] = run_compiled) -> bool:
    return run(_repair(task, path, _convex_step(task)).violation) == 0


def uavs_at_fault(task: Task, path: Array, run: Callable[[Any], float] = run_compiled) -> Array:
    """The UAVs whose paths break a flight constraint."""
    for convex in _roomy_steps(task):
        run(_repair(task, path, convex).violation)
    rows, count = convex.rows, convex.rows.count[0]
    broken = rows.excess[:count] > 2 * tuning.ROW_MARGIN * task.leg_m
    involved = broken[:, None] & (rows.weights[:count] != 0)
    return np.unique(rows.points[:count][involved] % path.shape[1])


def untangle(
    task: Task, path: Array, run: Callable[[Any], float] = run_compiled
) -> tuple[Array, bool]:
    """`repair`, with nudges if it fails: paths that meet exactly give no hint of a way round."""
    nearest, legal = repair(task, path, run)
    spread_m = task.scenario.mission.min_separation_m * np.array([1, 1, 0])
    for seed in range(0 if legal else _NUDGES):
        nudge = np.random.default_rng(seed).normal(size=path.shape[1:]) * spread_m
        other, legal = repair(task, path + nudge * task.free[..., None], run)
        if legal:
            return other, True
    return nearest, legal


def descend(task: Task, draft: Draft, **settings: Any) -> Draft:
    """Improve a draft whose path is legal. The settings are the first fields of `Descent`."""
    if settings.get("restarts", 1) or settings.get("steps"):
        draft = draft.reclustered(task)
    if sections.count(task) > 1:
        return _descend_in_sections(task, draft, **settings)
    return _outcome(task, draft, **settings)[0]


def appraise(task: Task, draft: Draft) -> Draft:
    """Find the price and merit of a draft whose slots are all measured."""
    return _outcome(task, draft, rests=0)[0]


def _outcome(task: Task, draft: Draft, **settings: Any) -> tuple[Draft, Array]:
    """The draft after one compiled descent, and the best splits [N] at its price."""
    for convex in _roomy_steps(task):
        descent = _descent(task, draft, convex, **settings)
        merit = run_compiled(descent.run)
    merit = merit if np.isfinite(merit) else -np.inf
    return Draft(descent.plan.slots, descent.price[0], merit), descent.plan.delta


def _descend_in_sections(
    task: Task, draft: Draft, *, rests: int = 1, steps: int = 0, seed: int = 1, **settings: Any
) -> Draft:
    """The same rounds as in one descent. Between them, the whole mission sets the price of MI."""
    if not task.free.any():
        steps = 0
    # A round that moves begins with a rest of its own.
    rounds = [0] * (rests - bool(steps))
    for done in range(0, steps, tuning.STEPS_BETWEEN_RESTS):
        rounds.append(min(tuning.STEPS_BETWEEN_RESTS, steps - done))
    tolerance = settings.get("tolerance", tuning.SEARCH_TOLERANCE)
    start, merit = appraise(task, draft), -np.inf
    for done, count in enumerate(rounds):
        draft, splits = _round(task, start, steps=count, seed=seed + done, **settings)
        if count and draft.merit - merit < tolerance * abs(draft.merit):
            break
        start, merit = draft.altered(delta=splits), draft.merit if count else -np.inf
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
    return _outcome(task, joined, rests=0)


def launch(task: Task, draft: Draft, steps: int = 0, rests: int = 3) -> Draft:
    """Make a draft's path legal and give it powers. If the first fails, it has no merit."""
    path, legal = untangle(task, draft.path)
    draft = descend(task, draft.moved(path), rests=rests, steps=steps if legal else 0)
    return draft if legal else draft.altered()


def continuation(task: Task, draft: Draft, smoothings: Sequence[float], **settings: Any) -> Draft:
    """Descend through ever less smoothed models. A smoothing of 0 is the true one."""
    for smoothing in smoothings:
        draft = descend(task.smoothed(smoothing), draft, **settings)
    return draft


def _roomy_steps(task: Task) -> Iterator[ConvexStep]:
    """A convex step to work with; and a larger one, as often as the work overflows its rows."""
    yield (convex := _convex_step(task))
    while overflowed(convex.rows):
        yield (convex := _convex_step(task, convex.rows.count[0]))


def _convex_step(task: Task, rows_needed: int = 0) -> ConvexStep:
    convex = task.workspace.convex_step(len(task.free), task.limits, rows_needed)
    convex.rows.count[0] = 0
    convex.rows.movable[:] = task.free.ravel()
    free = convex.free.reshape(*task.free.shape, -1)
    free[:] = task.free[..., None]
    if convex.rows.upright:
        free[..., 2] &= np.less(*altitude_ranges_m(task.scenario))
    return convex


def _repair(task: Task, path: Array, convex: ConvexStep) -> PathRepair:
    path = np.array(path, float, order="C")
    progress = tuning.STREET_PROGRESS if task.scenario.buildings else tuning.PROJECTION_PROGRESS
    return PathRepair(
        path=path, limits=task.limits, convex=convex, leg=task.leg_m, progress=progress
    )


def _descent(
    task: Task,
    draft: Draft,
    convex: ConvexStep,
    *,
    rests: int = 1,
    restarts: int = 1,
    steps: int = 0,
    tolerance: float = tuning.SEARCH_TOLERANCE,
    seed: int = 1,
) -> Descent:
    count, uavs = task.free.shape
    pipeline = task.workspace.pipeline(draft.stations.shape[1], task.smoothing)
    if (gains := task.true_gains) is not None:
        data_gain, leg_gain = np.take_along_axis(gains, draft.stations[None, ..., None], axis=2)
        pipeline = replace(pipeline, true_data_gain=data_gain, true_leg_gain=leg_gain)
    steps = steps if len(task.movers) else 0
    plan = Valued.of(draft.altered().slots)
    totals, slopes, curvatures = np.empty((3, uavs))
    return Descent(
        rests=rests,
        restarts=restarts,
        steps=steps,
        tolerance=tolerance,
        seed=seed,
        leg=task.leg_m,
        plan=plan,
        trial=Valued.of(draft.altered().slots) if steps else plan,
        held=np.empty(count, bool),
        price=np.array([draft.price], float),
        pipeline=pipeline,
        utility=MissionUtility(
            objective=task.requirements.objective,
            aims=task.requirements.total_aims,
            penalty=task.requirements.total_penalty,
            penalties=task.requirements.penalties,
            elsewhere=task.requirements.elsewhere,
            repeats=task.repeats,
            totals=totals,
            slopes=slopes,
            curvatures=curvatures,
        ),
        split=task.split,
        models=SlotModels.of(plan.slots, task.length_scale, task.turn_cost),
        limits=task.limits,
        convex=convex,
    )
