"""Where along a route each slot falls, so that no leg cuts a corner or meets another UAV."""

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.routing import Airspace
from skyslot.solver.plan import Array


def distances_along(corners: Array) -> Array:
    """The distance flown on reaching each of a route's corners [n, 2]."""
    legs = corners[1:] - corners[:-1]
    return np.concatenate([[0.0], np.hypot(legs[:, 0], legs[:, 1]).cumsum()])


def points_at(corners: Array, along: Array) -> Array:
    """The points [n, 2] at some distances along a route."""
    marks = distances_along(corners)
    return np.array([np.interp(along, marks, corners[:, axis]) for axis in range(2)]).T


def in_slots(
    airspace: Airspace, corners: Array, wanted: Array, leg_m: float, traffic: Array, gaps_m: Array
) -> Array:
    """Positions [N, 2] on a route, as near to the `wanted` distances [N] along it as is legal.

    Legs are clear, at most `leg_m` long, and `gaps_m` [J] from the other UAVs' [N, J, 2]. Dynamic
    programming chooses among points a fraction of a leg apart. If no choice is legal, it returns
    the one with the fewest faults, for the repair to mend.
    """
    drawn = points_at(corners, wanted)
    if not _faults(airspace, drawn[:-1], drawn[1:], leg_m).any():
        offsets = drawn[:, None] - traffic
        if (distance_from_origin(offsets[:-1], offsets[1:]) >= gaps_m).all():
            return drawn
    marks = distances_along(corners)
    step_m = max(leg_m / tuning.TIMING_STEPS, marks[-1] / tuning.MOST_TIMING_POINTS)
    along = np.union1d(marks, np.arange(0, marks[-1], step_m))
    points, ends = points_at(corners, along), np.arange(len(along))
    # Each point can be reached from the same number of those before it.
    longest_m = tuning.LONGEST_TIMED_LEG * max(leg_m, np.diff(wanted).max(), step_m)
    choices = (ends - np.searchsorted(along, along - longest_m)).max() + 1
    origins = np.maximum(ends[:, None] - np.arange(choices), 0)
    first, last = np.broadcast_arrays(points[origins], points[:, None])
    faults = _faults(airspace, first.reshape(-1, 2), last.reshape(-1, 2), leg_m)
    fault_cost = len(wanted) * marks[-1] ** 2  # more than any delay costs
    leg_costs = fault_cost * faults.reshape(origins.shape)
    cost, came_from = np.where(ends == 0, 0.0, np.inf), []
    for slot in range(1, len(wanted)):
        totals = cost[origins] + leg_costs
        for (before, after), gap_m in zip(
            traffic[slot - 1 : slot + 1].swapaxes(0, 1), gaps_m, strict=True
        ):
            near = np.flatnonzero(np.linalg.norm(points - after, axis=1) < gap_m + 2 * leg_m)
            apart = distance_from_origin(first[near] - before, last[near] - after)
            totals[near] += fault_cost * (apart < gap_m)
        best = totals.argmin(1)
        cost = totals[ends, best] + (along - wanted[slot]) ** 2
        came_from.append(origins[ends, best])
    if np.isinf(cost[-1]):
        return drawn
    chain = [ends[-1]]
    for origin in reversed(came_from):
        chain.append(origin[chain[-1]])
    return points[chain[::-1]]


def _faults(airspace: Airspace, first: Array, last: Array, leg_m: float) -> Array:
    """For each leg [n, 2]: 0 if it is legal, and more the longer it is if it is not."""
    lengths = np.linalg.norm(last - first, axis=1) / leg_m
    too_long = lengths > 1 + tuning.ROW_MARGIN
    return (too_long | ~airspace.clear(first, last)) * (1 + lengths**2)
