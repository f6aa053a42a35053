"""Where the fleet should dwell: every slot poses the same problem, so single slots are solved."""

import numpy as np

from skyslot.solver.methods.fast import local, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array


def assign(task: Task, rng: np.random.Generator, noise: float) -> Array:
    """A BS [K] for each UAV, greedily by detour, with noise in reaches. BSs fill evenly."""
    uavs = task.lines.shape[1]
    _, detours_m = _routes_by_way_of(task, task.sites[:, None].repeat(uavs, 1))
    cost = detours_m / max(task.scenario.mission.reach_m, 1e-9)
    cost += noise * rng.gumbel(size=cost.shape)
    stations = np.zeros(uavs, int)
    for _ in range(uavs):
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
    flown = np.add(*_routes_by_way_of(task, found.path[..., :2]))
    travel = np.minimum(flown / task.scenario.mission.reach_m, 2).mean(1)
    chosen: list[int] = []
    for index in np.argsort(tuning.LOST_IN_TRANSIT * np.abs(value) * travel - value, kind="stable"):
        apart = np.abs(found.path[chosen] - found.path[index]).max((1, 2))
        if len(chosen) < count and (apart > task.length_scale / 2).all():
            chosen.append(index)
    return found.taken(chosen)


def _routes_by_way_of(task: Task, places: Array) -> tuple[Array, Array]:
    """The length [K] of each UAV's direct route, and its least detours by some places [S, K, 2]."""
    direct_m = np.empty(places.shape[1])
    detours_m = np.empty(places.shape[:2])
    for k, itinerary in enumerate(task.itineraries):
        points = np.vstack([task.lines[0, k, :2], itinerary.centres_m, task.lines[-1, k, :2]])
        hops_m = np.linalg.norm(np.diff(points, axis=0), axis=1)
        away_m = np.linalg.norm(places[:, k, None] - points, axis=-1)
        direct_m[k] = hops_m.sum()
        detours_m[:, k] = (away_m[:, :-1] + away_m[:, 1:] - hops_m).min(1)
    return direct_m, detours_m
