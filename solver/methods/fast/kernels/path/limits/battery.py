"""The batteries. A leg's energy is not convex in the leg, so a parabola over it stands in."""

import math
from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.path.limits import ROUNDING, PathLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import Rows, Stencil, point, spend
from skyslot.solver.methods.fast.kernels.vectors import Vector, minus
from skyslot.solver.methods.fast.native.records import Floats1, Floats3, kernel, stage
from skyslot.solver.model.energy import JOULES_PER_WH, power_curve
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


class BatteryLimit(PathLimit):
    """The energy that is left at each point is one more variable, which keeps the rows local."""

    capacity: Floats1  # [K] joules for the legs in hand; infinite with no battery
    slot_s: float
    blade_power: float
    induced_power: float
    tip_speed: float
    induced_speed: float
    drag: float
    weight: float  # 0 if no altitude is free
    curvature: float  # the most that a leg's joules have, per square metre
    metres_per_joule: float  # puts these rows on the scale of the others
    margin: float

    @property
    def spends(self) -> bool:
        return True

    def within(self, path: Array, first: int, last: int) -> PathLimit:
        def joules(part: Array) -> Array:
            return np.array([_total(self, part, k) for k in range(part.shape[1])])

        elsewhere = joules(path[: first + 1]) + joules(path[last - 1 :])
        return replace(self, capacity=self.capacity - elsewhere)

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation, scale = 0.0, self.metres_per_joule
        for k in range(uavs):
            legs = 0
            for n in range(1, slots if self.capacity[k] < math.inf else 0):
                legs += rows.movable[n * uavs + k] or rows.movable[(n - 1) * uavs + k]
            if legs == 0:
                continue
            excess = scale * (_total(self, path, k) - self.capacity[k])
            violation += max(excess - ROUNDING, 0.0)
            for n in range(1, slots):
                leg = minus(point(path, n, k), point(path, n - 1, k))
                _, level_slope, rounded_climb = _leg_energy(self, leg)
                vertical = 0.5 * scale * self.weight / rounded_climb
                slope = (
                    scale * level_slope * leg[0],
                    scale * level_slope * leg[1],
                    vertical * leg[2],
                )
                stencil = Stencil((n * uavs + k, (n - 1) * uavs + k, 0), (1.0, -1.0, 0.0))
                spend(
                    rows,
                    stencil,
                    excess / legs + self.margin,
                    slope,
                    (scale * self.curvature, vertical),
                )
        return violation


@kernel
def _total(battery: BatteryLimit, path: Floats3, k: int) -> float:
    joules = 0.0
    for n in range(1, len(path)):
        joules += _leg_energy(battery, minus(point(path, n, k), point(path, n - 1, k)))[0]
    return joules


@kernel
def _leg_energy(battery: BatteryLimit, leg: Vector) -> tuple[float, float, float]:
    """The joules; their gradient over the ground, divided by the leg; and |climb|, rounded off.

    A flight ends as high as it began, so its climbs are half of all its changes of altitude.
    """
    squared = (leg[0] * leg[0] + leg[1] * leg[1]) / (battery.slot_s * battery.slot_s)
    ratio = squared / (2.0 * battery.induced_speed * battery.induced_speed)
    root, speed = math.sqrt(1.0 + ratio * ratio), math.sqrt(squared)
    blades, induced = (
        3.0 * battery.blade_power / battery.tip_speed**2,
        battery.induced_power / math.sqrt(root + ratio),
    )
    power = battery.blade_power + blades * squared + induced + battery.drag * squared * speed
    slope = (
        2.0 * blades
        - induced / (2.0 * root * battery.induced_speed**2)
        + 3.0 * battery.drag * speed
    )
    climb = math.sqrt(leg[2] * leg[2] + tuning.CLIMB_ROUNDING_M**2)
    return battery.slot_s * power + 0.5 * battery.weight * climb, slope / battery.slot_s, climb


def build(scenario: Scenario, scales: Scales) -> PathLimit | None:
    capacity = JOULES_PER_WH * np.array([uav.battery_wh or math.inf for uav in scenario.uavs])
    airframe, mission = scenario.airframe, scenario.mission
    if np.isinf(capacity).all() or not mission.step_m:
        return None
    speeds, power = power_curve(scenario)
    along, across = np.diff(power, 2) / speeds[1] ** 2, np.diff(power) / speeds[1] / speeds[1:]
    return BatteryLimit(
        capacity=capacity,
        slot_s=mission.slot_s,
        blade_power=airframe.blade_power_w,
        induced_power=airframe.induced_power_w,
        tip_speed=airframe.tip_speed_mps,
        induced_speed=airframe.induced_speed_mps,
        drag=airframe.drag_kg_per_m,
        weight=airframe.weight_n if scenario.free_altitude else 0.0,
        curvature=1.01 * max(along.max(), across.max(), 1e-9) / mission.slot_s,
        metres_per_joule=mission.max_speed_mps / power.max(),
        margin=scales.margin,
    )
