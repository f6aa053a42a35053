"""A plan: the decision variables of problem (P1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.scenario.tables import Scenario

Array = NDArray[np.float64]

MOST_LISTED_POWERS = 1_000_000  # as text, these take up to 20 MB


@dataclass(frozen=True, eq=False)
class Plan:
    """Read-only arrays over N slots, M BSs, K UAVs and a Q × L scan grid.

    Attributes:
        positions_m: [N, K, 2] east and north.
        comm_power_w: [N, M, K] the data power from each BS to each UAV.
        sensing_power_w: [N, M, Q, L] the power of each scan beam.
        delta: [N] the share of each slot that is spent on the scan, from 0 to 1.
        altitudes_m: [N, K], or None if each UAV goes evenly from its first altitude to its last.
    """

    positions_m: Array
    comm_power_w: Array
    sensing_power_w: Array
    delta: Array
    altitudes_m: Array | None = None

    def __post_init__(self) -> None:
        if self.altitudes_m is None:
            del vars(self)["altitudes_m"]  # so that `vars` lists just the plan's arrays
        for name, values in vars(self).items():
            vars(self)[name] = _frozen(values)

    def is_large(self) -> bool:
        """Whether it has too many powers for a file to spell out each one."""
        return self.comm_power_w.size + self.sensing_power_w.size > MOST_LISTED_POWERS

    def is_finite(self) -> bool:
        """Whether every entry is a number."""
        return all(np.isfinite(array).all() for array in vars(self).values())

    def fits(self, scenario: Scenario) -> bool:
        """Whether the arrays have the shapes that the scenario calls for."""
        sizes = shapes(scenario, self.altitudes_m is not None)
        return all(getattr(self, key).shape == size for key, size in sizes.items())


def _frozen(values: Array) -> Array:
    """A read-only copy. One that is so already is shared, since a network's powers are large."""
    shared = isinstance(values, np.ndarray) and values.flags.owndata and not values.flags.writeable
    array = (np.asarray if shared else np.array)(values, dtype=float, order="C")
    array.flags.writeable = False
    return array


def shapes(scenario: Scenario, with_altitudes: bool = False) -> dict[str, tuple[int, ...]]:
    """The shape of each array in a plan for this scenario."""
    slots = scenario.mission.slots
    stations = len(scenario.base_stations)
    uavs = len(scenario.uavs)
    grid = scenario.sensing.zenith_beams, scenario.sensing.azimuth_beams
    return {
        "positions_m": (slots, uavs, 2),
        "comm_power_w": (slots, stations, uavs),
        "sensing_power_w": (slots, stations, *grid),
        "delta": (slots,),
        **({"altitudes_m": (slots, uavs)} if with_altitudes else {}),
    }


def straight_lines(scenario: Scenario) -> Array:
    """Positions [N, K, 2] at constant speed from each start to its end."""
    starts, ends = [u.start_m for u in scenario.uavs], [u.end_m for u in scenario.uavs]
    return np.linspace(starts, ends, scenario.mission.slots)


def at_altitude(scenario: Scenario, positions_m: Array) -> Array:
    """Positions [N, K, 2] as points [N, K, 3], each going evenly to its last altitude."""
    first_m, last_m = end_points(scenario)[..., 2]
    return np.dstack([positions_m, np.linspace(first_m, last_m, len(positions_m))])


def end_velocities_mps(scenario: Scenario) -> Array:
    """[2, K, 3]: the stated velocities before the first leg and after the last; NaN if free."""
    free = (np.nan,) * 3
    stated = [[each or free for each in uav.end_velocities_mps] for uav in scenario.uavs]
    return np.array(stated, float).swapaxes(0, 1).copy()


def velocity_changes_mps(scenario: Scenario, points_m: Array) -> Array:
    """[N, K]: by how much each slot changes a UAV's velocity; 0 at an end where that is free."""
    legs_mps = np.diff(points_m, axis=0) / scenario.mission.slot_s
    stated_mps = end_velocities_mps(scenario)
    before, after = np.where(np.isnan(stated_mps), legs_mps[[0, -1]], stated_mps)
    return np.linalg.norm(np.diff([before, *legs_mps, after], axis=0), axis=-1)


def end_points(scenario: Scenario) -> Array:
    """The UAVs' starts, and their ends, as [2, K, 3]."""
    return np.array([uav.ends_m for uav in scenario.uavs]).swapaxes(0, 1).copy()


def flown_points(scenario: Scenario, plan: Plan) -> Array:
    """Where a plan puts each UAV, as [N, K, 3]."""
    if plan.altitudes_m is None:
        return at_altitude(scenario, plan.positions_m)
    return np.dstack([plan.positions_m, plan.altitudes_m])


def altitude_ranges_m(scenario: Scenario) -> Array:
    """The lowest altitude that each UAV may take, and the highest, as [2, K]."""
    return np.array([uav.altitudes_m for uav in scenario.uavs]).T
