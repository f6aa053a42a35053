"""When a result's UAVs are at their stops, for the window, the figures and the terminal."""

from functools import lru_cache
from typing import NamedTuple

from skyslot.solver import Result
from skyslot.solver.model.checks import TOLERANCE
from skyslot.solver.model.stops import visits


class Arrival(NamedTuple):
    """A stop that is made. Everything counts from 0."""

    uav: int
    stop: int
    first_slot: int
    last_slot: int  # of its hold


@lru_cache(maxsize=2)  # playback asks at every frame
def arrivals(result: Result) -> list[Arrival]:
    """UAV by UAV, in order. A stop that the plan misses has none."""
    scenario = result.scenario
    return [
        Arrival(uav, stop, visit.arrival, visit.departure)
        for uav, made in enumerate(visits(scenario, result.plan.positions_m))
        for stop, visit in enumerate(made)
        if visit.distance_m <= scenario.uavs[uav].stops[stop].radius_m * (1 + TOLERANCE)
    ]


def stops_in_slot(result: Result, slot: int) -> dict[int, str]:
    """For each UAV that is at a stop in this slot, words such as "at stop 2"."""
    now = [each for each in arrivals(result) if each.first_slot <= slot <= each.last_slot]
    return {each.uav: f"at stop {each.stop + 1}" for each in now}


def flight_tags(result: Result, slot: int, altitudes_m: list[float]) -> dict[int, str]:
    """What playback writes beside UAVs: the altitude if it is free, and the stop if at one."""
    stops = stops_in_slot(result, slot)
    tags = {}
    for row, (uav, altitude_m) in enumerate(zip(result.scenario.uavs, altitudes_m, strict=True)):
        words = [f"{altitude_m:.0f} m" if uav.altitude_range_m else "", stops.get(row)]
        if any(words):
            tags[row] = ", ".join(filter(None, words))
    return tags
