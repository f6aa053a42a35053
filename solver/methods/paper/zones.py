"""No-fly zones in a move: a line parts each leg from each convex piece of a zone near it.

Both ends of the leg stay beyond the line, so the whole leg does.
"""

from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from skyslot.solver.methods.paper.displacement import Displacement
from skyslot.solver.methods.paper.surrogate import Mask
from skyslot.solver.model.airspace import antenna_gaps_m, top_m
from skyslot.solver.model.checks import TOLERANCE
from skyslot.solver.model.pieces import convex_pieces
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_CLEARANCE_M = 1e-3  # so that the solver's rounding leaves a leg outside


def zone_margins(move: Displacement) -> list[cp.Expression]:
    """How far the legs' ends are beyond their lines, as a share of the longest leg."""
    scenario = move.scenario
    slots, uavs = move.free.shape
    legs = np.arange((slots - 1) * uavs)[:, None] + [0, uavs]  # their ends, as indices of [N·K]
    centre = move.centre.reshape(-1, 2)
    free = move.free.ravel()
    reach_m = move.radius_m.repeat(uavs)
    found = []
    for concerned, corners, radius_m in _pieces(scenario):
        ends = legs[np.tile(concerned, slots - 1)]
        normals, gaps = _parting_lines(corners, radius_m, centre[ends], free[ends])
        near = free[ends] & (gaps < reach_m[ends] + _CLEARANCE_M)
        found.append((normals[np.nonzero(near)[0]], ends[near], gaps[near]))
    if not any(len(points) for _, points, _ in found):
        return []
    normals, points, gaps = map(np.concatenate, zip(*found, strict=True))
    return [(gaps - _CLEARANCE_M + move.along(normals, points)) / scenario.mission.step_m]


def _pieces(scenario: Scenario) -> Iterator[tuple[Mask, Array, float]]:
    """The UAVs [K] that must avoid each piece, its corners, and the radius that it is grown by.

    At a UAV's own altitude, the clearance of an antenna is one more round zone.
    """
    altitudes_m = np.array([uav.altitude_m for uav in scenario.uavs])
    for zone in scenario.no_fly_zones:
        for corners, radius_m in convex_pieces(zone):
            yield altitudes_m < top_m(zone), corners, radius_m
    for alone, uav in zip(np.eye(len(altitudes_m), dtype=bool), scenario.uavs, strict=True):
        for antenna_m, gap_m in antenna_gaps_m(scenario, uav).items():
            yield alone, np.array([antenna_m[:2]]), gap_m


def _parting_lines(corners: Array, radius_m: float, ends: Array, free: Mask) -> tuple[Array, Array]:
    """For legs [n, 2, 2]: the normal [n, 2] of the best line, and each end's distance beyond it.

    The best line gives the widest gap, or the shortest way out for a leg that is inside. It lies
    along an edge or the leg, or faces from a corner to an end. It must clear an end that is fixed.
    """
    count = len(ends)
    edges = np.roll(corners, -1, axis=0) - corners
    legs = np.diff(ends, axis=1)
    lines = np.concatenate([np.broadcast_to(edges, (count, *edges.shape)), legs, -legs], axis=1)
    facing = (ends[:, :, None] - corners).reshape(count, 2 * len(corners), 2)
    normals = np.concatenate([lines[..., ::-1] * [1, -1], facing], axis=1)
    lengths = np.linalg.norm(normals, axis=-1, keepdims=True)
    normals = np.where(lengths > 0, normals, [1, 0]) / np.where(lengths > 0, lengths, 1)
    support = (normals @ (corners - corners[0]).T).max(-1, keepdims=True) + radius_m
    gaps = normals @ (ends - corners[0]).swapaxes(1, 2) - support
    least = np.where(free[:, None] | (gaps >= -TOLERANCE), gaps, -np.inf).min(-1)
    best = np.arange(count), least.argmax(1)
    return normals[best], gaps[best]
