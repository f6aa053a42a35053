"""No UAV enters a no-fly zone, at a slot or between slots."""

from collections.abc import Iterator
from dataclasses import replace

from skyslot.solver.model.airspace import clearance
from skyslot.solver.model.checks import TOLERANCE, Check
from skyslot.solver.model.constraints import Constraint, Flight, Fragile
from skyslot.solver.plan import Array, straight_lines
from skyslot.solver.scenario.fields import MAX_POLYGON_CORNERS
from skyslot.solver.scenario.tables import NoFlyZone, Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    positions = flight.plan.positions_m
    first, last = positions[:-1].reshape(-1, 2), positions[1:].reshape(-1, 2)
    gap = min(float(clearance(zone, first, last).min()) for zone in flight.scenario.no_fly_zones)
    yield Check("zones", "clearance of no-fly zones", gap, 0.0, "m", at_least=True, slack=TOLERANCE)


def _tightened(scenario: Scenario, margin_m: float) -> Scenario:
    ends = straight_lines(scenario)[[0, -1]].reshape(-1, 2)
    zones = tuple(_grown(zone, margin_m, ends) for zone in scenario.no_fly_zones)
    return replace(scenario, no_fly_zones=zones)


def _grown(zone: NoFlyZone, margin_m: float, ends: Array) -> NoFlyZone:
    """The zone with a margin all round, or as much of it as leaves the end points outside."""
    import shapely

    margin_m = min(margin_m, 0.999 * float(clearance(zone, ends, ends).min()))
    if zone.radius_m is not None:
        return replace(zone, radius_m=zone.radius_m + max(margin_m, 0.0))
    while margin_m > 1e-3:
        # Sharp corners are cut off square; one that reaches an end point shrinks the margin.
        wide = shapely.Polygon(zone.polygon_m).buffer(margin_m, join_style="mitre", mitre_limit=1.2)
        outline, slack = shapely.Polygon(wide.exterior), margin_m / 8
        while len(outline.exterior.coords) > MAX_POLYGON_CORNERS:
            outline, slack = outline.simplify(slack), 2 * slack
        covers = outline.covers(shapely.Polygon(zone.polygon_m))
        if covers and not shapely.intersects_xy(outline, ends).any():
            return replace(zone, polygon_m=tuple(outline.exterior.coords))
        margin_m *= 0.8
    return zone


CONSTRAINT = Constraint(
    "airspace",
    _checks,
    setting="no_fly_zones",
    fragile=Fragile("zone_clearance_m", "Zone clearance", _tightened),
    phrase="the no-fly airspace (no_fly_zones)",
)
