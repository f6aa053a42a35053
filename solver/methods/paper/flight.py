"""The flight constraints on a move. Each is convex, or a convex restriction tight at its centre.

A margin is concave in the move, has no unit, and must not be negative.
"""

import cvxpy as cp
import numpy as np

from skyslot.solver.methods.paper.displacement import Displacement, within_unit_discs
from skyslot.solver.methods.paper.surrogate import Mask
from skyslot.solver.methods.paper.zones import zone_margins
from skyslot.solver.model.energy import JOULES_PER_WH, induced_share


def flight_limits(move: Displacement) -> tuple[list[cp.Constraint], list[cp.Expression]]:
    """The constraints that a move can always keep, and the margins of all the others."""
    kept = [move.trust_region(), speed_limit(move)]
    margins = []
    for limit in (separation_margins, acceleration_margins, zone_margins):
        margins += limit(move)
    limited = np.array([uav.battery_wh is not None for uav in move.scenario.uavs])
    limited &= move.free.any(0)
    if limited.any():
        left, induced = battery_margins(move, limited)
        return [*kept, induced], [*margins, left]
    return kept, margins


def speed_limit(move: Displacement) -> cp.Constraint:
    """(23h), on the legs that can change."""
    changing = move.free[1:] | move.free[:-1]
    return within_unit_discs(move.differences(1, changing, move.scenario.mission.step_m))


def separation_margins(move: Displacement) -> list[cp.Expression]:
    """Left side less right side of (42), over D_min², for the pairs that can come that close."""
    slots, uavs, _ = move.centre.shape
    least = move.scenario.mission.min_separation_m
    free = move.free.ravel()
    first, second = np.triu_indices(uavs, 1)
    altitudes = np.array([uav.altitude_m for uav in move.scenario.uavs])
    needed = np.tile(least**2 - (altitudes[first] - altitudes[second]) ** 2, slots)
    i, j = ((uavs * np.arange(slots)[:, None] + uav).ravel() for uav in (first, second))
    apart = move.centre.reshape(-1, 2)[j] - move.centre.reshape(-1, 2)[i]
    gap = np.linalg.norm(apart, axis=1)
    near = (needed > 0) & (np.maximum(gap - 2 * move.radius_m.max(), 0) ** 2 < needed)
    if not (near := near & (free[i] | free[j])).any():
        return []
    slope = 2 * apart[near] / least**2
    change = move.along(slope, j[near]) - move.along(slope, i[near])
    return [(gap[near] ** 2 - needed[near]) / least**2 + change]


def acceleration_margins(move: Displacement) -> list[cp.Expression]:
    """A norm of second differences, so it is convex as it stands."""
    mission = move.scenario.mission
    if mission.max_accel_mps2 is None:
        return []
    largest_turn_m = mission.max_accel_mps2 * mission.slot_s**2
    margins = [1 - cp.norm(move.differences(2, move.free[1:-1], largest_turn_m), axis=0)]
    for leg in (0, -1):
        for k, uav in enumerate(move.scenario.uavs):
            if velocity_mps := uav.end_velocities_mps[leg]:
                chosen = np.zeros_like(move.free[1:])
                chosen[leg, k] = True
                beside = np.multiply(velocity_mps, mission.slot_s / largest_turn_m)
                turn = move.differences(1, chosen, largest_turn_m)[:, 0] - beside[:2]
                margins.append(1 - cp.norm(cp.hstack([turn, beside[2:]])))
    return margins


def battery_margins(move: Displacement, uavs: Mask) -> tuple[cp.Expression, cp.Constraint]:
    """The share that is left of these UAVs' batteries, and the bound on their induced power.

    That power is P_i·y, where 1/y² = y² + v²/v₀². With the right side replaced by its tangent,
    y can only be too large (Zeng, Xu and Zhang, 2019). The other terms are convex.
    """
    scenario = move.scenario
    mission = scenario.mission
    airframe = scenario.airframe
    top_mps = scenario.mission.max_speed_mps
    own = np.tile(uavs, (mission.slots - 1, 1))
    velocity = move.differences(1, own, mission.step_m)  # as a share of the top speed
    present = np.diff(move.centre, axis=0)[own].T / mission.step_m
    squared = (present**2).sum(0)
    share = induced_share(airframe, top_mps * np.sqrt(squared))
    growth = cp.Variable(len(share))  # y, over its present value
    tangent = 2 * cp.sum(cp.multiply(present, velocity), axis=0) - squared
    induced = cp.power(growth, -2) <= cp.multiply(share**4, 2 * growth - 1) + cp.multiply(
        (share * top_mps / airframe.induced_speed_mps) ** 2, tangent
    )
    speed = cp.norm(velocity, axis=0)
    watts = (
        airframe.blade_power_w * (1 + 3 * (top_mps / airframe.tip_speed_mps) ** 2 * speed**2)
        + cp.multiply(airframe.induced_power_w * share, growth)
        + airframe.drag_kg_per_m * top_mps**3 * speed**3
    )
    batteries_j = (
        JOULES_PER_WH * np.array([uav.battery_wh or np.inf for uav in scenario.uavs])[uavs]
    )
    return 1 - np.tile(np.diag(mission.slot_s / batteries_j), len(own)) @ watts, induced
