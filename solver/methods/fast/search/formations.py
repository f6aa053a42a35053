"""Where the fleet should dwell: every slot poses the same problem, so one slot is solved."""

from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast import local, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array


def assign(task: Task, rng: np.random.Generator, noise: float) -> Array:
    """A BS [K] for each UAV, greedily by detour, with noise in reaches. BSs fill evenly."""
    sites, (starts, ends) = task.sites[:, None], task.lines[[0, -1], :, :2]
    cost = np.linalg.norm(sites - starts, axis=-1) + np.linalg.norm(sites - ends, axis=-1)
    reach = max(task.scenario.mission.reach_m, 1e-9)
    cost = (cost - np.linalg.norm(ends - starts, axis=-1)) / reach
    cost += noise * rng.gumbel(size=cost.shape)
    stations = np.zeros(len(starts), int)
    for _ in starts:
        m, k = np.unravel_index(cost.argmin(), cost.shape)
        stations[k], cost[:, k] = m, np.inf
        cost[m] += 1.0
    return stations


def beside(task: Task, rng: np.random.Generator, station: int, uav: int) -> Array:
    """A random point near a BS, from which its scan can see the UAV."""
    antenna, altitude = task.workspace.network.antennas_m[station], task.lines[0, uav, 2]
    bearing, (nearest, spread) = rng.uniform(0, 2 * np.pi), tuning.STAND_OFF
    slope = (nearest + rng.exponential(spread)) * np.array([np.cos(bearing), np.sin(bearing)])
    return antenna + (altitude - antenna[2]) * np.append(slope, 1.0)


def scatter(task: Task, rng: np.random.Generator, noise: float) -> Array:
    """A random formation [K, 3] beside the BSs."""
    places = np.array([beside(task, rng, m, k) for k, m in enumerate(assign(task, rng, noise))])
    places[:, 2] = task.lines[0, :, 2]
    return places


def settle(task: Task, places: Array, price: float) -> Draft:
    """The best formation near `places` at this price of MI, as a draft of one slot."""
    alone = replace(
        task,
        free=np.array([task.free.any(0)]),
        time_split=replace(task.time_split, uniform=False),
        requirements=task.requirements.typical(),
        repeats=len(task.lines),
    ).at_price(price)
    path, legal = local.repair(alone, places[None])
    draft = Draft.along(alone, path)
    return local.descend(alone, draft, steps=tuning.FORMATION_STEPS) if legal else draft


def shortlist(task: Task, found: list[Draft]) -> list[Array]:
    """The distinct formations, best first by their worth and the time left to dwell in them."""
    ends = task.lines[[0, -1], :, :2]

    def predicted_merit(draft: Draft) -> float:
        flown = np.linalg.norm(draft.path[..., :2] - ends, axis=-1).sum(0)
        travel = np.minimum(flown / task.scenario.mission.reach_m, 2).mean()
        return draft.merit - tuning.LOST_IN_TRANSIT * abs(draft.merit) * travel

    chosen: list[Array] = []
    for draft in sorted(found, key=predicted_merit, reverse=True):
        if all(np.abs(draft.path[0] - other).max() > task.length_scale / 2 for other in chosen):
            chosen.append(draft.path[0])
    return chosen
