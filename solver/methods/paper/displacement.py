"""A move of the trajectories as cone variables."""

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from skyslot.solver.methods.paper.convex import value
from skyslot.solver.methods.paper.surrogate import Mask
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_NO_SLACK = 1e-7  # a route within this share of the reach leaves only the straight line


def movable(scenario: Scenario) -> Mask:
    """[N, K]: where a position is free. The end points are not, by (23f) and (23g)."""
    routes = np.array([np.linalg.norm(np.subtract(u.end_m, u.start_m)) for u in scenario.uavs])
    free = np.zeros((scenario.mission.slots, len(routes)), bool)
    free[1:-1] = routes < scenario.mission.reach_m * (1 - _NO_SLACK)
    return free


class Displacement:
    """q = `centre` + `radius_m` [N] × `step`. Only differences of positions reach the solver."""

    def __init__(self, scenario: Scenario, centre: Array, radius_m: Array) -> None:
        self.scenario = scenario
        self.centre = centre
        self.radius_m = radius_m
        self.free = movable(scenario)
        self.variable = cp.Variable(2 * self.free.sum())
        placed = sparse.eye_array(centre.size, format="csr")[:, self.free.repeat(2)]
        self.step = placed @ self.variable  # [N·K·2]
        self._shift_m = sparse.diags_array(radius_m.repeat(centre[0].size)) @ placed

    def trust_region(self) -> cp.Constraint:
        """(54)."""
        return within_unit_discs(cp.reshape(self.variable, (2, -1), order="F"))

    def differences(self, order: int, chosen: Mask, unit_m: float) -> cp.Expression:
        """[2, n]: the `chosen` [N − order, K] differences of the positions from slot to slot."""
        shift = self._shift_m
        width = self.centre[0].size
        rows = chosen.repeat(2)
        for _ in range(order):
            shift = shift[width:] - shift[:-width]
        present = np.diff(self.centre, order, axis=0).ravel()
        moved = present[rows] / unit_m + (shift[rows] / unit_m) @ self.variable
        return cp.reshape(moved, (2, -1), order="F")

    def along(self, directions: Array, points: NDArray[np.intp]) -> cp.Expression:
        """How far each of `points`, which index [N·K], moves: its dot product with a direction."""
        x, y = (
            sparse.diags_array(directions[:, i]) @ self._shift_m[2 * points + i] for i in (0, 1)
        )
        return (x + y) @ self.variable

    def positions(self) -> Array:
        """The positions [N, K, 2] at the variables' values."""
        return self.centre + (self._shift_m @ value(self.variable)).reshape(self.centre.shape)


def within_unit_discs(columns: cp.Expression) -> cp.Constraint:
    """Stated as cones, which spares cvxpy a variable for each norm."""
    return cp.SOC(np.ones(columns.shape[1]), columns)
