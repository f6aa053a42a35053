"""What a route over the ground leaves open: the altitudes, and how to wait on a small battery."""

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.airspace import least_altitudes_m
from skyslot.solver.model.energy import JOULES_PER_WH, power_curve
from skyslot.solver.plan import Array

_OVER_THE_TOP_M = 0.1


def altitudes(task: Task, uav: int, path: Array, wanted_m: float) -> Array:
    """Altitudes [N] for a path [N, 3]: near `wanted_m`, and in time to clear what lies under it."""
    mission = task.scenario.mission
    low, high = task.scenario.uavs[uav].altitudes_m
    if low == high:
        return path[:, 2]
    climb = tuning.CRUISE_SPEED * mission.max_climb_mps * mission.slot_s * np.arange(len(path))
    floor = np.minimum(least_altitudes_m(task.scenario, path[:, :2], high) + _OVER_THE_TOP_M, high)
    floor = np.maximum.accumulate(floor + climb) - climb
    floor = (np.maximum.accumulate(floor[::-1] + climb) - climb)[::-1]
    profile = np.maximum(floor, np.clip(wanted_m, low, high))
    profile = np.clip(profile, path[0, 2] - climb, path[0, 2] + climb)
    return np.clip(profile, path[-1, 2] - climb[::-1], path[-1, 2] + climb[::-1])


def climbing_delays(task: Task, uav: int, ground: Array, ends_m: Array) -> Array:
    """The slots [2] that a path [N, 2] lacks to climb from its first altitude, and to descend."""
    mission = task.scenario.mission
    _, high = task.scenario.uavs[uav].altitudes_m
    floor = least_altitudes_m(task.scenario, ground, high)
    rises_m = np.stack([floor, floor[::-1]]) - ends_m[:, None]
    needed = np.ceil(rises_m / (tuning.CRUISE_SPEED * mission.max_climb_mps * mission.slot_s))
    return np.maximum(needed - np.arange(len(ground)), 0).max(1).astype(int)


def cruise_leg_m(task: Task, uav: int) -> float:
    """The longest leg worth drawing: at the top speed, or at about what the battery can keep up."""
    if (power_w := _mean_power_w(task, uav)) is None:
        return tuning.CRUISE_SPEED * task.leg_m
    speeds, powers = power_curve(task.scenario)
    affordable = speeds[powers <= max(1.5 * power_w - 0.5 * powers.min(), powers.min())]
    return (
        tuning.CRUISE_SPEED * max(affordable.max(), speeds[-1] / 10) * task.scenario.mission.slot_s
    )


def steady_legs_m(task: Task, uav: int) -> Array:
    """The shortest and the longest leg [2] that the battery can keep up for the whole mission."""
    if (power_w := _mean_power_w(task, uav)) is None:
        return np.array([0, tuning.CRUISE_SPEED * task.leg_m])
    speeds, powers = power_curve(task.scenario)
    affordable = speeds[powers <= max(power_w, powers.min())]
    return tuning.CRUISE_SPEED * affordable[[0, -1]] * task.scenario.mission.slot_s


def loiter(task: Task, uav: int, path: Array) -> Array:
    """The path [N, 2] with its hovers turned into circles, if hovering would drain the battery."""
    if (power_w := _mean_power_w(task, uav)) is None:
        return path
    mission = task.scenario.mission
    speeds, powers = power_curve(task.scenario)
    speed = speeds[powers.argmin()]
    if powers[0] < tuning.HOVER_SHARE * power_w or not speed:
        return path
    turn = min((mission.max_accel_mps2 or np.inf) * mission.slot_s / speed, np.pi / 2)
    hovers = np.linalg.norm(np.diff(path, axis=0), axis=1) < 1e-6 * task.leg_m
    if (count := hovers.sum()) < 2:
        return path
    turn = 2 * np.pi * max(np.floor(count * turn / (2 * np.pi)), 1) / count  # whole circles
    angles = turn * np.append(0, hovers.cumsum())
    circle = np.stack([np.sin(angles), 1 - np.cos(angles)], axis=1)
    return path + speed * mission.slot_s / (2 * np.sin(turn / 2)) * circle


def _mean_power_w(task: Task, uav: int) -> float | None:
    """What the battery allows, or the objective favours; None if energy does not matter."""
    mission = task.scenario.mission
    powers_w = [task.requirements.objective.mean_power_w()]
    if battery_wh := task.scenario.uavs[uav].battery_wh:
        powers_w.append(JOULES_PER_WH * battery_wh / (mission.slot_s * (mission.slots - 1)))
    return min(filter(None, powers_w), default=None)
