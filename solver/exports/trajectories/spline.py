"""The cubic splines of least acceleration through a plan's slots, as a second-order cone program.

The variables are the B-spline coefficients of position, velocity and acceleration. A spline stays
in the convex hull of its coefficients, so a limit on those holds at every instant.
"""

from dataclasses import dataclass
from itertools import pairwise

import clarabel
import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline

from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import Mission

SPEED_ALLOWANCE = 0.02  # a curve through the ends of a leg at top speed is longer than the leg

_ALLOWANCE_USED = 0.95  # the rest covers the solver's tolerance
_SPANS_PER_LEG = 3  # enough to turn early or late; sharp corners get more
_RUN_UP_SPANS = 3 * _SPANS_PER_LEG
_SHARPER = 8  # the second attempt's corners, against the first's
_JERK_WEIGHT_S = 0.1  # on squared steps of acceleration; rounds off its onsets
_PEAK_WEIGHT_MPS = 100.0  # a peak 1 m/s² lower is worth 10 s at 3 m/s²
# A cubic's Bézier points from its values at thirds. They enclose it.
_TO_BEZIER = np.array([[6, 0, 0, 0], [-5, 18, -9, 2], [2, -9, 18, -5], [0, 0, 0, 6]]) / 6


@dataclass(frozen=True, eq=False)
class Course:
    """What the fleet must fly. Leg 0 is the run-up, and leg N the run-out."""

    mission: Mission
    times_s: Array  # [N + 2] at rest, each slot, and at rest again
    points_m: Array  # [N + 2, K, 3] with the first slot and the last repeated
    altitudes_m: Array  # [2, K] the lowest and the highest


@dataclass(frozen=True, eq=False)
class Wall:
    """During one leg, normal · position ≥ least_m. Of two UAVs, the first less the second."""

    uavs: tuple[int, ...]
    leg: int
    normal: Array
    least_m: float


def fit(
    course: Course, uavs: list[int], walls: list[Wall], margin_m: float
) -> list[BSpline] | None:
    """A curve for each of `uavs`, which the walls concern; None if there is none.

    The margin is kept from each wall in the middle of its leg, and tapers to nothing at the slots.
    If need be, it is given up, and corners are taken more sharply.
    """
    for sharpest, margin in ((1, margin_m), (_SHARPER, 0)):
        curves = {
            k: _Curve(course, k, [wall.leg for wall in walls if k in wall.uavs], sharpest)
            for k in uavs
        }
        if found := _solve(course, curves, walls, margin):
            return found
    return None


def _solve(
    course: Course, curves: dict[int, "_Curve"], walls: list[Wall], margin_m: float
) -> list[BSpline] | None:
    equal, above, norms = (
        [sparse.block_diag([part[0] for part in parts]), np.concatenate([p[1] for p in parts])]
        for parts in zip(
            *((each.equalities(), each.bounds(), each.norms()) for each in curves.values()),
            strict=True,
        )
    )
    blocks = [equal, above, *(_wall_rows(course, curves, w, margin_m) for w in walls), norms]
    cones = [
        clarabel.ZeroConeT(len(equal[1])),
        clarabel.NonnegativeConeT(sum(len(block[1]) for block in blocks[1:-1])),
        *(clarabel.SecondOrderConeT(size) for each in curves.values() for size in each.cone_sizes),
    ]
    quadratic, linear = zip(*(each.cost() for each in curves.values()), strict=True)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"
    solution = clarabel.DefaultSolver(
        sparse.triu(sparse.block_diag(quadratic), format="csc"),
        np.concatenate(linear),
        -sparse.vstack([block[0] for block in blocks], format="csc"),
        np.concatenate([block[1] for block in blocks]),
        cones,
        settings,
    ).solve()
    if str(solution.status) not in ("Solved", "AlmostSolved"):
        return None
    values = np.split(solution.x, np.cumsum([each.size for each in curves.values()])[:-1])
    return [each.spline(x) for each, x in zip(curves.values(), values, strict=True)]


Rows = tuple[sparse.sparray, Array]  # matrix @ variables + constant, which lies in some cone


def _wall_rows(course: Course, curves: dict[int, "_Curve"], wall: Wall, margin_m: float) -> Rows:
    begin, end = course.times_s[wall.leg : wall.leg + 2]
    knots = np.unique(np.concatenate([curves[k].knots_s for k in wall.uavs]))
    knots = np.concatenate([[begin], knots[(knots > begin) & (knots < end)], [end]])
    thirds = np.linspace(knots[:-1], knots[1:], 4, axis=1).ravel()
    # The ends of the leg are slots, which cannot move, or repeat their neighbours, at rest.
    to_bezier = sparse.kron(sparse.eye_array(len(knots) - 1), _TO_BEZIER, format="csr")[1:-1]
    times = thirds[1:-1]
    parts = {k: sparse.csr_array((len(times), each.size)) for k, each in curves.items()}
    share = (times - begin) / (end - begin)
    free = max(curves[k].axes for k in wall.uavs)
    least = wall.least_m + margin_m * 4 * share * (1 - share) * np.linalg.norm(wall.normal[:free])
    for k, normal in zip(wall.uavs, (wall.normal, -wall.normal), strict=False):
        curve = curves[k]
        points = to_bezier @ curve.basis(thirds)
        parts[k] = sparse.kron(points, normal[None, : curve.axes]) @ curve.position
        least = least - normal @ curve.origin_m
    return sparse.hstack(list(parts.values())), -least


class _Curve:
    """One UAV's variables and limits. A level flight has two axes, and stays exactly level."""

    def __init__(self, course: Course, uav: int, walled_legs: list[int], sharpest: float) -> None:
        points = course.points_m[:, uav]
        self.origin_m = points[0]
        self.axes = 3 if np.ptp(points[:, 2]) > 1e-6 else 2
        self._course = course
        self._slots_m = (points - self.origin_m)[1:-1, : self.axes]
        self._altitudes_m = course.altitudes_m[:, uav] - self.origin_m[2]
        mission = course.mission
        allowed = 1 + _ALLOWANCE_USED * SPEED_ALLOWANCE
        self._speed = allowed * mission.max_speed_mps
        self._climb = allowed * mission.max_climb_mps
        self.knots_s = np.pad(self._breaks(points, walled_legs, sharpest), 3, "edge")
        self._count = count = len(self.knots_s) - 4
        edges = self.axes * np.cumsum([0, count, count - 1, count - 2])
        self.size = int(edges[-1]) + 1
        every = sparse.eye_array(self.size, format="csr")
        self.position, self._velocity, self._accel = (every[a:b] for a, b in pairwise(edges))
        self._peak = every[[-1]]
        self._limits_peak = mission.max_accel_mps2 is not None
        self.cone_sizes = [3] * (count - 1) + [self.axes + 1] * (count - 2) * self._limits_peak

    def _breaks(self, points_m: Array, walled_legs: list[int], sharpest: float) -> Array:
        """Where the pieces meet. They halve toward a corner until it can be taken on time."""
        times = self._course.times_s
        slot_s = self._course.mission.slot_s
        breaks = [np.linspace(times[:-1], times[1:], _SPANS_PER_LEG, endpoint=False).ravel()]
        breaks += [np.linspace(a, b, _RUN_UP_SPANS + 1) for a, b in (times[:2], times[-2:])]
        velocity = np.diff(points_m, axis=0) / slot_s
        walled = np.isin(np.arange(len(velocity)), walled_legs)
        walled = walled[:-1] | walled[1:]
        sharpness = np.zeros(len(walled))
        for part, top in ((velocity[:, :2], self._speed), (velocity[:, 2:], self._climb)):
            speed = np.linalg.norm(part, axis=1)
            faster = np.maximum(speed[:-1], speed[1:])
            change = np.linalg.norm(np.diff(part, axis=0), axis=1)
            if part.shape[1] == 2:  # a level run-up has room; a climb may begin at its floor
                change[[0, -1]] = 0
            change = np.where(walled, np.maximum(change, 2 * faster), change)  # it may have to stop
            sharpness = np.maximum(sharpness, change / np.maximum(top - faster, 0.01 * top))
        width = 1 / _SPANS_PER_LEG
        while (sharp := sharpest * sharpness * width > 1).any():
            width /= 2
            breaks += [times[1:-1][sharp] + side * width * slot_s for side in (-1, 1)]
        inner = np.sort(np.concatenate(breaks))
        inner = inner[np.abs(inner[:, None] - times[[0, -1]]).min(1) > 1e-6 * slot_s]
        inner = inner[np.append(True, np.diff(inner) > 1e-6 * slot_s)]
        return np.concatenate([times[:1], inner, times[-1:]])

    def basis(self, times_s: Array) -> sparse.sparray:
        return BSpline.design_matrix(times_s, self.knots_s, 3)

    def equalities(self) -> Rows:
        """Each derivative is one, the ends are at rest, and the slots are passed on time."""
        knots = self.knots_s
        rows = []
        for degree, of, slope in (
            (3, self.position, self._velocity),
            (2, self._velocity, self._accel),
        ):
            spans = (knots[4 : degree - 4] - knots[4 - degree : -4]) / degree
            steps = of[self.axes :] - of[: -self.axes]
            rows += [steps - sparse.diags_array(spans.repeat(self.axes)) @ slope]
            rows += [slope[: self.axes], slope[-self.axes :]]
        at_slots = sparse.kron(self.basis(self._course.times_s[1:-1]), np.eye(self.axes))
        matrix = sparse.vstack([*rows, at_slots @ self.position])
        return matrix, np.pad(-self._slots_m.ravel(), (matrix.shape[0] - self._slots_m.size, 0))

    def bounds(self) -> Rows:
        """On the altitude and the rate of climb."""
        rows = [self._peak]
        constants = [np.zeros(1)]
        if self.axes == 3:
            low, high = self._altitudes_m
            altitudes = self._slots_m[:, 2]
            z = self.position[2::3]
            climb = self._velocity[2::3]
            rows += [z, -z, climb, -climb]
            limits = -min(low, altitudes.min()), max(high, altitudes.max()), *[self._climb] * 2
            constants += [np.full(r.shape[0], x) for r, x in zip(rows[1:], limits, strict=True)]
        return sparse.vstack(rows), np.concatenate(constants)

    def norms(self) -> Rows:
        """Cones of `cone_sizes`: the speed over the ground, then the peak acceleration."""
        each = sparse.eye_array(self._count - 1)
        matrix = sparse.kron(each, np.diag([0, 1, 1]) @ np.eye(3, self.axes, -1)) @ self._velocity
        constant = np.tile([self._speed, 0, 0], self._count - 1)
        if self._limits_peak:
            each = sparse.eye_array(self._count - 2)
            size = self.axes + 1
            peaks = sparse.kron(np.tile(np.eye(size, 1), (self._count - 2, 1)), self._peak)
            peaks = peaks + sparse.kron(each, np.eye(size, self.axes, -1)) @ self._accel
            return sparse.vstack([matrix, peaks]), np.pad(constant, (0, peaks.shape[0]))
        return matrix, constant

    def cost(self) -> tuple[sparse.sparray, Array]:
        """The integral of the squared acceleration, with a little for its steps and its peak."""
        seconds = sparse.diags_array((self.knots_s[4:-2] - self.knots_s[2:-4]).repeat(self.axes))
        steps = self._accel[self.axes :] - self._accel[: -self.axes]
        weight = _JERK_WEIGHT_S * min(self._course.mission.slot_s, 1)
        quadratic = self._accel.T @ seconds @ self._accel + weight * steps.T @ steps
        return quadratic, _PEAK_WEIGHT_MPS * self._peak.toarray().ravel()

    def spline(self, values: Array) -> BSpline:
        coefficients = np.zeros((self._count, 3))
        coefficients[:, : self.axes] = (self.position @ values).reshape(-1, self.axes)
        coefficients[:3], coefficients[-3:] = coefficients[2], coefficients[-3]  # exactly at rest
        return BSpline(self.knots_s, coefficients + self.origin_m, 3)
