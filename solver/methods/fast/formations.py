"""Where the fleet should dwell: every slot poses the same problem, so one slot is solved."""

from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

_LOST_IN_TRANSIT = 0.45  # roughly the share of a formation's worth that a slot on the way lacks


def assign(task: Task, rng: np.random.Generator, chance: float) -> Array:
    """A BS [K] for each UAV, greedily by detour, which `chance` blurs. BSs fill evenly."""
    sites, (starts, ends) = task.physics.sites[:, None], task.lines[[0, -1]]
    cost = np.linalg.norm(sites - starts, axis=-1) + np.linalg.norm(sites - ends, axis=-1)
    reach = max(task.scenario.mission.reach_m, 1e-9)
    cost = (cost - np.linalg.norm(ends - starts, axis=-1)) / reach
    cost += chance * rng.gumbel(size=cost.shape)
    stations = np.zeros(len(starts), int)
    for _ in starts:
        m, k = np.unravel_index(cost.argmin(), cost.shape)
        stations[k], cost[:, k] = m, np.inf
        cost[m] += 1.0
    return stations


def beside(task: Task, rng: np.random.Generator, station: int, uav: int) -> Array:
    """A random place near a BS, from which its scan can see the UAV."""
    bearing, rise = rng.uniform(0, 2 * np.pi), np.sqrt(task.physics.rise_squared[station, uav])
    offset = rise * (0.1 + rng.exponential(0.4)) * np.array([np.cos(bearing), np.sin(bearing)])
    return task.physics.sites[station] + offset


def scatter(task: Task, rng: np.random.Generator, chance: float) -> Array:
    """A random formation [K, 2] beside the BSs."""
    return np.array([beside(task, rng, m, k) for k, m in enumerate(assign(task, rng, chance))])


def settle(task: Task, places: Array, price: float) -> Draft:
    """The best formation near `places` at this price of MI, as a draft of one slot."""
    free = np.zeros((1, len(places)), bool)
    free[0, task.movers] = True
    goal = task.goal._replace(
        uniform_time=False,
        min_price=price,
        max_price=price,
        rates=task.goal.rates / len(task.lines),
        stiffness=task.goal.stiffness * len(task.lines),
    )
    alone = replace(task, free=free, goal=goal)
    path, legal = local.repair(alone, places[None])
    draft = Draft.along(alone, path)
    if not legal:
        return draft
    alone = replace(alone, goal=goal._replace(mi=0.0))
    return local.descend(alone, draft, steps=16)


def shortlist(task: Task, found: list[Draft]) -> list[Array]:
    """The distinct formations, best first by their worth and the time left to dwell in them."""
    starts, ends = task.lines[[0, -1]]

    def promise(draft: Draft) -> float:
        flown = np.hypot(*(draft.path[0] - starts).T) + np.hypot(*(draft.path[0] - ends).T)
        travel = np.minimum(flown / task.scenario.mission.reach_m, 2).mean()
        return draft.merit - _LOST_IN_TRANSIT * abs(draft.merit) * travel

    chosen: list[Array] = []
    for draft in sorted(found, key=promise, reverse=True):
        if all(np.abs(draft.path[0] - other).max() > task.rules.grain / 2 for other in chosen):
            chosen.append(draft.path[0])
    return chosen
