"""The first paths of the feasibility phase, which keep every flight constraint."""

from collections.abc import Callable
from contextlib import suppress

import cvxpy as cp
import numpy as np

from skyslot.solver.methods.paper.convex import SubproblemError, maximise, value
from skyslot.solver.methods.paper.displacement import Displacement, movable
from skyslot.solver.methods.paper.flight import flight_limits
from skyslot.solver.model.airspace import obstacles_above
from skyslot.solver.model.routing import Airspace
from skyslot.solver.model.timetable import direct_paths
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_SIDESTEPS = 8
_REPAIRS = 40  # convex steps from each
_STUCK = 1e-3  # a repair that mends less than this share of what is broken is the last
_SPARE = 1e-3  # the margin that a repair aims for
_INERTIA = 1e-4  # the cost of a move, so that the repair is the shortest


def first_paths(scenario: Scenario, flyable: Callable[[Array], bool]) -> Array:
    """Straight lines; or failing that the shortest routes, repaired until they are `flyable`."""
    lines = direct_paths(scenario)[..., :2]
    if flyable(lines) or not movable(scenario).any():
        return lines
    routes = _routes(scenario, lines)
    for attempt in range(_SIDESTEPS):
        positions = routes + _sidestep(scenario, attempt)
        before = np.inf
        with suppress(SubproblemError):
            for _ in range(_REPAIRS):
                positions, broken = _repair(scenario, positions)
                if flyable(positions):
                    return positions
                if broken > before * (1 - _STUCK):
                    break
                before = broken
    return lines


def _routes(scenario: Scenario, lines: Array) -> Array:
    """Each UAV's shortest way round the zones, at constant speed. Its legs may cut corners."""
    positions = lines.copy()
    for index in np.flatnonzero(movable(scenario).any(0)):
        zones = obstacles_above(scenario, scenario.uavs[index].altitude_m)
        ends = lines[:, index]
        if zones and (route := Airspace.of(zones).route(ends[0], ends[-1])) is not None:
            flown = np.append(0, np.linalg.norm(np.diff(route, axis=0), axis=1).cumsum())
            stops = np.linspace(0, flown[-1], len(lines))
            positions[:, index] = np.transpose([np.interp(stops, flown, axis) for axis in route.T])
    return positions


def _sidestep(scenario: Scenario, attempt: int) -> Array:
    """A bow in each path, each in its own direction.

    (42) has no slope where two UAVs coincide, nor has the energy in a hover.
    """
    free = movable(scenario)
    slots, uavs = free.shape
    angles = 2 * np.pi * np.arange(uavs) / uavs + 1 + 2.4 * attempt
    height = (scenario.mission.min_separation_m or scenario.mission.step_m) * np.sin(
        np.linspace(0, np.pi, slots)
    )
    return (height[:, None] * free)[..., None] * np.stack([np.cos(angles), np.sin(angles)], -1)


def _repair(scenario: Scenario, positions_m: Array) -> tuple[Array, float]:
    """A short move that keeps (23h) and mends what it can, and by how much the rest is broken."""
    radius_m = 2 * max(scenario.mission.min_separation_m, scenario.mission.step_m)
    move = Displacement(scenario, positions_m, np.full(len(positions_m), radius_m))
    kept, margins = flight_limits(move)
    broken = sum((cp.sum(cp.pos(_SPARE - margin)) for margin in margins), cp.Constant(0))
    maximise(-broken - _INERTIA * cp.sum_squares(move.variable), kept)
    return move.positions(), float(value(broken))
