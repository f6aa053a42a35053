"""Where along a route each slot falls, so that no leg cuts a corner or meets another UAV."""

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.routing import Airspace
from skyslot.solver.plan import Array

_NO_TURN = 1e-9  # a corner that is straighter than this sets no speed
_CRAWL_M = 1e-9  # a slot; at no speed at all, a stop would never be reached
_EDGES_IN_A_TURN = 3  # at the most, between the street that a route leaves and the one it enters
_CRUISE_TRIALS = 20


def distances_along(corners: Array) -> Array:
    """The distance flown on reaching each of a route's corners [n, 2]."""
    legs = corners[1:] - corners[:-1]
    return np.concatenate([[0.0], np.hypot(legs[:, 0], legs[:, 1]).cumsum()])


def points_at(corners: Array, along: Array) -> Array:
    """The points [n, 2] at some distances along a route."""
    marks = distances_along(corners)
    return np.array([np.interp(along, marks, corners[:, axis]) for axis in range(2)]).T


def paced(
    corners: Array, slots: int, leg_m: float, largest_turn_m: float, stop: int | None
) -> tuple[Array, bool]:
    """Distances [slots] along a route [n, 2] that brake for its corners, and whether time allows.

    Legs are at most `leg_m` long, and differ by at most `largest_turn_m`. The time that is to spare
    is spent at the corner `stop`, or else by flying slower. If there is too little, all is hurried.
    """
    marks = distances_along(corners)
    edges = np.diff(corners, axis=0)
    turns = np.diff(np.arctan2(edges[:, 1], edges[:, 0]))
    # At these speeds, squared, a turn passes just so far inside its corner.
    sharpness = np.maximum(np.sin(turns / 2) ** 2, _NO_TURN)
    at_corners = 2 * largest_turn_m * tuning.CORNER_CUT_M / sharpness
    if stop is not None:
        at_corners[stop - 1] = 0
    along = np.union1d(marks, np.linspace(0, marks[-1], tuning.MOST_TIMING_POINTS))
    from_corners = np.abs((along[:-1] + along[1:])[:, None] / 2 - marks[1:-1])
    fastest = np.sqrt((at_corners + 2 * largest_turn_m * from_corners).min(1, initial=np.inf))
    fastest = np.maximum(fastest, _CRAWL_M)

    def arrivals(cruise_m: float) -> Array:
        return np.append(0, np.cumsum(np.diff(along) / np.minimum(fastest, cruise_m)))

    times = arrivals(leg_m)
    if stop is not None and (spare := slots - 1 - times[-1]) > 0:
        stopping = np.interp(marks[stop], along, times)
        clock = np.arange(slots)
        return np.interp(clock - np.clip(clock - stopping, 0, spare), times, along), True
    for cruise_m in np.linspace(min(marks[-1] / (slots - 1), leg_m), leg_m, _CRUISE_TRIALS)[1:]:
        if (times := arrivals(cruise_m))[-1] <= slots - 1:
            break
    return np.interp(np.linspace(0, times[-1], slots), times, along), bool(times[-1] <= slots - 1)


def in_slots(
    airspace: Airspace, corners: Array, wanted: Array, leg_m: float, traffic: Array, gaps_m: Array
) -> tuple[Array, bool]:
    """Positions [N, 2] near the `wanted` distances [N] along a route, and whether they are legal.

    Legal legs are clear, at most `leg_m` long, and `gaps_m` [J] from those of the `traffic`
    [N, J, 2]. Dynamic programming chooses among points a fraction of a leg apart. If no choice is
    legal, it takes the one with the fewest faults, for the repair to mend.
    """
    drawn = points_at(corners, wanted)
    if not _faults(airspace, drawn[:-1], drawn[1:], leg_m).any():
        offsets = drawn[:, None] - traffic
        if (distance_from_origin(offsets[:-1], offsets[1:]) >= gaps_m).all():
            return drawn, True
    marks = distances_along(corners)
    step_m = max(leg_m / tuning.TIMING_STEPS, marks[-1] / tuning.MOST_TIMING_POINTS)
    along, points = _choices(corners, leg_m, step_m)
    ends = np.arange(len(along))
    # Each point can be reached from the same number of those before it.
    longest_m = tuning.LONGEST_TIMED_LEG * max(leg_m, np.diff(wanted).max(), step_m)
    choices = (ends - np.searchsorted(along, along - longest_m)).max() + 1
    origins = np.maximum(ends[:, None] - np.arange(choices), 0)
    first, last = np.broadcast_arrays(points[origins], points[:, None])
    faults = _faults(airspace, first.reshape(-1, 2), last.reshape(-1, 2), leg_m)
    fault_cost = len(wanted) * marks[-1] ** 2  # more than any delay costs
    leg_costs = fault_cost * faults.reshape(origins.shape)
    cost = np.where(ends == 0, 0.0, np.inf)
    came_from = []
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
        return drawn, False
    chain = [ends[-1]]
    for origin in reversed(came_from):
        chain.append(origin[chain[-1]])
    return points[chain[::-1]], bool(cost[-1] < fault_cost)


def _choices(corners: Array, leg_m: float, step_m: float) -> tuple[Array, Array]:
    """Distances [S] along a route, in order, and the points [S, 2] where a slot may fall.

    A route rounds a block in several small turns, each of which would take a slot. So the points
    where the lines of its earlier and later edges cross are offered too.
    """
    marks = distances_along(corners)
    edges = np.diff(corners, axis=0)
    along = np.union1d(marks, np.arange(0, marks[-1], step_m))
    apart = np.arange(len(edges)) - np.arange(len(edges))[:, None]
    before, after = np.nonzero((apart > 1) & (apart <= 1 + _EDGES_IN_A_TURN))
    normals = edges[after, ::-1] * (1, -1)
    with np.errstate(all="ignore"):  # parallel lines do not cross
        share = np.vecdot(corners[after] - corners[before], normals)
        share /= np.vecdot(edges[before], normals)
        crossings = corners[before] + share[:, None] * edges[before]
    between_m = marks[after] - marks[before + 1]
    near = np.linalg.norm(crossings - corners[after], axis=1) < np.minimum(between_m, leg_m)
    points = np.concatenate([points_at(corners, along), crossings[near]])
    along = np.concatenate([along, (marks[after] - between_m / 2)[near]])
    order = np.argsort(along, kind="stable")
    return along[order], points[order]


def _faults(airspace: Airspace, first: Array, last: Array, leg_m: float) -> Array:
    """For each leg [n, 2]: 0 if it is legal, and more the longer it is if it is not."""
    lengths = np.linalg.norm(last - first, axis=1) / leg_m
    legal = lengths <= 1 + tuning.ROW_MARGIN
    legal[legal] = airspace.clear(first[legal], last[legal])
    return ~legal * (1 + lengths**2)
