"""One UAV's path through a town: a choice of streets from the roadmap, cut into legal legs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.search import profiles, timing
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.routing import Airspace
from skyslot.solver.plan import Array

if TYPE_CHECKING:
    from skyslot.solver.methods.fast.search.roadmap import Roadmap

_DETOUR_SHARES = (1.0, 0.75, 0.5, 0.25, 0.0)  # of its cost; tried in turn until one can be flown
_INSTANT_SLOTS = 1e-6  # the time to brake where the acceleration has no limit


@dataclass(frozen=True)
class Style:
    """How a route is chosen and flown. Costs come from short lists, so that trees are shared."""

    right_angle_legs: float
    weak_signal: float
    pull: float  # metres of detour that a metre nearer to the place is worth
    dwells: bool  # or else it passes the place at an even speed
    taut: bool = False  # it cuts across open ground, so a longer way round may be in reach

    @classmethod
    def usual(cls, task: Task, uav: int, rng: np.random.Generator | None) -> "Style":
        """It dwells at its place if the battery allows, and shuns turns if they are slow."""
        costs = np.array(tuning.RIGHT_ANGLE_LEGS)
        right_angle_legs = costs[np.abs(costs - _braking_slots(task)).argmin()]
        hovers = profiles.steady_legs_m(task, uav)[0] == 0
        weak_signal = tuning.WEAK_SIGNAL_COSTS[0]
        if rng is not None:
            weak_signal = float(rng.choice(tuning.WEAK_SIGNAL_COSTS))
        return cls(right_angle_legs, weak_signal, tuning.PLACE_PULL, dwells=hovers)

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Style":
        """One for another try, which is easier to make legal since it does not stop."""
        return cls(
            right_angle_legs=float(rng.choice(tuning.RIGHT_ANGLE_LEGS)),
            weak_signal=float(rng.choice(tuning.WEAK_SIGNAL_COSTS)),
            pull=rng.uniform(0, tuning.RETRY_PULL),
            dwells=False,
            taut=rng.random() < 0.5,
        )


def route(
    task: Task, uav: int, level_m: float, fleet: Array, place: Array | None, style: Style
) -> Array | None:
    """Positions [slots, 2] between a UAV's ends in the fleet's paths [slots, K, 3].

    It keeps away from the other UAVs, but for those whose paths are NaN. None if the route
    along the middles of the streets is too long, or there is none.
    """
    roadmap = task.workspace.roadmap(level_m)
    slots = len(fleet)
    shortest_m, longest_m = profiles.steady_legs_m(task, uav)
    ends = [roadmap.airspace.nearest_open(point) for point in fleet[[0, -1], uav, :2]]
    reach_share = tuning.TAUT_REACH if style.taut else tuning.STREET_REACH
    lengths_m = (slots - 1) * shortest_m, (slots - 1) * reach_share * longest_m
    largest_turn_m = task.leg_m / _braking_slots(task)
    traffic, gaps_m = _traffic(task, uav, fleet)
    ground = None
    for corners, nearest in _detours(roadmap, ends, place, lengths_m, style, task.leg_m):
        stop = nearest if style.dwells and place is not None else None
        wanted, in_time = timing.paced(corners, slots, longest_m, largest_turn_m, stop)
        if wanted[-1] > (slots - 1) * task.leg_m:
            continue
        ground, legal = timing.in_slots(
            roadmap.airspace, corners, wanted, task.leg_m, traffic, gaps_m
        )
        if in_time and legal:
            break
    return ground


def _detours(
    roadmap: "Roadmap",
    ends: list[Array],
    place: Array | None,
    lengths_m: tuple[float, float],
    style: Style,
    leg_m: float,
) -> Iterator[tuple[Array, int]]:
    """Routes [n, 2] that go ever less out of their way for a place, and their corner nearest to it.

    Through each arc goes one route: the cheapest to it, and then the cheapest from it. Those
    between the two `lengths_m` are preferred.
    """
    outward, homeward = (
        roadmap.tree(tuple(end), style.right_angle_legs * leg_m, style.weak_signal) for end in ends
    )
    through_m = outward.length_m + homeward.length_m[::-1] - roadmap.lengths_m
    misfit_m = np.abs(through_m - np.clip(through_m, *lengths_m))
    costs = outward.cost + homeward.cost[::-1] + tuning.MISFIT_COST * misfit_m
    if not np.isfinite(costs).any():
        return
    away_m = np.zeros(len(costs))
    if place is not None:
        away_m = np.linalg.norm(roadmap.nodes - place[:2], axis=1)[roadmap.tails]
    scores = costs + style.pull * away_m
    extra_costs = costs - costs.min()
    budgets = extra_costs[scores.argmin()] * np.array(_DETOUR_SHARES)
    arcs = [int(np.where(extra_costs <= budget, scores, np.inf).argmin()) for budget in budgets]
    slack_m = np.inf if style.taut else roadmap.spacing_m / 2
    for arc in dict.fromkeys(arcs):
        there = np.vstack([ends[0], roadmap.corners(outward, arc)])
        from_end = roadmap.corners(homeward, len(costs) - 1 - arc)
        back = np.vstack([there[-1], from_end[::-1], ends[1]])
        there, back = (_straightened(roadmap.airspace, part, slack_m) for part in (there, back))
        yield np.concatenate([there, back[1:]]), len(there) - 1


def _straightened(airspace: Airspace, corners: Array, slack_m: float) -> Array:
    """Without the corners that a clear line passes within `slack_m` (Douglas and Peucker)."""
    if len(corners) <= 2:
        return corners
    first, last = corners[:1], corners[-1:]
    aside_m = distance_from_origin(first - corners[1:-1], last - corners[1:-1])
    if aside_m.max() <= slack_m and airspace.clear(first, last)[0]:
        return corners[[0, -1]]
    furthest = 1 + aside_m.argmax()
    before = _straightened(airspace, corners[: furthest + 1], slack_m)
    after = _straightened(airspace, corners[furthest:], slack_m)
    return np.concatenate([before, after[1:]])


def _braking_slots(task: Task) -> float:
    """How many slots it takes to stop from the top speed."""
    mission = task.scenario.mission
    if mission.max_accel_mps2 is None:
        return _INSTANT_SLOTS
    return mission.max_speed_mps / mission.max_accel_mps2 / mission.slot_s


def _traffic(task: Task, uav: int, fleet: Array) -> tuple[Array, Array]:
    """The positions [slots, J, 2] of the UAVs to avoid, and the gap [J] over the ground to each."""
    rises_m = np.abs(fleet[..., 2] - fleet[0, uav, 2]).min(0)
    squared_gaps = task.scenario.mission.min_separation_m**2 - rises_m**2
    squared_gaps[uav] = 0
    others = squared_gaps > 0
    return fleet[:, others, :2], np.sqrt(squared_gaps[others])
