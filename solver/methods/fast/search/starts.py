"""Legal paths to start from: the fleet is drawn and repaired, and UAVs at fault are drawn again."""

from collections.abc import Callable
from typing import Any

import numpy as np

from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.native.records import run_compiled
from skyslot.solver.methods.fast.search import routes
from skyslot.solver.methods.fast.search.streets import Style
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array


def launched(
    task: Task, draft: Draft, redraws: int, rng: np.random.Generator, power_rounds: int = 3
) -> Draft:
    """As `local.launch`, but a UAV takes other streets if those that it has leave no legal path."""
    path, legal = made_legal(task, draft.path, redraws, rng)
    draft = local.descend(task, draft.moved(path), power_rounds=power_rounds)
    return draft if legal else draft.altered()


def made_legal(
    task: Task,
    path: Array,
    redraws: int,
    rng: np.random.Generator,
    run: Callable[[Any], float] = run_compiled,
) -> tuple[Array, bool]:
    """Paths [N, K, 3] that meet the flight constraints, and whether such were found.

    A repair cannot move a path to another street, or a stop to a much later time. So each UAV that
    it leaves at fault takes another route, up to `redraws` times, and the others keep theirs.
    """
    places = path[len(path) // 2]
    # Among buildings, a nudge only pushes a path into them.
    mend = local.repair if task.scenario.buildings else local.untangle
    path, legal = mend(task, path, run)
    if not (task.has_obstacles or task.has_stops):
        return path, legal
    for attempt in range(redraws):
        if legal or task.workspace.stop[0]:
            break
        at_fault = rng.permutation(
            np.intersect1d(local.uavs_at_fault(task, path, run), task.movers)
        )
        path[1:-1, at_fault] = np.nan
        for k in at_fault:
            spread_m = task.scenario.mission.reach_m * attempt / (4 * redraws)
            place = places[k] + spread_m * np.append(rng.normal(size=2), 0)
            path[:, k] = routes.redrawn(task, k, path, place, rng, Style.random(rng))
        path, legal = local.repair(task, path, run)
    return path, legal
