"""Where the fleet should dwell: every slot poses the same problem, so single slots are solved."""

import numpy as np

from skyslot.solver.methods.fast import local, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array


def assign(task: Task, rng: np.random.Generator, noise: float) -> Array:
    """A BS [K] for each UAV, greedily by detour, with noise in reaches. BSs fill evenly."""
    sites = task.sites[:, None]
    starts, ends = task.lines[[0, -1], :, :2]
    cost = np.linalg.norm(sites - starts, axis=-1) + np.linalg.norm(sites - ends, axis=-1)
    reach = max(task.scenario.mission.reach_m, 1e-9)
    cost = (cost - np.linalg.norm(ends - starts, axis=-1)) / reach
    cost += noise * rng.gumbel(size=cost.shape)
    stations = np.zeros(len(starts), int)
    for _ in starts:
        m, k = np.unravel_index(cost.argmin(), cost.shape)
        stations[k] = m
        cost[:, k] = np.inf
        cost[m] += 1.0
    return stations


def beside(task: Task, rng: np.random.Generator, station: int, uav: int) -> Array:
    """A random point near a BS, most likely one with a strong link."""
    points, cumulative = task.workspace.vantage_points(station, task.scenario.uavs[uav].altitudes_m)
    return points[np.searchsorted(cumulative, rng.random() * cumulative[-1])]


def scatter(task: Task, rng: np.random.Generator, noise: float) -> Array:
    """A random formation [K, 3] beside the BSs."""
    return np.array([beside(task, rng, m, k) for k, m in enumerate(assign(task, rng, noise))])


def best_slot(task: Task, draft: Draft) -> Array:
    """The formation [K, 3] that earns most in a plan."""
    _, weights = task.requirements.utility(draft.totals)
    return draft.path[draft.values(weights, draft.price).argmax()]


def settle(task: Task, places: Array, price: float) -> Draft:
    """The best formation near each of `places` [S, K, 3] at this price of MI, as S slots."""
    states = task.of_states(len(places), price)
    path, legal = local.untangle(states, places)
    steps = tuning.FORMATION_STEPS if legal else 0
    return local.descend(states, Draft.along(states, path), power_rounds=2, steps=steps)


def mutate(task: Task, rng: np.random.Generator, parents: Array, count: int) -> Array:
    """Copies of some formations [S, K, 3], in each of which a UAV or two try another lobe."""
    children = parents[np.arange(count) % len(parents)]
    for child in children:
        for k in rng.permutation(task.movers)[: rng.geometric(0.7)]:
            nearest = int(np.linalg.norm(task.sites - child[k, :2], axis=1).argmin())
            hop = child[k, :2] + task.length_scale * rng.normal(size=2)
            child[k, :2] = hop if rng.random() < 0.5 else beside(task, rng, nearest, k)[:2]
    return children


def shortlist(task: Task, found: Draft, price: float, count: int) -> Draft:
    """The best distinct formations, by their value and by the time left to dwell in them."""
    slots = found.slots
    requirements = task.requirements
    rates = len(task.lines) * (1 - slots.delta[:, None]) * slots.efficiency
    value = found.values(np.zeros(rates.shape[1]), price)
    value += np.array([requirements.utility(totals)[0] for totals in rates]) / len(task.lines)
    flown = np.linalg.norm(found.path[:, None, :, :2] - task.lines[[0, -1], :, :2], axis=-1).sum(1)
    travel = np.minimum(flown / task.scenario.mission.reach_m, 2).mean(1)
    chosen: list[int] = []
    for index in np.argsort(tuning.LOST_IN_TRANSIT * np.abs(value) * travel - value, kind="stable"):
        apart = np.abs(found.path[chosen] - found.path[index]).max((1, 2))
        if len(chosen) < count and (apart > task.length_scale / 2).all():
            chosen.append(index)
    return found.taken(chosen)
