"""The time that a UAV's route takes, as hops from its start by way of its stops to its end."""

import math
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from skyslot.solver.model.airspace import nearest_obstacle, obstacles_above
from skyslot.solver.model.checks import ROUNDING, TOLERANCE
from skyslot.solver.model.geometry import Indices
from skyslot.solver.model.routing import Airspace
from skyslot.solver.model.stops import Itinerary, hold_slots, window_slots
from skyslot.solver.plan import Array, at_altitude, straight_lines
from skyslot.solver.scenario.mapping import spec_of
from skyslot.solver.scenario.objects import Uav
from skyslot.solver.scenario.sections import Mission
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import LEAST_SQUARE_M2, TINY

_TOUCH = 0.98  # of a stop's radius: how far from its centre a route may pass
_TIGHTENING_ROUNDS = 8
_ROUND_CORNERS = 1.1  # straight legs cannot follow the shortest route round a corner
_DURATION_STEP = 1.01
_COARSE_STEP = 1.25  # so that a hopeless timetable is told quickly, even during a drag
_FINE_STRETCH = 8.0  # of the first duration; up to there the steps are fine


def hop_speeds_mps(mission: Mission, legs: int, leaving_mps: float, arriving_mps: float) -> Array:
    """The most that each leg of a hop can have, between these speeds of the legs beside it."""
    gained_mps = (mission.max_accel_mps2 or math.inf) * mission.slot_s * np.arange(1, legs + 1)
    fastest_mps = np.minimum(leaving_mps + gained_mps, arriving_mps + gained_mps[::-1])
    return np.minimum(fastest_mps, mission.max_speed_mps)


def hop_legs(mission: Mission, hops_m: Array, speeds_mps: Sequence[float]) -> Array:
    """[S + 1]: the fewest legs for each hop, between the speeds [S + 2] beside the hops."""
    hops = zip(hops_m, pairwise(speeds_mps), strict=True)
    return np.array([_legs_needed(mission, length_m, *speeds) for length_m, speeds in hops])


def _legs_needed(
    mission: Mission, length_m: float, leaving_mps: float, arriving_mps: float
) -> float:
    """The fewest that cover a hop; infinite if none do."""
    length_m *= 1 - TOLERANCE
    if length_m <= 0:
        return 0
    if math.isinf(length_m) or not mission.step_m:
        return math.inf
    fewest = math.ceil(length_m / mission.step_m)
    if mission.max_accel_mps2 is None or fewest > mission.slots:
        return fewest

    def covers(legs: int) -> bool:
        speeds_mps = hop_speeds_mps(mission, legs, leaving_mps, arriving_mps)
        return bool(speeds_mps.sum() * mission.slot_s >= length_m)

    return bisect_left(range(mission.slots + 1), True, lo=fewest, key=covers)


@lru_cache(maxsize=4)
def shortest_routes_m(scenario: Scenario) -> tuple[float, ...]:
    """For each UAV, a length over the ground that no route is under; infinite if there is none."""
    return tuple(float(_shortest_hops_m(scenario, uav).sum()) for uav in scenario.uavs)


def straight_route_m(uav: Uav) -> float:
    """The least that it would fly with nothing in its way."""
    return float(_hops_between_circles_m(uav).sum())


def earliest_arrivals(scenario: Scenario, uav: Uav) -> list[float]:
    """No flight reaches each stop, and then the end, in an earlier slot."""
    legs = _fewest_legs(scenario.mission, uav, _shortest_hops_m(scenario, uav))
    return _arrivals(scenario.mission, uav, legs.tolist())


def _fewest_legs(mission: Mission, uav: Uav, hops_m: Array) -> Array:
    """For each hop, if the UAV passes its stops at speed. A leg of a hold fits in the circle."""
    at_stops_mps = [
        2 * stop.radius_m / mission.slot_s if hold_slots(stop, mission) else math.inf
        for stop in uav.stops
    ]
    speeds_mps = [math.inf, *at_stops_mps, math.inf]
    for end, velocity_mps in zip((0, -1), uav.end_velocities_mps, strict=True):
        if velocity_mps is not None:
            speeds_mps[end] = math.hypot(*velocity_mps[:2])
    return hop_legs(mission, hops_m, speeds_mps)


@lru_cache(maxsize=2)  # each UAV that is short of time asks
def least_duration_s(scenario: Scenario, spare: float = 1.0) -> float | None:
    """The least in which each UAV can fly `spare` times its route, and halt at each stop.

    None if no duration would do. Holds and windows fall on whole slots, so a longer duration need
    not do as well, and the durations are tried in turn.
    """
    hops_m = [spare * _flown_hops_m(scenario, uav) for uav in scenario.uavs]
    for mission in _longer_missions(scenario, max(each.sum() for each in hops_m)):
        if all(_is_in_time(mission, *each) for each in zip(scenario.uavs, hops_m, strict=True)):
            return mission.duration_s
    return None


def itineraries(scenario: Scenario) -> list[Itinerary]:
    """Each UAV's, with no arrival so early or so late that the top speed rules it out."""
    found = []
    for uav in scenario.uavs:
        itinerary = Itinerary.of(scenario.mission, uav)
        if uav.stops:
            legs = _fewest_legs(scenario.mission, uav, _hops_between_circles_m(uav))
            legs = np.minimum(legs, scenario.mission.slots)
            earliest = np.array(_arrivals(scenario.mission, uav, legs.tolist())[:-1], np.intp)
            latest = _latest_arrivals(itinerary, legs, scenario.mission.slots)[:-1]
            itinerary = replace(itinerary, earliest=earliest, latest=latest)
        found.append(itinerary)
    return found


def touching_points(
    itinerary: Itinerary, start_m: Array, end_m: Array, airspace: Airspace | None = None
) -> Array:
    """[S + 2, 2]: a short route from the start to the end, with a point in each stop's circle."""
    points = np.vstack([start_m, itinerary.centres_m, end_m])
    for _ in range(_TIGHTENING_ROUNDS):
        for stop, centre in enumerate(itinerary.centres_m):
            before = points[stop] - centre
            chord = points[stop + 2] - points[stop]
            share = np.clip(-before @ chord / max(chord @ chord, LEAST_SQUARE_M2), 0, 1)
            nearest = before + share * chord
            pull = _TOUCH * itinerary.radii_m[stop] / (np.hypot(*nearest) + TINY)
            points[stop + 1] = centre + min(pull, 1) * nearest
    if airspace is not None:
        is_open = airspace.clear(points[1:-1], itinerary.centres_m)
        for stop in np.flatnonzero(~is_open).tolist():
            points[stop + 1] = airspace.nearest_open(itinerary.centres_m[stop])
    return points


def hop_lengths_m(points: Array, airspace: Airspace | None) -> Array:
    """What it takes to fly from each of some points [n, 2] to the next."""
    straight_m = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if airspace is None:
        return straight_m
    routes_m = np.array(
        [airspace.distance(*ends) for ends in pairwise(map(airspace.nearest_open, points))]
    )
    return np.where(routes_m > straight_m * (1 + ROUNDING), _ROUND_CORNERS * routes_m, straight_m)


def scheduled(itinerary: Itinerary, legs: Array, slots: int, shares: Array) -> Array:
    """[S + 1, 2]: the slots in which each hop begins and ends.

    Each takes the `legs` that it needs and its share of the spare time, as far as windows allow.
    """
    holds = np.append(itinerary.holds, 0)
    legs = np.minimum(legs, slots)
    latest = _latest_arrivals(itinerary, legs, slots)
    earliest = np.append(itinerary.earliest, slots - 1)
    spare = slots - 1 - legs.sum() - holds.sum()
    wanted = np.rint(np.cumsum(legs + holds + spare * shares) - holds)
    hops = np.zeros((len(holds), 2), int)
    departure = 0
    for hop, hold in enumerate(holds):
        arrival = max(wanted[hop], departure + legs[hop]) if spare >= 0 else wanted[hop]
        arrival = max(min(arrival, latest[hop]), earliest[hop], departure)
        hops[hop] = departure, min(arrival, slots - 1)
        departure = min(hops[hop, 1] + hold, slots - 1)
    return hops


def _latest_arrivals(itinerary: Itinerary, legs: Array, slots: int) -> Indices:
    """The last slot for each stop, and then for the end, if each hop takes so many legs."""
    latest = np.append(itinerary.latest, slots - 1)
    for stop in reversed(range(len(itinerary))):
        latest[stop] = min(latest[stop], latest[stop + 1] - legs[stop + 1] - itinerary.holds[stop])
    return latest


def halting_speeds_mps(
    mission: Mission, itinerary: Itinerary, ends_mps: Sequence[float] = (math.inf, math.inf)
) -> list[float]:
    """[S + 2]: the speeds beside a route's hops, if the UAV halts at each stop.

    With no hold, the legs to and from a stop share one slot's change of velocity.
    """
    half_a_change_mps = (mission.max_accel_mps2 or 0.0) * mission.slot_s / 2
    return [ends_mps[0], *np.where(itinerary.holds, 0.0, -half_a_change_mps), ends_mps[1]]


def direct_paths(scenario: Scenario) -> Array:
    """[N, K, 3]: straight lines by way of the stops, as evenly as the top acceleration allows."""
    mission = scenario.mission
    paths = straight_lines(scenario)
    for k, uav in enumerate(scenario.uavs):
        if uav.only_crosses:
            continue
        itinerary = Itinerary.of(mission, uav)
        points = touching_points(itinerary, *paths[[0, -1], k])
        hops_m = hop_lengths_m(points, None)
        speeds_mps = halting_speeds_mps(mission, itinerary, _end_speeds_mps(uav, points))
        legs = hop_legs(mission, hops_m, speeds_mps)
        hops = scheduled(itinerary, legs, mission.slots, hops_m / (hops_m.sum() + TINY))
        for hop, (first, last) in enumerate(hops):
            shares = _paced(mission, hops_m[hop], last - first, *speeds_mps[hop : hop + 2])
            paths[first + 1 : -1, k] = points[hop + 1]
            paths[first + 1 : last, k] = points[hop] + np.outer(
                shares, points[hop + 1] - points[hop]
            )
    return at_altitude(scenario, paths)


def _paced(mission: Mission, length_m: float, legs: int, *beside_mps: float) -> Array:
    """[legs − 1]: the share of a hop that is flown by each slot within it."""
    fastest_m = mission.slot_s * hop_speeds_mps(mission, legs, *beside_mps)
    if legs < 2 or not fastest_m.any():
        return np.zeros(max(legs - 1, 0))
    cruises_m = np.append(0, np.sort(fastest_m))
    covered_m = cruises_m.cumsum() + cruises_m * np.arange(legs, -1, -1)
    flown_m = np.minimum(fastest_m, np.interp(length_m, covered_m, cruises_m)).cumsum()
    return flown_m[:-1] / (flown_m[-1] + TINY)


def _end_speeds_mps(uav: Uav, points: Array) -> list[float]:
    """The stated velocities' parts along a route's first hop and its last; infinite if free."""
    ways = points[1] - points[0], points[-1] - points[-2]
    return [
        math.inf if velocity is None else max(way @ velocity[:2] / (np.hypot(*way) + TINY), 0.0)
        for way, velocity in zip(ways, uav.end_velocities_mps, strict=True)
    ]


def _circles(uav: Uav) -> tuple[Array, Array]:
    """The centres [S + 2, 2] of its start, its stops and its end, and their radii."""
    centres_m = [uav.start_m, *(stop.position_m for stop in uav.stops), uav.end_m]
    return np.array(centres_m), np.array([0.0, *(stop.radius_m for stop in uav.stops), 0.0])


def _hops_between_circles_m(uav: Uav) -> Array:
    centres_m, radii_m = _circles(uav)
    return np.maximum(hop_lengths_m(centres_m, None) - radii_m[:-1] - radii_m[1:], 0)


def _shortest_hops_m(scenario: Scenario, uav: Uav) -> Array:
    """Obstacles count where they reach above the UAV's range, and touch neither end of a hop."""
    hops_m = _hops_between_circles_m(uav)
    if obstacles := obstacles_above(scenario, uav.altitudes_m[1]):
        centres_m, radii_m = _circles(uav)
        on_the_ground = np.pad(centres_m, ((0, 0), (0, 1)))[:, None]
        gaps_m = [nearest_obstacle(obstacles, point, point)[1] for point in on_the_ground]
        is_clear = np.array(gaps_m) >= radii_m - ROUNDING
        for hop in np.flatnonzero(
            is_clear[:-1] & is_clear[1:] & (hops_m <= scenario.mission.reach_m)
        ):
            route_m = Airspace.of(obstacles, inscribed=True).distance(*centres_m[hop : hop + 2])
            hops_m[hop] = max(route_m - radii_m[hop : hop + 2].sum(), 0.0)
    return hops_m


def _flown_hops_m(scenario: Scenario, uav: Uav) -> Array:
    """Lengths that are enough for each hop, with the way that a stated velocity overshoots."""
    mission = scenario.mission
    airspace = Airspace.at(scenario, uav.altitudes_m[1])
    start_m, end_m = np.array([uav.start_m, uav.end_m])
    points = touching_points(Itinerary.of(mission, uav), start_m, end_m, airspace)
    hops_m = hop_lengths_m(points, airspace)
    for end, velocity_mps in zip((0, -1), uav.end_velocities_mps, strict=True):
        if velocity_mps is not None and mission.max_accel_mps2:
            speed_mps = math.hypot(*velocity_mps)
            aside_mps = speed_mps - _end_speeds_mps(uav, points)[end]
            hops_m[end] += aside_mps * mission.max_speed_mps / mission.max_accel_mps2
            hops_m[end] += aside_mps * speed_mps / (2 * mission.max_accel_mps2)
    return hops_m


def _arrivals(mission: Mission, uav: Uav, legs: list[float]) -> list[float]:
    """The slot at each stop, and then at the end, if each hop takes so many legs."""
    arrivals = []
    departure = 0.0
    for stop, hop in zip(uav.stops, legs, strict=False):
        arrivals.append(max(departure + hop, window_slots(stop, mission)[0]))
        departure = arrivals[-1] + hold_slots(stop, mission)
    (*_, first_m), (*_, last_m) = uav.ends_m
    climbing = abs(last_m - first_m) / (mission.max_climb_mps * mission.slot_s)
    return [*arrivals, max(departure + legs[-1], math.ceil(climbing * (1 - TOLERANCE)))]


def _is_in_time(mission: Mission, uav: Uav, hops_m: Array) -> bool:
    itinerary = Itinerary.of(mission, uav)
    speeds_mps = halting_speeds_mps(mission, itinerary, _end_speeds_mps(uav, _circles(uav)[0]))
    *arrivals, end = _arrivals(mission, uav, hop_legs(mission, hops_m, speeds_mps).tolist())
    return end < mission.slots and bool((arrivals <= itinerary.latest).all())


def _longer_missions(scenario: Scenario, longest_route_m: float) -> Iterator[Mission]:
    """From a duration that is surely too short, upward in steps of a second or of 1% at first."""
    mission = scenario.mission
    if not mission.max_speed_mps or math.isinf(longest_route_m):
        return
    needs_s = [mission.duration_s, longest_route_m / mission.max_speed_mps]
    for uav in scenario.uavs:
        needs_s.append(sum(stop.hold_s for stop in uav.stops))
        needs_s += [stop.window_s[0] for stop in uav.stops if stop.window_s]
        needs_s.append(abs(uav.ends_m[1][2] - uav.altitude_m) / mission.max_climb_mps)
    duration_s = math.ceil(max(needs_s))
    limit_s = spec_of(scenario, "mission.duration_s").high
    fine_until_s = _FINE_STRETCH * duration_s
    while duration_s <= limit_s:
        yield replace(mission, duration_s=duration_s)
        step = _DURATION_STEP if duration_s < fine_until_s else _COARSE_STEP
        duration_s = max(duration_s + 1, math.floor(duration_s * step))
