"""One UAV's path through a town: a choice of streets from the roadmap, cut into legal legs."""

import math
from dataclasses import dataclass

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.search import profiles, timing
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.routing import Airspace
from skyslot.solver.plan import Array


@dataclass(frozen=True)
class Style:
    """How a route is chosen and flown. The default suits a mission with loose limits."""

    right_angle_legs: float = tuning.RIGHT_ANGLE_LEGS[0]
    weak_signal: float = tuning.WEAK_SIGNAL_COSTS[0]
    pull: float = tuning.PLACE_PULL  # metres of detour that a metre nearer to the place is worth
    dwells: bool = True  # or else it passes the place at an even speed

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Style":
        """A more careful one. Its costs come from short lists, so that route trees are shared."""
        return cls(
            right_angle_legs=float(rng.choice(tuning.RIGHT_ANGLE_LEGS)),
            weak_signal=float(rng.choice(tuning.WEAK_SIGNAL_COSTS)),
            pull=rng.uniform(0, tuning.PLACE_PULL / 2),
            dwells=False,
        )


def route(
    task: Task, uav: int, level_m: float, fleet: Array, place: Array | None, style: Style
) -> Array | None:
    """Positions [slots, 2] between a UAV's ends in the fleet's paths [slots, K, 3].

    It keeps away from the other UAVs, but for those whose paths are NaN. None if the route
    along the middles of the streets is too long, or there is none.
    """
    roadmap = task.workspace.roadmap(level_m)
    airspace, slots = roadmap.airspace, len(fleet)
    start, end = (airspace.nearest_open(point) for point in fleet[[0, -1], uav, :2])
    right_angle_m = style.right_angle_legs * task.leg_m
    outward, homeward = (
        roadmap.tree(tuple(point), right_angle_m, style.weak_signal) for point in (start, end)
    )
    # Through each arc goes one route: the cheapest to it, and then the cheapest from it.
    costs = outward.cost + homeward.cost[::-1]
    if not np.isfinite(costs).any():
        return None
    lengths_m = outward.length_m + homeward.length_m[::-1] - roadmap.lengths_m
    if place is not None:
        costs += style.pull * np.linalg.norm(roadmap.nodes - place[:2], axis=1)[roadmap.tails]
    shortest_m, longest_m = (slots - 1) * profiles.steady_legs_m(task, uav)
    misfit_m = np.maximum(shortest_m - lengths_m, lengths_m - tuning.STREET_SPEED * longest_m)
    arc = int((costs + tuning.MISFIT_COST * np.maximum(misfit_m, 0)).argmin())
    there = np.vstack([start, roadmap.corners(outward, arc)])
    back = np.vstack([there[-1], roadmap.corners(homeward, len(costs) - 1 - arc)[::-1], end])
    slack_m = roadmap.spacing_m / 2
    there, back = (_straightened(airspace, part, slack_m) for part in (there, back))
    corners = np.concatenate([there, back[1:]])
    length_m = timing.distances_along(corners)[-1]
    if length_m > (slots - 1) * task.leg_m:
        return None
    wanted = np.linspace(0, length_m, slots)
    dwells = style.dwells and place is not None and not shortest_m
    if dwells and length_m < longest_m:
        dwell_m = timing.distances_along(there)[-1]
        wanted = _dwelling(task, np.linspace(0, longest_m, slots), dwell_m, length_m)
    return timing.in_slots(airspace, corners, wanted, task.leg_m, *_traffic(task, uav, fleet))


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


def _dwelling(task: Task, at_cruise: Array, dwell_m: float, length_m: float) -> Array:
    """Distances [slots] along a route that wait at `dwell_m`, and brake and set off in time."""
    along = np.maximum(np.minimum(at_cruise, dwell_m), length_m - at_cruise[::-1])
    mission = task.scenario.mission
    if mission.max_accel_mps2 is None:
        return along
    braking_slots = at_cruise[1] / (mission.max_accel_mps2 * mission.slot_s**2)
    half = min(math.ceil(braking_slots / 2), len(along))
    extended = np.pad(along, half, "reflect", reflect_type="odd")
    return np.convolve(extended, np.full(2 * half + 1, 1 / (2 * half + 1)), "valid")


def _traffic(task: Task, uav: int, fleet: Array) -> tuple[Array, Array]:
    """The positions [slots, J, 2] of the UAVs to avoid, and the gap [J] over the ground to each."""
    rises_m = np.abs(fleet[..., 2] - fleet[0, uav, 2]).min(0)
    squared_gaps = task.scenario.mission.min_separation_m**2 - rises_m**2
    squared_gaps[uav] = 0
    others = squared_gaps > 0
    return fleet[:, others, :2], np.sqrt(squared_gaps[others])
