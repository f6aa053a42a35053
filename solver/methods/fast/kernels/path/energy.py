"""The energy of a leg. It is not convex in the leg, so a step uses a parabola that lies over it."""

import math

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.path.rows import point
from skyslot.solver.methods.fast.kernels.vectors import Vector, minus
from skyslot.solver.methods.fast.native.records import Floats3, Record, kernel
from skyslot.solver.model.energy import power_curve
from skyslot.solver.scenario.tables import Scenario


class LegEnergy(Record):
    """The scenario's airframe, for legs of one slot."""

    slot_s: float
    blade_power: float
    induced_power: float
    tip_speed: float
    induced_speed: float
    drag: float
    weight: float  # 0 if no altitude is free
    curvature: float  # the most that a leg's joules have, per square metre

    @classmethod
    def of(cls, scenario: Scenario) -> "LegEnergy":
        airframe = scenario.airframe
        speeds, power = power_curve(scenario)
        curvature = 1e-9
        if speeds[1] > 0:
            along = np.diff(power, 2) / speeds[1] ** 2
            across = np.diff(power) / speeds[1] / speeds[1:]
            curvature = max(along.max(), across.max(), curvature)
        return cls(
            slot_s=scenario.mission.slot_s,
            blade_power=airframe.blade_power_w,
            induced_power=airframe.induced_power_w,
            tip_speed=airframe.tip_speed_mps,
            induced_speed=airframe.induced_speed_mps,
            drag=airframe.drag_kg_per_m,
            weight=airframe.weight_n if scenario.free_altitude else 0.0,
            curvature=1.01 * curvature / scenario.mission.slot_s,
        )


@kernel
def path_energy(airframe: LegEnergy, path: Floats3, k: int) -> float:
    """The joules of UAV k's legs."""
    joules = 0.5 * airframe.weight * (path[-1, k, 2] - path[0, k, 2])
    for n in range(1, len(path)):
        joules += leg_energy(airframe, minus(point(path, n, k), point(path, n - 1, k)))[0]
    return joules


@kernel
def leg_energy(airframe: LegEnergy, leg: Vector) -> tuple[float, float, float]:
    """The joules; their gradient over the ground, divided by the leg; and |climb|, rounded off.

    It pays for half of each change of altitude. `path_energy` adds half of the net climb.
    """
    squared = (leg[0] * leg[0] + leg[1] * leg[1]) / (airframe.slot_s * airframe.slot_s)
    ratio = squared / (2.0 * airframe.induced_speed * airframe.induced_speed)
    root = math.sqrt(1.0 + ratio * ratio)
    speed = math.sqrt(squared)
    blades = 3.0 * airframe.blade_power / airframe.tip_speed**2
    induced = airframe.induced_power / math.sqrt(root + ratio)
    power = airframe.blade_power + blades * squared + induced + airframe.drag * squared * speed
    slope = (
        2.0 * blades
        - induced / (2.0 * root * airframe.induced_speed**2)
        + 3.0 * airframe.drag * speed
    )
    climb = math.sqrt(leg[2] * leg[2] + tuning.CLIMB_ROUNDING_M**2)
    return airframe.slot_s * power + 0.5 * airframe.weight * climb, slope / airframe.slot_s, climb
