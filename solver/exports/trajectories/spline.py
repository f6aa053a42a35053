"""The cubic splines of least acceleration through a plan's slots, as a second-order cone program.

The variables are the B-spline coefficients of position, velocity and acceleration. A spline stays
in the convex hull of its coefficients, so a limit on those holds at every instant.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.interpolate import BSpline

from skyslot.solver.model.stops import Visit
from skyslot.solver.plan import Array
from skyslot.solver.scenario.objects import Stop
from skyslot.solver.scenario.sections import Mission

SPEED_ALLOWANCE = 0.02  # a curve through the ends of a leg at top speed is longer than the leg

_ALLOWANCE_USED = 0.95  # the rest covers the solver's tolerance
_SPANS_PER_LEG = 3  # enough to turn early or late; sharp corners get more
_RUN_UP_SPANS = 3 * _SPANS_PER_LEG
_STOP_SLACK_M = 2e-4  # a slot may lie on the very rim
_SHARPER = 8  # the second attempt's corners, against the first's
_JERK_WEIGHT_S = 0.1  # on squared steps of acceleration; rounds off its onsets
_PEAK_WEIGHT_MPS = 100.0  # a peak 1 m/s² lower is worth 10 s at 3 m/s²
# A cubic's Bézier points from its values at thirds. They enclose it.
_TO_BEZIER = np.array([[6, 0, 0, 0], [-5, 18, -9, 2], [2, -9, 18, -5], [0, 0, 0, 6]]) / 6


@dataclass(frozen=True, eq=False)
class Course:
    """What the fleet must fly. Leg 0 is the run-up, and leg N the run-out.

    Either takes no time if every UAV has a stated velocity at that end.
    """

    mission: Mission
    times_s: Array  # [N + 2] at rest, each slot, and at rest again
    points_m: Array  # [N + 2, K, 3] with the first slot and the last repeated
    altitudes_m: Array  # [2, K] the lowest and the highest
    velocities_mps: Array  # [2, K, 3] at the first slot and the last; NaN where any will do
    holds: list[list[tuple[Stop, Visit]]]  # of each UAV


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
    If need be, it is given up, and corners are taken more sharply. The stated velocities go last.
    """
    attempts = [(course, 1, margin_m), (course, _SHARPER, 0)]
    if not np.isnan(course.velocities_mps[:, uavs]).all():
        attempts.append(
            (replace(course, velocities_mps=np.nan * course.velocities_mps), _SHARPER, 0)
        )
    for asked, sharpest, margin in attempts:
        curves = {
            k: _Curve(asked, k, [wall.leg for wall in walls if k in wall.uavs], sharpest)
            for k in uavs
        }
        if found := _solve(course, curves, walls, margin):
            return found
    return None


def _solve(
    course: Course, curves: dict[int, "_Curve"], walls: list[Wall], margin_m: float
) -> list[BSpline] | None:
    norm_rows, cone_sizes = zip(*(each.norms() for each in curves.values()), strict=True)
    equal, above, norms = (
        [sparse.block_diag([part[0] for part in parts]), np.concatenate([p[1] for p in parts])]
        for parts in zip(
            *(
                (c.equalities(), c.bounds(), n)
                for c, n in zip(curves.values(), norm_rows, strict=True)
            ),
            strict=True,
        )
    )
    blocks = [equal, above, *(_wall_rows(course, curves, w, margin_m) for w in walls), norms]
    cones = [
        clarabel.ZeroConeT(len(equal[1])),
        clarabel.NonnegativeConeT(sum(len(block[1]) for block in blocks[1:-1])),
        *(clarabel.SecondOrderConeT(size) for sizes in cone_sizes for size in sizes),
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


def _bezier(knots_s: Array, begin_s: float, end_s: float) -> tuple[Array, sparse.sparray]:
    """Times between two others, and the matrix that takes the values then to the Bézier points.

    The first and last are left out. They are slots, which cannot move, or at rest.
    """
    breaks_s = np.unique(knots_s.clip(begin_s, end_s))
    thirds = np.linspace(breaks_s[:-1], breaks_s[1:], 4, axis=1).ravel()
    return thirds, sparse.kron(sparse.eye_array(len(breaks_s) - 1), _TO_BEZIER, format="csr")[1:-1]


def _wall_rows(course: Course, curves: dict[int, "_Curve"], wall: Wall, margin_m: float) -> Rows:
    begin, end = course.times_s[wall.leg : wall.leg + 2]
    knots = np.concatenate([curves[k].knots_s for k in wall.uavs])
    thirds, to_bezier = _bezier(knots, begin, end)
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
        self._stated_mps = course.velocities_mps[:, uav]
        climbs = np.ptp(points[:, 2]) > 1e-6 or np.nan_to_num(self._stated_mps[:, 2]).any()
        self.axes = 3 if climbs else 2
        self._holds = [each for each in course.holds[uav] if each[1].arrival < each[1].departure]
        for _, visit in self._holds:
            walled_legs = [*walled_legs, visit.arrival + 1, visit.departure]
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

    def _breaks(self, points_m: Array, walled_legs: list[int], sharpest: float) -> Array:
        """Where the pieces meet. They halve toward a corner until it can be taken on time."""
        times = self._course.times_s
        slot_s = self._course.mission.slot_s
        breaks = [np.linspace(times[:-1], times[1:], _SPANS_PER_LEG, endpoint=False).ravel()]
        is_stated = ~np.isnan(self._stated_mps[:, 0])
        end_legs = [times[:2], times[-2:], *np.array([times[1:3], times[-3:-1]])[is_stated]]
        breaks += [np.linspace(a, b, _RUN_UP_SPANS + 1) for a, b in end_legs]
        velocity = np.diff(points_m, axis=0) / slot_s
        velocity[[0, -1]] = np.nan_to_num(self._stated_mps)
        walled = np.isin(np.arange(len(velocity)), walled_legs)
        walled = walled[:-1] | walled[1:]
        sharpness = np.zeros(len(walled))
        for part, top in ((velocity[:, :2], self._speed), (velocity[:, 2:], self._climb)):
            speed = np.linalg.norm(part, axis=1)
            faster = np.maximum(speed[:-1], speed[1:])
            change = np.linalg.norm(np.diff(part, axis=0), axis=1)
            if part.shape[1] == 2:  # a level run-up has room; a climb may begin at its floor
                change[[0, -1]] *= is_stated
            change = np.where(walled, np.maximum(change, 2 * faster), change)  # it may have to stop
            sharpness = np.maximum(sharpness, change / np.maximum(top - faster, 0.01 * top))
        width = 1 / _SPANS_PER_LEG
        while (sharp := sharpest * sharpness * width > 1).any():
            width /= 2
            breaks += [times[1:-1][sharp] + side * width * slot_s for side in (-1, 1)]
        inner = np.sort(np.concatenate(breaks))
        inner = inner[np.minimum(inner - times[0], times[-1] - inner) > 1e-6 * slot_s]
        inner = inner[np.append(True, np.diff(inner) > 1e-6 * slot_s)]
        return np.concatenate([times[:1], inner, times[-1:]])

    def basis(self, times_s: Array) -> sparse.sparray:
        return BSpline.design_matrix(times_s, self.knots_s, 3)

    def equalities(self) -> Rows:
        """Each derivative is one, the ends have their velocities, and the slots are on time."""
        knots = self.knots_s
        rows = []
        for degree, of, slope in (
            (3, self.position, self._velocity),
            (2, self._velocity, self._accel),
        ):
            spans = (knots[4 : degree - 4] - knots[4 - degree : -4]) / degree
            steps = of[self.axes :] - of[: -self.axes]
            rows += [steps - sparse.diags_array(spans.repeat(self.axes)) @ slope]
        rows += [self._accel[: self.axes], self._accel[-self.axes :]]
        rows += [self._velocity[np.flatnonzero(self._at_rest().repeat(self.axes))]]
        slots_s = self._course.times_s[1:-1]
        moving = np.nan_to_num(self._stated_mps).any(1)
        at_ends = BSpline.design_matrix(slots_s[[0, -1]], knots[1:-1], 2)[np.flatnonzero(moving)]
        rows += [sparse.kron(at_ends, np.eye(self.axes)) @ self._velocity]
        rows += [sparse.kron(self.basis(slots_s), np.eye(self.axes)) @ self.position]
        matrix = sparse.vstack(rows)
        values = np.append(self._stated_mps[moving, : self.axes], self._slots_m)
        return matrix, np.pad(-values, (matrix.shape[0] - values.size, 0))

    def _at_rest(self) -> NDArray[np.bool_]:
        """Which coefficients of the velocity are 0. A UAV that hovers waits out others' run-ups."""
        begin_s, first_s, *_, last_s, end_s = self._course.times_s
        hovers = np.abs(self._stated_mps).sum(1) == 0
        rests = hovers[0] & (self.knots_s[1:-4] < first_s)
        rests |= hovers[1] & (self.knots_s[4:-1] > last_s)
        rests[[0, -1]] = hovers | [begin_s < first_s, last_s < end_s]
        return rests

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

    def norms(self) -> tuple[Rows, list[int]]:
        """Cones and their sizes: the speed over the ground, the stops, the peak acceleration."""
        level = np.eye(3, self.axes, -1)  # east and north, as a cone's second and third rows
        each = sparse.eye_array(self._count - 1)
        rows = [sparse.kron(each, level) @ self._velocity]
        constants = [np.tile([self._speed, 0, 0], self._count - 1)]
        for stop, visit in self._holds:
            span_s = self._course.times_s[[visit.arrival + 1, visit.departure + 1]]
            thirds, to_bezier = _bezier(self.knots_s, *span_s)
            rows.append(sparse.kron(to_bezier @ self.basis(thirds), level) @ self.position)
            radius_m = max(stop.radius_m, visit.distance_m) + _STOP_SLACK_M
            offset_m = self.origin_m[:2] - stop.position_m
            constants.append(np.tile([radius_m, *offset_m], to_bezier.shape[0]))
        sizes = [3] * (sum(map(len, constants)) // 3)
        if self._course.mission.max_accel_mps2 is not None:
            each = sparse.eye_array(self._count - 2)
            size = self.axes + 1
            peaks = sparse.kron(np.tile(np.eye(size, 1), (self._count - 2, 1)), self._peak)
            rows.append(peaks + sparse.kron(each, np.eye(size, self.axes, -1)) @ self._accel)
            constants.append(np.zeros(peaks.shape[0]))
            sizes += [size] * (self._count - 2)
        return (sparse.vstack(rows), np.concatenate(constants)), sizes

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
        for end, part in ((0, slice(3)), (-1, slice(-3, None))):
            if self._at_rest()[end]:
                coefficients[part] = coefficients[end]  # exactly
        return BSpline(self.knots_s, coefficients + self.origin_m, 3)
