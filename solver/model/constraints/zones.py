"""No UAV enters a no-fly zone, at a slot or between slots."""

from collections.abc import Iterator
from dataclasses import replace

from skyslot.solver.model.airspace import (
    clearance,
    footprint,
    nearest_obstacle,
    path_clearance,
    top_m,
)
from skyslot.solver.model.checks import ROUNDING, TOLERANCE, Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, by_difference
from skyslot.solver.model.remedies import moved_clear
from skyslot.solver.options import METHODS
from skyslot.solver.plan import Array, end_points
from skyslot.solver.scenario.fields import MAX_POLYGON_CORNERS
from skyslot.solver.scenario.objects import NoFlyZone
from skyslot.solver.scenario.tables import Scenario


def ends_inside(scenario: Scenario, key: str, noun: str, least_m: float = 0.0) -> Iterator[Problem]:
    """The start and end points that lie in one of the obstacles listed under `key`."""
    obstacles = getattr(scenario, key)
    for end, points in zip(("start", "end"), end_points(scenario), strict=True):
        for number, (uav, point) in enumerate(zip(scenario.uavs, points[:, None], strict=True), 1):
            index, gap = nearest_obstacle(obstacles, point, point)
            if gap < least_m - ROUNDING:
                where = f"{-gap:.3g} m inside" if gap < 0 else f"less than {least_m:g} m from"
                yield Problem(
                    f"The {end} point of {uav.name} is {where} {noun} {obstacles[index].name}.",
                    (f"uavs.{number}.{end}_m", f"{key}.{index + 1}"),
                    remedy=moved_clear(scenario, number, end),
                )


def _checks(flight: Flight) -> Iterator[Check]:
    gap = path_clearance(flight.scenario.no_fly_zones, flight.points_m)
    yield Check("zones", "clearance of no-fly zones", gap, 0.0, "m", at_least=True, slack=TOLERANCE)


def _tightened(scenario: Scenario, margin_m: float) -> Scenario:
    ends = end_points(scenario).reshape(-1, 3)
    zones = tuple(_grown(zone, margin_m, ends) for zone in scenario.no_fly_zones)
    return replace(scenario, no_fly_zones=zones)


def _grown(zone: NoFlyZone, margin_m: float, ends: Array) -> NoFlyZone:
    """With a margin all round and above, or as much of it as leaves the points [n, 3] outside."""
    import shapely

    margin_m = max(min(margin_m, 0.999 * float(clearance(zone, ends, ends).min())), 0.0)
    if zone.height_m is not None:
        zone = replace(zone, height_m=zone.height_m + margin_m)
    if zone.radius_m is not None:
        return replace(zone, radius_m=zone.radius_m + margin_m)
    below = ends[ends[:, 2] < top_m(zone), :2]
    while margin_m > 1e-3:
        # Sharp corners are cut off square; one that reaches an end point shrinks the margin.
        wide = footprint(zone).buffer(margin_m, join_style="mitre", mitre_limit=1.2)
        outline = shapely.Polygon(wide.exterior)
        slack = margin_m / 8
        while len(outline.exterior.coords) > MAX_POLYGON_CORNERS:
            outline = outline.simplify(slack)
            slack = 2 * slack
        if outline.covers(footprint(zone)) and not shapely.intersects_xy(outline, below).any():
            return replace(zone, polygon_m=tuple(outline.exterior.coords))
        margin_m *= 0.8
    return zone


CONSTRAINT = Constraint(
    "airspace",
    _checks,
    setting="no_fly_zones",
    methods=METHODS,
    problems=lambda scenario: ends_inside(scenario, "no_fly_zones", "no-fly zone"),
    under_errors=UnderErrors(
        "zone_clearance_m", "Zone clearance", _tightened, planning_value=by_difference
    ),
    phrase="the no-fly airspace (no_fly_zones)",
)
