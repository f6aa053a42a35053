"""The batteries."""

import math
from dataclasses import replace

import numpy as np

from skyslot.solver.methods.fast.kernels.path.energy import LegEnergy, leg_energy, path_energy
from skyslot.solver.methods.fast.kernels.path.limits import ROUNDING, PathLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import Rows, Stencil, point, spend
from skyslot.solver.methods.fast.kernels.vectors import minus
from skyslot.solver.methods.fast.native.records import Floats1, Floats3, stage
from skyslot.solver.model.energy import JOULES_PER_WH, power_curve
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


class BatteryLimit(PathLimit):
    """The energy that is left at each point is one more variable, which keeps the rows local."""

    capacity: Floats1  # [K] joules for the legs in hand; infinite with no battery
    airframe: LegEnergy
    metres_per_joule: float  # puts these rows on the scale of the others
    margin: float

    @property
    def spends(self) -> bool:
        return True

    def within(self, path: Array, first: int, last: int) -> PathLimit:
        def joules(part: Array) -> Array:
            return np.array([path_energy(self.airframe, part, k) for k in range(part.shape[1])])

        elsewhere = joules(path[: first + 1]) + joules(path[last - 1 :])
        return replace(self, capacity=self.capacity - elsewhere)

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation = 0.0
        scale = self.metres_per_joule
        for k in range(uavs):
            legs = 0
            if self.capacity[k] < math.inf:
                for n in range(1, slots):
                    legs += rows.movable[n * uavs + k] or rows.movable[(n - 1) * uavs + k]
            if legs == 0:
                continue
            excess = scale * (path_energy(self.airframe, path, k) - self.capacity[k])
            violation += max(excess - ROUNDING, 0.0)
            for n in range(1, slots):
                leg = minus(point(path, n, k), point(path, n - 1, k))
                _, level_slope, rounded_climb = leg_energy(self.airframe, leg)
                vertical = 0.5 * scale * self.airframe.weight / rounded_climb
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
                    (scale * self.airframe.curvature, vertical),
                )
        return violation


def build(scenario: Scenario, scales: Scales) -> PathLimit | None:
    capacity = JOULES_PER_WH * np.array([uav.battery_wh or math.inf for uav in scenario.uavs])
    mission = scenario.mission
    if np.isinf(capacity).all() or not mission.step_m:
        return None
    _, power = power_curve(scenario)
    return BatteryLimit(
        capacity=capacity,
        airframe=LegEnergy.of(scenario),
        metres_per_joule=mission.max_speed_mps / power.max(),
        margin=scales.margin,
    )
