"""Paths that nearly keep their limits, moved by as little as it takes to keep them."""

import numpy as np

from skyslot.solver.model import airspace
from skyslot.solver.model.checks import TOLERANCE
from skyslot.solver.model.geometry import distance_from_origin, pair_offsets
from skyslot.solver.plan import Array, altitude_ranges_m, end_points
from skyslot.solver.scenario.tables import Scenario

_MOST_STEPS = 60
_MOST_INNER_STEPS = 400
_CLOSE_ENOUGH_M = TOLERANCE / 2


def mended(scenario: Scenario, points_m: Array, reach_m: float) -> Array:
    """Points [N, K, 3] within `reach_m` of the given ones, or else those very points.

    It takes Gauss-Newton steps on the misses. Only the audit says whether the outcome is legal.
    """
    from scipy import optimize, sparse  # slow to load

    low_m, high_m = altitude_ranges_m(scenario)
    start_m = points_m.copy()
    start_m[[0, -1]] = end_points(scenario)
    start_m[..., 2] = start_m[..., 2].clip(low_m, high_m)
    free = np.zeros(points_m.shape, bool)
    free[1:-1] = True
    free[..., 2] &= low_m < high_m
    legs_m = points_m[:-1].reshape(-1, 3), points_m[1:].reshape(-1, 3)
    within_m = reach_m + scenario.mission.building_clearance_m
    near = [
        obstacle
        for obstacle in airspace.obstacles_near(scenario, low_m.min())
        if airspace.clearance(obstacle, *legs_m).min() < within_m
    ]

    def moved(moves_m: Array) -> Array:
        found_m = start_m.copy()
        found_m[free] += moves_m
        return found_m

    def misses(moves_m: Array) -> Array:
        misses_m = _misses_m(scenario, moved(moves_m), near).ravel()
        return misses_m if misses_m.max() > _CLOSE_ENOUGH_M else np.zeros_like(misses_m)

    moves_m = np.zeros(free.sum())
    first_m = _misses_m(scenario, start_m, near)
    if free.any() and 0 < first_m.max() <= 4 * reach_m:  # a bend counts a move four times
        slots = len(points_m)
        neighbours = sparse.diags_array([1.0] * 3, offsets=[-1, 0, 1], shape=(slots, slots))
        pattern = sparse.kron(neighbours, np.ones((first_m.shape[1], free[0].size)), "csc")
        moves_m = optimize.least_squares(
            misses,
            moves_m,
            jac_sparsity=pattern[:, free.ravel()],
            gtol=_CLOSE_ENOUGH_M / 1000,
            max_nfev=_MOST_STEPS,
            tr_options={"regularize": False, "maxiter": _MOST_INNER_STEPS},
        ).x
    found_m = moved(moves_m)
    return found_m if furthest_move_m(points_m, found_m) <= reach_m else points_m


def furthest_move_m(before_m: Array, after_m: Array) -> float:
    return float(np.linalg.norm(after_m - before_m, axis=-1).max())


def _misses_m(scenario: Scenario, points_m: Array, near: list[airspace.Obstacle]) -> Array:
    """[N, limits]: by how much each is passed, at each slot or on the leg that leaves it."""
    mission = scenario.mission
    ahead_m = np.concatenate([points_m[1:], points_m[-1:]])
    legs_m = ahead_m - points_m
    apart_m = distance_from_origin(pair_offsets(points_m), pair_offsets(ahead_m))
    low_m, high_m = altitude_ranges_m(scenario)
    excesses_m = [
        np.maximum(low_m - points_m[..., 2], points_m[..., 2] - high_m),
        np.linalg.norm(legs_m[..., :2], axis=-1) - mission.max_speed_mps * mission.slot_s,
        np.abs(legs_m[..., 2]) - mission.max_climb_mps * mission.slot_s,
        mission.min_separation_m - apart_m,
    ]
    if mission.max_accel_mps2 is not None:
        bends_m = np.linalg.norm(np.diff(points_m, 2, axis=0), axis=-1)
        bends_m = np.pad(bends_m, ((1, 1), (0, 0)))
        excesses_m.append(bends_m - mission.max_accel_mps2 * mission.slot_s**2)
    for obstacle in near:
        gaps_m = airspace.clearance(obstacle, points_m.reshape(-1, 3), ahead_m.reshape(-1, 3))
        berth_m = airspace.berth_m(obstacle, mission.building_clearance_m)
        excesses_m.append(berth_m - gaps_m.reshape(len(points_m), -1))
    return np.hstack(excesses_m).clip(0)
