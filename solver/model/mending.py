"""Paths that nearly keep their limits, moved by as little as it takes to keep them."""

import itertools
from collections.abc import Callable

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from skyslot.solver.model import airspace
from skyslot.solver.model.checks import TOLERANCE
from skyslot.solver.model.geometry import distance_from_origin, pair_offsets
from skyslot.solver.model.stops import visits
from skyslot.solver.plan import Array, altitude_ranges_m, end_points, velocity_changes_mps
from skyslot.solver.scenario.tables import Scenario

_MOST_ROUNDS = 40
_PROBE_M = 1e-6
_BEND = 4  # a second difference counts its points' moves this many times

Excess = Callable[[Array], Array]  # from points [N, K, 3], how far each limit is passed [N, limits]


def mended(scenario: Scenario, points_m: Array, reach_m: float) -> tuple[Array, float]:
    """Points [N, K, 3] within `reach_m` of the given ones, and the furthest move.

    Each round adds the tangents of the limits that are passed, and finds the least moves that
    keep all tangents so far. Only the audit says whether the outcome is legal.
    """
    low_m, high_m = altitude_ranges_m(scenario)
    found_m = points_m.copy()
    found_m[[0, -1]] = end_points(scenario)
    found_m[..., 2] = found_m[..., 2].clip(low_m, high_m)
    free = np.zeros(points_m.shape, bool)
    free[1:-1] = True
    free[..., 2] &= low_m < high_m
    excess = _excess(scenario, found_m, reach_m)
    curable = np.abs(excess(found_m)).ravel() < _BEND * reach_m
    tangents = sparse.csr_array((0, free.sum()))
    limits_m = np.empty(0)
    for _ in range(_MOST_ROUNDS):
        excess_m = excess(found_m).ravel()
        if not free.any() or not (excess_m[curable] > TOLERANCE / 2).any():
            break
        rows = curable & (excess_m > -excess_m[curable].max())
        slopes = _slopes(excess, found_m, rows)[:, free.ravel()]
        tangents = sparse.vstack([tangents, slopes], "csc")
        rooms_m = slopes @ (found_m - points_m)[free] - excess_m[rows] + TOLERANCE / 4
        limits_m = np.append(limits_m, rooms_m)
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        cost = sparse.eye_array(free.sum(), format="csc"), np.zeros(free.sum())
        cones = [clarabel.NonnegativeConeT(len(limits_m))]
        solution = clarabel.DefaultSolver(*cost, tangents, limits_m, cones, settings).solve()
        if "Solved" not in str(solution.status):
            break
        found_m[free] = points_m[free] + solution.x
    move_m = float(np.linalg.norm(found_m - points_m, axis=-1).max())
    return (found_m, move_m) if move_m <= reach_m else (points_m, 0.0)


def _slopes(excess: Excess, points_m: Array, rows: NDArray[np.bool_]) -> sparse.csr_array:
    """Of some rows. A row depends on three slots, so every third slot is probed at once."""
    slots, width = points_m.reshape(len(points_m), -1).shape
    excess_m = excess(points_m)
    row_slots = np.flatnonzero(rows) // excess_m.shape[1]
    entries = []
    for phase, column in itertools.product(range(3), range(width)):
        probed_m = points_m.reshape(slots, width).copy()
        probed_m[phase::3, column] += _PROBE_M
        slopes = (excess(probed_m.reshape(points_m.shape)) - excess_m).ravel()[rows] / _PROBE_M
        (moved,) = slopes.nonzero()
        seen = row_slots[moved] + (phase - row_slots[moved] + 1) % 3 - 1
        entries.append((slopes[moved], moved, seen * width + column))
    values, *places = map(np.concatenate, zip(*entries, strict=True))
    return sparse.csr_array((values, places), (len(row_slots), points_m.size))


def _excess(scenario: Scenario, given_m: Array, reach_m: float) -> Excess:
    """In metres, at each slot or on the leg that leaves it."""
    mission = scenario.mission
    low_m, high_m = altitude_ranges_m(scenario)
    legs_m = given_m[:-1].reshape(-1, 3), given_m[1:].reshape(-1, 3)
    obstacles = [
        each
        for each in airspace.obstacles_near(scenario, low_m.min())
        if airspace.clearance(each, *legs_m).min() < reach_m + mission.building_clearance_m
    ]
    made = visits(scenario, given_m)

    def excess(points_m: Array) -> Array:
        next_m = np.concatenate([points_m[1:], points_m[-1:]])
        steps_m = next_m - points_m
        apart_m = distance_from_origin(pair_offsets(points_m), pair_offsets(next_m))
        columns = [
            np.maximum(low_m - points_m[..., 2], points_m[..., 2] - high_m)[:, low_m < high_m],
            np.linalg.norm(steps_m[..., :2], axis=-1) - mission.max_speed_mps * mission.slot_s,
            np.abs(steps_m[..., 2]) - mission.max_climb_mps * mission.slot_s,
            mission.min_separation_m - apart_m,
        ]
        for each in obstacles:
            gaps_m = airspace.clearance(each, points_m.reshape(-1, 3), next_m.reshape(-1, 3))
            berth_m = airspace.berth_m(each, mission.building_clearance_m)
            columns.append(berth_m - gaps_m.reshape(len(points_m), -1))
        if mission.max_accel_mps2 is not None:
            most_mps = mission.max_accel_mps2 * mission.slot_s
            columns.append((velocity_changes_mps(scenario, points_m) - most_mps) * mission.slot_s)
        for k, uav in enumerate(scenario.uavs):
            path_m = points_m[:, k]
            for antenna_m in airspace.antenna_gaps_m(scenario, uav):
                gaps_m = distance_from_origin(path_m - antenna_m, next_m[:, k] - antenna_m)
                columns.append(mission.antenna_clearance_m - gaps_m)
            for stop, visit in zip(uav.stops, made[k], strict=False):
                held = np.isin(range(len(path_m)), range(visit.arrival, visit.departure + 1))
                away_m = np.linalg.norm(path_m[:, :2] - stop.position_m, axis=1)
                columns.append(held * away_m - stop.radius_m)
        return np.column_stack(columns)

    return excess
