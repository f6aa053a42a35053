"""A move of the trajectories as cone variables, with the flight constraints on it."""

import cvxpy as cp
import numpy as np
from scipy import sparse

from skyslot.solver.methods.paper.convex import value
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_NO_SLACK = 1e-7  # a route within this share of the reach leaves only the straight line


def movable(scenario: Scenario) -> Array:
    """[N, K]: 1 where a position is free. The end points are not, by (23f) and (23g)."""
    routes = np.array([np.linalg.norm(np.subtract(u.end_m, u.start_m)) for u in scenario.uavs])
    free = np.zeros((scenario.mission.slots, len(routes)))
    free[1:-1] = routes < scenario.mission.reach_m * (1 - _NO_SLACK)
    return free


class Displacement:
    """q = `centre` + `radius_m` [N] × `step`. Only differences of positions reach the solver."""

    def __init__(self, scenario: Scenario, centre: Array, radius_m: Array) -> None:
        self._scenario, self._centre, self.radius_m = scenario, centre, radius_m
        self._free = movable(scenario).ravel() > 0
        self.variable = cp.Variable((self._free.sum(), 2))
        self.step = sparse.eye_array(len(self._free), format="csc")[:, self._free] @ self.variable
        self._shift_m = cp.multiply(np.repeat(radius_m, centre.shape[1])[:, None], self.step)

    def trust_region(self) -> cp.Constraint:
        """(54)."""
        return cp.norm(self.variable, axis=1) <= 1

    def speed_limit(self) -> cp.Constraint:
        """(23h), on the legs that can change."""
        uavs, longest = self._centre.shape[1], self._scenario.mission.step_m
        legs = np.diff(self._centre, axis=0).reshape(-1, 2)
        legs = legs + self._shift_m[uavs:] - self._shift_m[:-uavs]
        changing = np.flatnonzero(self._free[uavs:] | self._free[:-uavs])
        return cp.norm(legs[changing] / longest, axis=1) <= 1

    def separation_margins(self, within_m: float) -> cp.Expression | None:
        """Left side less right side of (42), over D_min²; None if no pair can come that close.

        `within_m` is how far each UAV can move, which decides the pairs that matter.
        """
        slots, uavs, _ = self._centre.shape
        least = self._scenario.mission.min_separation_m
        first, second = np.triu_indices(uavs, 1)
        altitudes = np.array([uav.altitude_m for uav in self._scenario.uavs])
        needed = np.tile(least**2 - (altitudes[first] - altitudes[second]) ** 2, slots)
        i, j = ((uavs * np.arange(slots)[:, None] + uav).ravel() for uav in (first, second))
        apart = self._centre.reshape(-1, 2)[j] - self._centre.reshape(-1, 2)[i]
        gap = np.linalg.norm(apart, axis=1)
        near = (needed > 0) & (np.maximum(gap - 2 * within_m, 0) ** 2 < needed)
        if not (near := near & (self._free[i] | self._free[j])).any():
            return None
        change = self._shift_m[j[near]] - self._shift_m[i[near]]
        tangent = gap[near] ** 2 + 2 * cp.sum(cp.multiply(apart[near], change), axis=1)
        return (tangent - needed[near]) / least**2

    def positions(self) -> Array:
        """The positions [N, K, 2] at the variables' values."""
        return self._centre + value(self._shift_m).reshape(self._centre.shape)
