"""What to tell whoever flies some waypoint missions."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from skyslot.solver.exports.missions.autopilots import (
    ARDUPILOT,
    PX4,
    ardupilot_duration_s,
    px4_duration_s,
)
from skyslot.solver.exports.missions.fences import FENCED_WITHIN_M
from skyslot.solver.exports.missions.items import (
    CLIMB_SPEED,
    CORNER_CUT_M,
    DESCENT_SPEED,
    GROUND_SPEED,
    mission_items,
)
from skyslot.solver.exports.missions.routes import Route
from skyslot.solver.model.airspace import obstacles_above
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import LEAST_SQUARE_M2

_FENCE_RADIUS_M = 300.0
_FENCE_CEILING_M = 100.0  # ArduPilot's defaults
_PX4_FENCE_POINTS = 64  # corners and circles, of all fences together
_ROUNDING_M = 0.02  # of a waypoint and a fence to whole MAVLink units
_SPEED_WORDS = {GROUND_SPEED: "speed", CLIMB_SPEED: "climb", DESCENT_SPEED: "descent"}


def notes(scenario: Scenario, routes: list[Route], kind: str) -> Iterator[str]:
    mission = scenario.mission
    ardupilot_s, px4_s = (
        max(duration_s(route.waypoints, route.fences.projection) for route in routes)
        for duration_s in (ardupilot_duration_s, px4_duration_s)
    )
    yield (
        "An autopilot flies waypoints at its own pace, so the plan's rate and MI will not hold; "
        "timed trajectories keep time. Estimated real duration, after take-off: "
        f"{ardupilot_s:.0f} s on ArduPilot and {px4_s:.0f} s on PX4, against "
        f"{(mission.slots - 1) * mission.slot_s:g} s planned."
    )
    if len(routes) > 1:
        yield _separation(routes, mission.min_separation_m)
    for route in routes:
        yield from _windows(route)
    yield from _limits(routes)
    for route in routes if kind == "plan" else ():
        count = sum(len(each.polygon_m or [each.center_m]) for each in route.fences.obstacles)
        if count > _PX4_FENCE_POINTS:
            yield (
                f"The fences of {route.uav.name} have {count} points, but PX4 stores only "
                f"{_PX4_FENCE_POINTS}. Before the upload, delete those that are far from its route."
            )
    obstacles = obstacles_above(scenario, -1)
    if obstacles and kind == "waypoints":
        yield "This format has no fences, so the files hold no zone or building."
    elif any(each.height_m is not None for each in obstacles):
        yield (
            "A fence has no top, so a UAV's .plan fences only what reaches its lowest altitude and "
            f"is not flown over: all such zones, and such buildings within {FENCED_WITHIN_M:g} m "
            "of its path."
        )


def _windows(route: Route) -> Iterator[str]:
    """A mission has no clock, so only its speeds and waits can keep a stop's time window."""
    for number, (stop, part) in enumerate(zip(route.uav.stops, route.to_stops, strict=False), 1):
        if stop.window_s is not None:
            opens_s, closes_s = stop.window_s
            ardupilot_s = ardupilot_duration_s(part, route.fences.projection)
            px4_s = px4_duration_s(part, route.fences.projection)
            is_kept = all(
                opens_s + stop.hold_s <= each <= closes_s for each in (ardupilot_s, px4_s)
            )
            yield (
                f"{route.uav.name} {'should keep' if is_kept else 'may miss'} the window of stop "
                f"{number}, from {opens_s:g} to {closes_s:g} s: its hold ends after about "
                f"{ardupilot_s:.0f} s on ArduPilot and {px4_s:.0f} s on PX4."
            )


def _separation(routes: list[Route], required_m: float) -> str:
    gap_m, *names = min(
        (
            path_distance_m(*(_from_the_ground(each.points_m) for each in (a, b))),
            a.uav.name,
            b.uav.name,
        )
        for a, b in combinations(routes, 2)
    )
    nearest = f"the routes of {' and '.join(names)} come within {gap_m:.1f} m"
    if gap_m - 2 * CORNER_CUT_M >= required_m:
        return f"The UAVs stay apart whatever their timing: at the nearest, {nearest}."
    return (
        f"Separation depends on timing, which these missions do not keep: {nearest}, and "
        f"{required_m:g} m is required, with {2 * CORNER_CUT_M:g} m more for cut corners. Fly "
        "timed trajectories, or give the UAVs altitudes that far apart."
    )


def _limits(routes: list[Route]) -> Iterator[str]:
    for route in routes:
        gap_m = route.fences.clearance_m(route.points_m[:-1], route.points_m[1:]).min()
        if gap_m < 0.9 * CORNER_CUT_M:
            risk = "PX4 may reject the mission" if gap_m < _ROUNDING_M else "a cut corner may enter"
            yield (
                f"{route.uav.name} has room to clear a zone or building by only {gap_m:z.2f} m, so "
                f"{risk}. Solve again with wider zones or more mission.building_clearance_m."
            )
    capped = [
        f"{_SPEED_WORDS[kind]} at {cap:g} m/s (up to {fastest:.3g} here)"
        for kind, cap in PX4.top_speeds_mps.items()
        if (fastest := max(s.speeds_mps.get(kind, 0) for r in routes for s in r.waypoints)) > cap
    ]
    if capped:
        yield f"By default PX4 caps {', '.join(capped)}; the estimate allows for that."
    if any(np.ptp(route.points_m[:, 2]) for route in routes):
        yield "PX4 takes no speed of climb or descent from a mission, and uses its own."
    count, name = max((len(mission_items(route.waypoints)), route.uav.name) for route in routes)
    if full := [f"{p.most_items} on {p.name}" for p in (PX4, ARDUPILOT) if count > p.most_items]:
        yield f"{name} has {count} mission items, but about {' and '.join(full)} fit."
    far_m = max(np.hypot(*(r.points_m - r.points_m[0]).T[:2]).max() for r in routes)
    high_m = max(route.points_m[:, 2].max() for route in routes)
    if far_m >= _FENCE_RADIUS_M or high_m >= _FENCE_CEILING_M:
        yield (
            f"Enabling ArduPilot's fence also enables a circle of {_FENCE_RADIUS_M:g} m round home "
            f"and a ceiling of {_FENCE_CEILING_M:g} m. These missions go {far_m:.0f} m out and "
            f"{high_m:.0f} m up, so set FENCE_RADIUS and FENCE_ALT_MAX beyond that."
        )


def _from_the_ground(points_m: Array) -> Array:
    return np.vstack([points_m[0] * [1, 1, 0], points_m])


def path_distance_m(one: Array, other: Array) -> float:
    """The least distance between any point of one polyline [n, 3] and any of another."""
    least = min(
        distance_from_origin(a[:-1, None] - b, a[1:, None] - b).min()
        for a, b in ((one, other), (other, one))
    )
    # Two legs may also be nearest between their ends, where a line is square to both.
    u = np.diff(one, axis=0)[:, None]
    v = np.diff(other, axis=0)[None]
    normal = np.cross(u, v)
    apart = other[None, :-1] - one[:-1, None]
    squared = np.maximum((normal**2).sum(-1), LEAST_SQUARE_M2)
    s, t = (((np.cross(apart, w) * normal).sum(-1) / squared).clip(0, 1) for w in (v, u))
    return float(
        min(least, np.linalg.norm(apart + t[..., None] * v - s[..., None] * u, axis=-1).min())
    )
