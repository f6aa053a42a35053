"""The energy of flight, for a rotary wing (Zeng, Xu and Zhang, 2019)."""

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import Airframe
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import TINY

JOULES_PER_WH = 3600.0

_SPEEDS = 2001  # at which the power curve is sampled


def propulsion_power_w(airframe: Airframe, speed_mps: Array) -> Array:
    """In level flight: the blades' profile power, the induced power, and the body's drag."""
    return (
        airframe.blade_power_w * (1 + 3 * (speed_mps / airframe.tip_speed_mps) ** 2)
        + airframe.induced_power_w * induced_share(airframe, speed_mps)
        + airframe.drag_kg_per_m * speed_mps**3
    )


def induced_share(airframe: Airframe, speed_mps: Array) -> Array:
    """The induced power, as a share of what it is in a hover."""
    ratio = speed_mps**2 / (2 * airframe.induced_speed_mps**2)
    return 1 / np.sqrt(np.hypot(1, ratio) + ratio)


def energy_used_wh(scenario: Scenario, points_m: Array) -> Array:
    """[N, K]: what each UAV has used on reaching each slot. A descent gives nothing back."""
    legs = np.diff(points_m, axis=0)
    slot_s = scenario.mission.slot_s
    airframe = scenario.airframe
    power_w = propulsion_power_w(airframe, np.linalg.norm(legs[..., :2], axis=-1) / slot_s)
    joules = slot_s * power_w + airframe.weight_n * np.maximum(legs[..., 2], 0)
    return np.pad(joules.cumsum(0), ((1, 0), (0, 0))) / JOULES_PER_WH


def power_curve(scenario: Scenario) -> tuple[Array, Array]:
    """Speeds from a hover to the top speed, and the power at each."""
    speeds = np.linspace(0, scenario.mission.max_speed_mps, _SPEEDS)
    return speeds, propulsion_power_w(scenario.airframe, speeds)


def least_energy_wh(scenario: Scenario, distance_m: float) -> float:
    """No flight that covers this distance in the mission's time uses less.

    Any rising line under the power curve, taken at the mean speed, gives such a bound.
    """
    flying_s = scenario.mission.slot_s * (scenario.mission.slots - 1)
    speeds, power_w = power_curve(scenario)
    slopes = np.maximum(np.diff(power_w)[::10] / max(speeds[1], TINY), 0)
    lines = (power_w - np.append(slopes, 0)[:, None] * (speeds - distance_m / flying_s)).min(1)
    between_samples_w = np.abs(np.diff(power_w, 2)).max()
    return float((lines.max() - between_samples_w) * flying_s / JOULES_PER_WH)
