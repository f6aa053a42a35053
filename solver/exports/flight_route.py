"""One UAV's path as MAVLink mission items, with speeds and holds that keep the plan's timing."""

from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.geo.projection import Projection
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Mission

WAYPOINT, TAKE_OFF, CHANGE_SPEED = 16, 22, 178  # MAV_CMD
ABSOLUTE, NO_POSITION, ABOVE_HOME = 0, 2, 3  # MAV_FRAME

DEGREE_DIGITS = 7  # all that MAVLink carries; about 1 cm
SAME_PLACE_M = 0.03
SLOWEST_MPS = 0.2  # autopilots ignore a speed of 0 and raise very low ones


@dataclass(frozen=True)
class Stop:
    """Fly here at `speed_mps` (None at the start), then wait for `hold_s`."""

    latitude: float
    longitude: float
    speed_mps: float | None
    hold_s: float


@dataclass(frozen=True)
class Item:
    """A mission item. Of its seven parameters, None leaves the choice to the autopilot."""

    command: int
    frame: int
    params: tuple[float | None, ...]


def stops(path_m: Array, mission: Mission, projection: Projection) -> list[Stop]:
    """Stops that put the UAV at `path_m[n]` [N, 2] at time n·τ."""
    slot_s, top = mission.slot_s, mission.max_speed_mps
    degrees = projection.to_degrees(path_m).round(DEGREE_DIGITS)
    # Legs are measured between the rounded points, since those are what will be flown.
    flown = projection.to_metres(degrees)
    start, *later = degrees.tolist()
    route, here = [Stop(start[0], start[1], speed_mps=None, hold_s=0.0)], flown[0]
    for point, (latitude, longitude) in zip(flown[1:], later, strict=True):
        length = float(np.linalg.norm(point - here))
        if length < SAME_PLACE_M:
            route[-1] = replace(route[-1], hold_s=round(route[-1].hold_s + slot_s, 6))
            continue
        speed = max(length / slot_s, min(SLOWEST_MPS, top))
        hold = abs(round(slot_s - length / speed, 6))
        route.append(Stop(latitude, longitude, min(round(speed, 4), top), hold))
        here = point
    return route


def mission_items(route: list[Stop], altitude_m: float) -> list[Item]:
    """A take-off, then each stop as a waypoint, after a change of speed if its leg needs one."""
    start = route[0]
    items = [
        Item(TAKE_OFF, ABOVE_HOME, (0, 0, 0, None, start.latitude, start.longitude, altitude_m))
    ]
    speed = None
    for stop in route:
        if stop.speed_mps != speed:
            speed = stop.speed_mps
            items.append(Item(CHANGE_SPEED, NO_POSITION, (1, speed, -1, 0, 0, 0, 0)))
        place = stop.latitude, stop.longitude, altitude_m
        items.append(Item(WAYPOINT, ABOVE_HOME, (stop.hold_s, 0, 0, None, *place)))
    return items
