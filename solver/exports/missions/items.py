"""One UAV's path as MAVLink mission items, with the plan's speeds and waits."""

from dataclasses import dataclass, field, replace

import numpy as np

from skyslot.solver.geo.projection import Projection
from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import Mission

WAYPOINT = 16
TAKE_OFF = 22
DELAY = 93
CHANGE_SPEED = 178  # MAV_CMD
ABSOLUTE = 0
NO_POSITION = 2
ABOVE_HOME = 3  # MAV_FRAME
GROUND_SPEED = 1
CLIMB_SPEED = 2
DESCENT_SPEED = 3  # SPEED_TYPE

DEGREE_DIGITS = 7  # all that MAVLink carries; about 1 cm
ALTITUDE_DIGITS = 2
SAME_PLACE_M = 0.03
ACCEPTANCE_M = 2.0  # PX4 would read 0 as 10 m
CORNER_CUT_M = 1.0  # a turn that begins at that radius strays less than this from its legs
SLOWEST_MPS = 0.2  # autopilots ignore a speed of 0 and raise very low ones


@dataclass(frozen=True)
class Waypoint:
    """Fly here, then wait for `hold_s`. The leg has a speed for each way in which it moves."""

    latitude: float
    longitude: float
    altitude_m: float
    acceptance_m: float
    hold_s: float = 0.0
    speeds_mps: dict[int, float] = field(default_factory=dict)  # by SPEED_TYPE


@dataclass(frozen=True)
class Item:
    """A mission item. Of its seven parameters, None leaves the choice to the autopilot."""

    command: int
    frame: int
    params: tuple[float | None, ...]


def waypoints(
    path_m: Array, legs_s: Array, radii_m: Array, mission: Mission, projection: Projection
) -> list[Waypoint]:
    """Along a path [n, 3], with its legs' times [n − 1] and its points' acceptance radii [n]."""
    degrees = projection.to_degrees(path_m[:, :2]).round(DEGREE_DIGITS)
    # Legs are measured between the rounded points, since those are what will be flown.
    flown = projection.to_metres(degrees)
    altitudes = path_m[:, 2].round(ALTITUDE_DIGITS).tolist()
    start, *later = degrees.tolist()
    route = [Waypoint(start[0], start[1], altitudes[0], float(radii_m[0]))]
    here = flown[0]
    legs = zip(flown[1:], later, altitudes[1:], legs_s.tolist(), radii_m[1:], strict=True)
    for point, place, altitude_m, leg_s, radius_m in legs:
        last = replace(route[-1], acceptance_m=float(radius_m))
        moves = []  # of each move: its SPEED_TYPE, length and top speed
        if (length := float(np.linalg.norm(point - here))) >= SAME_PLACE_M:
            moves.append((GROUND_SPEED, length, mission.max_speed_mps))
            last = replace(last, latitude=place[0], longitude=place[1])
            here = point
        if abs(rise := altitude_m - last.altitude_m) >= SAME_PLACE_M:
            kind = CLIMB_SPEED if rise > 0 else DESCENT_SPEED
            moves.append((kind, abs(rise), mission.max_climb_mps))
            last = replace(last, altitude_m=altitude_m)
        if not moves:
            radius_m = min(last.acceptance_m, route[-1].acceptance_m)
            route[-1] = replace(last, acceptance_m=radius_m, hold_s=round(last.hold_s + leg_s, 6))
            continue
        speeds = {}
        flying_s = 0.0
        for kind, distance, top in moves:
            speed = max(distance / leg_s, min(SLOWEST_MPS, top))
            speeds[kind] = min(round(speed, 4), top)
            flying_s = max(flying_s, distance / speed)
        route.append(replace(last, hold_s=abs(round(leg_s - flying_s, 6)), speeds_mps=speeds))
    return route


def mission_items(route: list[Waypoint]) -> list[Item]:
    """A take-off, then each waypoint, with any change of speed and any wait.

    A wait is an item of its own, since ArduPilot cuts a waypoint's hold to whole seconds.
    PX4 takes any speed as that over the ground, so the true one follows each climb or descent's.
    """
    items = list[Item]()
    speeds = dict[int, float]()
    for waypoint in route:
        place = waypoint.latitude, waypoint.longitude, waypoint.altitude_m
        if not items:
            items.append(Item(TAKE_OFF, ABOVE_HOME, (0, 0, 0, None, *place)))
        for kind, speed in sorted(waypoint.speeds_mps.items(), reverse=True):
            if speed != speeds.get(kind):
                speeds.pop(GROUND_SPEED, None)
                speeds[kind] = speed
                items.append(Item(CHANGE_SPEED, NO_POSITION, (kind, speed, -1, 0, 0, 0, 0)))
        items.append(Item(WAYPOINT, ABOVE_HOME, (0, waypoint.acceptance_m, 0, None, *place)))
        if waypoint.hold_s:
            items.append(Item(DELAY, NO_POSITION, (waypoint.hold_s, -1, -1, -1, 0, 0, 0)))
    return items
