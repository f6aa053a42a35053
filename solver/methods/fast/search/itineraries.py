"""A route by way of stops: a timetable is drawn, and then each hop as a route of its own."""

from collections.abc import Callable

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.routing import Airspace
from skyslot.solver.model.timetable import (
    halting_speeds_mps,
    hop_legs,
    hop_lengths_m,
    scheduled,
    touching_points,
)
from skyslot.solver.plan import Array
from skyslot.solver.support.floors import SMALL

Hop = Callable[[Array], Array | None]  # a UAV's route between its ends in the fleet's paths


def by_the_stops(
    task: Task,
    uav: int,
    airspace: Airspace | None,
    fleet: Array,
    place: Array | None,
    rng: np.random.Generator | None,
    draw: Hop,
    evenly: bool,
) -> Array | None:
    """Positions [slots, 2] between a UAV's ends in the fleet's paths; None if it is cut off."""
    itinerary = task.itineraries[uav]
    points = touching_points(itinerary, fleet[0, uav, :2], fleet[-1, uav, :2], airspace)
    if np.isinf(lengths_m := hop_lengths_m(points, airspace)).any():
        return None
    mission = task.scenario.mission
    legs = hop_legs(mission, lengths_m, halting_speeds_mps(mission, itinerary))
    shares = _shares(task, points, place, rng)
    if evenly or legs.sum() + itinerary.holds.sum() >= len(fleet):
        # With no time to halt, it keeps about one speed all the way.
        legs = np.ceil(hop_lengths_m(points, None) / task.leg_m)
        noise = rng.lognormal(0, tuning.HOP_NOISE, len(legs)) if rng else 1.0
        legs_flown = (len(fleet) - 1 - itinerary.holds.sum()) * _normalised(noise * lengths_m)
        shares = _normalised(np.maximum(legs_flown - legs, 0))
    hops = scheduled(itinerary, legs, len(fleet), shares)
    ground = np.empty((len(fleet), 2))
    for hop, (first, last) in enumerate(hops):
        ground[first:] = points[hop + 1]
        if last > first:
            between = fleet[first : last + 1].copy()
            between[[0, -1], uav, :2] = points[hop : hop + 2]
            between[-1, uav, 2] = between[0, uav, 2] = fleet[0, uav, 2]
            drawn = draw(between)
            line = np.linspace(points[hop], points[hop + 1], len(between))
            ground[first : last + 1] = line if drawn is None else drawn
    return ground


def _shares(
    task: Task, points: Array, place: Array | None, rng: np.random.Generator | None
) -> Array:
    """Each hop's share of the spare time. Most goes to the hops that pass nearest to the place."""
    lengths_m = np.linalg.norm(np.diff(points, axis=0), axis=1)
    if place is None:
        shares = lengths_m + task.leg_m
    else:
        away_m = np.linalg.norm(points - place[:2], axis=1)
        detours = (away_m[:-1] + away_m[1:] - lengths_m) / (tuning.HOP_DETOUR_LEGS * task.leg_m)
        shares = np.exp(detours.min() - detours)
    if rng is not None:
        shares = shares * rng.exponential(size=len(shares)) ** 2
    return _normalised(shares)


def _normalised(amounts: Array) -> Array:
    return (amounts + SMALL) / (amounts + SMALL).sum()
