"""How long ArduPilot and PX4 take over a route, estimated from their default limits."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from skyslot.solver.exports.missions.items import (
    CLIMB_SPEED,
    DESCENT_SPEED,
    GROUND_SPEED,
    Waypoint,
)
from skyslot.solver.geo.projection import Projection
from skyslot.solver.plan import Array


@dataclass(frozen=True)
class Autopilot:
    name: str
    accel_mps2: float
    jerk_mps3: float
    top_speeds_mps: dict[int, float]  # by SPEED_TYPE
    most_items: int
    obeyed: tuple[int, ...]  # the SPEED_TYPEs that a mission can set

    def speed_mps(self, kind: int, asked_mps: float) -> float:
        """What it flies at."""
        top_mps = self.top_speeds_mps.get(kind, math.inf)
        return min(asked_mps, top_mps) if kind in self.obeyed else top_mps

    def ramp_s(self, change_mps: float) -> float:
        """The time that a change of speed takes."""
        build_up_s = self.accel_mps2 / self.jerk_mps3
        if change_mps < self.accel_mps2 * build_up_s:
            return 2 * math.sqrt(change_mps / self.jerk_mps3)
        return change_mps / self.accel_mps2 + build_up_s


_PX4_TOP_SPEEDS_MPS = {GROUND_SPEED: 12.0, CLIMB_SPEED: 3.0, DESCENT_SPEED: 1.5}
ARDUPILOT = Autopilot("ArduPilot", 2.5, 1.0, {}, 650, (GROUND_SPEED, CLIMB_SPEED, DESCENT_SPEED))
PX4 = Autopilot("PX4", 3.0, 4.0, _PX4_TOP_SPEEDS_MPS, 500, (GROUND_SPEED,))


def ardupilot_duration_s(route: list[Waypoint], projection: Projection) -> float:
    """Each leg is an S-curve from rest to rest. It overlaps the next, less so at a sharp turn."""
    lengths, speeds, turns = _legs(route, projection, ARDUPILOT)
    total_s = sum(waypoint.hold_s for waypoint in route)
    for length, speed, turn in zip(lengths, speeds, turns[1:], strict=True):
        if speed * ARDUPILOT.ramp_s(speed) > length:
            speed = brentq(lambda v, far: v * ARDUPILOT.ramp_s(v) - far, 0, speed, (length,))
        total_s += length / speed + ARDUPILOT.ramp_s(speed) * math.sin(turn / 2) ** 2
    return total_s


def px4_duration_s(route: list[Waypoint], projection: Projection) -> float:
    """It slows for each corner, to the speed of an arc that begins at the acceptance radius."""
    lengths, speeds, turns = _legs(route, projection, PX4)
    accel = PX4.accel_mps2
    total_s = sum(waypoint.hold_s for waypoint in route)
    radii_m = np.array([waypoint.acceptance_m for waypoint in route])
    corners = np.sqrt(accel * radii_m * np.tan((np.pi - turns) / 2))
    corners = np.minimum(corners, np.minimum(np.append(0, speeds), np.append(speeds, 0)))
    for order, step in ((range(len(lengths)), 1), (reversed(range(len(lengths))), 0)):
        for n in order:
            reach = math.sqrt(corners[n + 1 - step] ** 2 + 2 * accel * lengths[n])
            corners[n + step] = min(corners[n + step], reach)
    for length, speed, *ends in zip(lengths, speeds, corners[:-1], corners[1:], strict=True):
        peak = min(speed, math.sqrt(accel * length + np.square(ends).mean()))
        changes = np.maximum(peak - np.array(ends), 0)
        total_s += (length + sum(PX4.ramp_s(each) * each / 2 for each in changes)) / peak
    return total_s


def _legs(route: list[Waypoint], projection: Projection, pilot: Autopilot) -> tuple[Array, ...]:
    """Each leg's length and speed, and the turn at each waypoint in radians: π where it rests."""
    level = projection.to_metres([(waypoint.latitude, waypoint.longitude) for waypoint in route])
    moves = np.diff(np.column_stack([level, [waypoint.altitude_m for waypoint in route]]), axis=0)
    seconds = [
        max(
            (np.hypot(*move[:2]) if kind == GROUND_SPEED else abs(move[2]))
            / pilot.speed_mps(kind, speed)
            for kind, speed in waypoint.speeds_mps.items()
        )
        for move, waypoint in zip(moves, route[1:], strict=True)
    ]
    lengths = np.linalg.norm(moves, axis=1)
    turns = np.full(len(route), np.pi)
    cosines = (moves[:-1] * moves[1:]).sum(1) / (lengths[:-1] * lengths[1:])
    waits = np.array([waypoint.hold_s > 0 for waypoint in route[1:-1]], bool)
    turns[1:-1] = np.where(waits, np.pi, np.arccos(cosines.clip(-1, 1)))
    return lengths, lengths / np.array(seconds), turns
