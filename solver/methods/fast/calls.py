"""From a task and a draft to the records whose stages are run."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.kernels.descent import Descent
from skyslot.solver.methods.fast.kernels.mission_utility import MissionUtility
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep
from skyslot.solver.methods.fast.kernels.path.projection import PathRepair
from skyslot.solver.methods.fast.kernels.path.quasi_newton import SlotModels, Valued
from skyslot.solver.methods.fast.kernels.path.rows import overflowed
from skyslot.solver.methods.fast.kernels.slot.tracking_power import ActiveTracker
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array, altitude_ranges_m


def roomy_steps(task: Task) -> Iterator[ConvexStep]:
    """A convex step to work with; and a larger one, as often as the work overflows its rows."""
    yield (convex := convex_step(task))
    while overflowed(convex.rows):
        yield (convex := convex_step(task, convex.rows.count[0]))


def convex_step(task: Task, rows_needed: int = 0) -> ConvexStep:
    convex = task.workspace.convex_step(len(task.free), task.limits, rows_needed)
    convex.rows.count[0] = 0
    convex.rows.movable[:] = task.free.ravel()
    convex.rows.times[:] = task.times_s
    free = convex.free.reshape(*task.free.shape, -1)
    free[:] = task.free[..., None]
    if convex.rows.with_altitude:
        free[..., 2] &= np.less(*altitude_ranges_m(task.scenario))
    return convex


def path_repair(task: Task, path: Array, convex: ConvexStep) -> PathRepair:
    path = np.array(path, float, order="C")
    progress = tuning.STREET_PROGRESS if task.scenario.buildings else tuning.PROJECTION_PROGRESS
    return PathRepair(
        path=path, limits=task.limits, convex=convex, leg=task.leg_m, progress=progress
    )


def descent(
    task: Task,
    draft: Draft,
    convex: ConvexStep,
    *,
    power_rounds: int = 1,
    restarts: int = 1,
    steps: int = 0,
    tolerance: float = tuning.SEARCH_TOLERANCE,
    seed: int = 1,
) -> Descent:
    count, uavs = task.free.shape
    smoothing = max(task.smoothing, task.least_smoothing)
    pipeline = task.workspace.pipeline(draft.stations.shape[1], smoothing)
    if (gains := task.true_gains) is not None:
        data_gain, leg_gain = np.take_along_axis(gains, draft.stations[None, ..., None], axis=2)
        pipeline = replace(pipeline, true_data_gain=data_gain, true_leg_gain=leg_gain)
    if task.scenario.tracks_intruders and isinstance(pipeline.tracker, ActiveTracker):
        moments = pipeline.tracker.targets.moments
        moments[:count] = task.moments[: len(moments)]
    steps = steps if len(task.movers) else 0
    plan = Valued.of(draft.altered().slots)
    totals, slopes, curvatures = np.empty((3, uavs))
    return Descent(
        power_rounds=power_rounds,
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
            goals=task.requirements.total_goals,
            penalty=task.requirements.total_penalty,
            penalties=task.requirements.penalties,
            elsewhere=task.requirements.elsewhere,
            repeats=task.repeats,
            totals=totals,
            slopes=slopes,
            curvatures=curvatures,
        ),
        split=task.split,
        models=SlotModels.of(plan.slots, task.length_scale, task.path_cost),
        limits=task.limits,
        convex=convex,
    )
