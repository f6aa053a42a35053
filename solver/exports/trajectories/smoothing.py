"""A plan as smooth curves, which keep the plan's own limits.

A plan's straight legs may graze a zone or the separation, so a curve through its slots can cut in.
Wherever one does, a wall is put between it and the fault, and the curve is fitted again. Each wall
touches the tube of free space round the straight leg, so the plan itself is behind none of them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline

from skyslot.solver.errors import InputError
from skyslot.solver.exports.trajectories.spline import SPEED_ALLOWANCE, Course, Wall, fit
from skyslot.solver.model.airspace import (
    Obstacle,
    antenna_gaps_m,
    berth_m,
    clearance,
    obstacles_above,
    top_m,
)
from skyslot.solver.model.checks import Check, most
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.stops import Visit, visits
from skyslot.solver.plan import Array, altitude_ranges_m, end_velocities_mps, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.fields import Vector
from skyslot.solver.scenario.objects import Building, Stop
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import LEAST_SQUARE_M2

SLACK_M = 1e-3  # what the audit forgives of a distance

_RUN_UP_MPS2 = 2.5  # gentle for any multirotor
_RUN_UP_SPARE = 1.25  # time for the acceleration to build up and die away
_LONGEST_RUN_UP_S = 120.0
_RATES_HZ = 10, 50  # the higher, unless that makes more rows than...
_USUAL_ROWS = 1_000_000
_MOST_ROWS = 20_000_000
_MARGIN_MPS2 = 0.02  # times τ², a margin from walls that takes next to no acceleration
_WIDEST_MARGIN_M = 0.05
_ROUNDS = 16


@dataclass(frozen=True, eq=False)
class Trajectories:
    """A cubic spline in metres for each UAV, over `course.times_s`. Time 0 is the first slot."""

    scenario: Scenario
    course: Course
    curves: list[BSpline]
    times_s: Array  # [T] evenly spaced, and each slot is one of them

    @cached_property
    def points_m(self) -> Array:
        """[T, K, 3]."""
        return np.stack([curve(self.times_s) for curve in self.curves], axis=1)

    @property
    def peak_acceleration(self) -> tuple[float, int, float]:
        """In m/s², with its UAV and its time. It is at a knot."""
        sizes = [np.linalg.norm(curve(curve.t, 2), axis=1) for curve in self.curves]
        k = int(np.argmax([size.max() for size in sizes]))
        return float(sizes[k].max()), k, float(self.curves[k].t[sizes[k].argmax()])

    @cached_property
    def gaps(self) -> list["Gap"]:
        return list(_gaps(self))

    @cached_property
    def checks(self) -> list[Check]:
        """The audit, of the samples and the straight lines between them."""
        mission = self.scenario.mission
        allowed = 1 + SPEED_ALLOWANCE
        velocity = np.concatenate([c(np.append(self.times_s, c.t), 1) for c in self.curves])
        speed = most(np.hypot(*velocity.T[:2]))
        climb = most(np.abs(velocity[:, 2]))
        checks = [Check("speed", "speed", speed, allowed * mission.max_speed_mps, "m/s")]
        if any(uav.altitude_range_m for uav in self.scenario.uavs):
            checks += [Check("climb", "climb", climb, allowed * mission.max_climb_mps, "m/s")]
        for key in dict.fromkeys(gap.key for gap in self.gaps):
            gap = min((gap for gap in self.gaps if gap.key == key), key=lambda gap: gap.least_m)
            checks += [Check(key, gap.label, gap.least_m, gap.limit_m, "m", True, SLACK_M)]
        stops = [
            Check(
                "stops",
                f"distance of {uav.name} from stop {number}",
                self._furthest_m(k, *hold),
                hold[0].radius_m,
                "m",
                slack=SLACK_M,
            )
            for k, uav in enumerate(self.scenario.uavs)
            for number, hold in enumerate(self.course.holds[k], 1)
        ]
        return checks + sorted(stops, key=lambda check: check.margin)[:1]

    def _furthest_m(self, k: int, stop: Stop, visit: Visit) -> float:
        slots = (self.times_s / self.scenario.mission.slot_s).round(6)
        held = (slots >= visit.arrival) & (slots <= visit.departure)
        return most(np.linalg.norm(self.points_m[held, k, :2] - stop.position_m, axis=1))


@dataclass(frozen=True, eq=False)
class Gap:
    """The distance of a UAV from an obstacle, or from another UAV, along the samples."""

    key: str
    label: str
    uavs: tuple[int, ...]
    limit_m: float
    measure: Callable[[Array, Array], Array]  # of straight lines, from their two ends
    least_m: float
    faults: NDArray[np.intp]  # the samples after which it is under its limit


def smooth(result: Result) -> Trajectories:
    """The result's `checks` say whether the curves could be made to keep every limit."""
    scenario = result.scenario
    course = _course(result)
    times_s = _sample_times(course)
    fleet = range(len(scenario.uavs))
    margin_m = min(_MARGIN_MPS2 * scenario.mission.slot_s**2, _WIDEST_MARGIN_M)
    curves = dict[int, BSpline]()
    walls = list[Wall]()
    groups = {k: frozenset([k]) for k in fleet}  # UAVs with a wall between them are fitted together
    changed = set(fleet)
    stuck = set[int]()
    for _ in range(_ROUNDS):
        for group in {groups[k] for k in changed}:
            uavs = sorted(group)
            own = [wall for wall in walls if wall.uavs[0] in group]
            if found := fit(course, uavs, own, margin_m):
                curves.update(zip(uavs, found, strict=True))
            elif own:
                stuck |= group  # they keep their last curves, and the audit says what those break
            else:
                raise InputError(
                    f"No smooth curve takes {scenario.uavs[uavs[0]].name} through its slots within "
                    "its top speed. Set mission.max_accel_mps2 and solve again."
                )
        flown = Trajectories(scenario, course, [curves[k] for k in fleet], times_s)
        new = [w for gap in flown.gaps if not stuck & {*gap.uavs} for w in _walls(flown, gap)]
        if not new:
            break
        walls += new
        changed = {k for wall in new for k in wall.uavs}
        for wall in new:
            group = groups[wall.uavs[0]] | groups[wall.uavs[-1]]
            groups |= dict.fromkeys(group, group)
    return flown


def _course(result: Result) -> Course:
    scenario = result.scenario
    mission = result.scenario.mission
    points = flown_points(scenario, result.plan)
    slot_s = mission.slot_s
    accel = min(mission.max_accel_mps2 or _RUN_UP_MPS2, _RUN_UP_MPS2)
    velocities = end_velocities_mps(scenario)
    ranges_m = altitude_ranges_m(scenario)
    speeds = np.linalg.norm(np.diff(points, axis=0)[[0, -1]], axis=-1).max(1) / slot_s
    seconds = np.clip(_RUN_UP_SPARE * speeds / accel, 1, _LONGEST_RUN_UP_S)
    seconds *= np.isnan(velocities).any((1, 2))
    before, after = np.ceil(seconds / slot_s)
    slots = np.concatenate([[-before], np.arange(mission.slots), [mission.slots - 1 + after]])
    padded = np.concatenate([points[:1], points, points[-1:]])
    # A UAV at a limit of its altitude cannot move as if it went on through that limit.
    inward = velocities[..., 2] * [[1], [-1]]
    room_m = np.where(
        inward > 0, ranges_m[1] - points[[0, -1], :, 2], points[[0, -1], :, 2] - ranges_m[0]
    )
    velocities[..., 2] *= room_m > SLACK_M
    made = zip(scenario.uavs, visits(scenario, points), strict=True)
    holds = [list(zip(uav.stops, own, strict=False)) for uav, own in made]
    return Course(mission, slots * slot_s + 0.0, padded, ranges_m, velocities, holds)


def _sample_times(course: Course) -> Array:
    slot_s = course.mission.slot_s
    first, last = course.times_s[[0, -1]]
    seconds = (last - first) * course.points_m.shape[1]
    each_slot = math.ceil(np.clip(_USUAL_ROWS / seconds, *_RATES_HZ) * slot_s - 1e-9)
    step_s = slot_s / max(each_slot, 2)
    if seconds / step_s > _MOST_ROWS:
        raise InputError(
            f"These trajectories would have {seconds / step_s:,.0f} samples, and the most is "
            f"{_MOST_ROWS:,}. Plan a shorter mission, or one with fewer UAVs."
        )
    return step_s * np.arange(round(first / step_s), round(last / step_s) + 1)


def _gaps(flown: Trajectories) -> Iterator[Gap]:
    scenario = flown.scenario
    mission = flown.scenario.mission
    names = [uav.name for uav in scenario.uavs]
    for pair in combinations(range(len(names)), 2):
        label = f"separation of {names[pair[0]]} and {names[pair[1]]}"
        path = _relative(flown.points_m, pair)
        yield _gap("separation", label, pair, mission.min_separation_m, distance_from_origin, path)
    for k, uav in enumerate(scenario.uavs):
        path = flown.points_m[:, k]
        label = f"clearance of {uav.name} from "
        for antenna_m in antenna_gaps_m(scenario, uav):
            measure = partial(_distance_from, antenna_m)
            limit = mission.antenna_clearance_m
            yield _gap("antennas", label + "an antenna", (k,), limit, measure, path)
        for obstacle in obstacles_above(scenario, -1):
            limit = berth_m(obstacle, mission.building_clearance_m)
            key = "buildings" if isinstance(obstacle, Building) else "zones"
            bounds_m = _box_clearance(obstacle, path)
            measure = partial(clearance, obstacle)
            yield _gap(key, label + obstacle.name, (k,), limit, measure, path, bounds_m)


def _gap(
    key: str,
    label: str,
    uavs: tuple[int, ...],
    limit_m: float,
    measure: Callable[[Array, Array], Array],
    path_m: Array,
    bounds_m: Array | None = None,
) -> Gap:
    """Steps whose lower bound is far from the limit are not measured."""
    values = np.zeros(len(path_m) - 1) if bounds_m is None else bounds_m
    step = path_m[values.argmin() :][:2]
    near = values <= max(measure(step[:1], step[1:])[0], limit_m) + SLACK_M
    values[near] = measure(path_m[:-1][near], path_m[1:][near])
    faults = np.flatnonzero(values < limit_m - SLACK_M / 10)
    return Gap(key, label, uavs, limit_m, measure, values.min(), faults)


def _distance_from(point_m: Vector, first: Array, last: Array) -> Array:
    return distance_from_origin(first - point_m, last - point_m)


def _box_clearance(obstacle: Obstacle, path_m: Array) -> Array:
    """A quick lower bound on the clearance of each step of a path."""
    corners = np.array(obstacle.polygon_m or [obstacle.center_m])
    low, high = np.minimum(path_m[:-1], path_m[1:]).T, np.maximum(path_m[:-1], path_m[1:]).T
    beside = np.maximum(low[:2] - corners.max(0)[:, None], corners.min(0)[:, None] - high[:2])
    return np.maximum(beside.max(0) - (obstacle.radius_m or 0), low[2] - top_m(obstacle))


def _relative(points_m: Array, uavs: tuple[int, ...]) -> Array:
    """One UAV's path, or its path as seen from a second."""
    return points_m[:, uavs[0]] - (points_m[:, uavs[1]] if len(uavs) > 1 else 0)


def _walls(flown: Trajectories, gap: Gap) -> Iterator[Wall]:
    """One for each leg with a fault, unless the plan's straight leg has it too."""
    if not gap.faults.size:
        return
    path = _relative(flown.points_m, gap.uavs)
    planned = _relative(flown.course.points_m, gap.uavs)
    middles_s = (flown.times_s[gap.faults] + flown.times_s[gap.faults + 1]) / 2
    legs = np.searchsorted(flown.course.times_s, middles_s) - 1
    for leg in np.unique(legs).tolist():
        first, last = planned[leg], planned[leg + 1]
        room_m = float(gap.measure(first[None], last[None])[0]) - gap.limit_m
        if room_m < -SLACK_M:
            continue
        faults = gap.faults[legs == leg]
        strays = np.concatenate([path[faults], path[faults + 1]])
        along = last - first
        share = np.clip((strays - first) @ along / max(along @ along, LEAST_SQUARE_M2), 0, 1)
        back = first + share[:, None] * along - strays
        probes = SLACK_M * np.vstack([np.eye(3), -np.eye(3)])
        slope = np.subtract(*gap.measure(first + probes, last + probes).reshape(2, 3))
        # The wall that faces the obstacle gives most freedom. Failing that, one faces the fault.
        for way in (slope, back[np.linalg.norm(back, axis=1).argmax()]):
            normal = way / max(np.linalg.norm(way), LEAST_SQUARE_M2)
            least_m = min(normal @ first, normal @ last) - room_m
            if (strays @ normal).min() < least_m - SLACK_M / 20:
                yield Wall(gap.uavs, leg, normal, least_m)
                break
