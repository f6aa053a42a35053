"""The area round a mission, and where imported points lie in it."""

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.geo.projection import Projection
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

LEAST_MARGIN_M = 500.0
FAR_M = 100_000.0  # a place this far off is a mistake, not a choice

_SAMPLE = 1000  # points enough to tell where a file lies


def route_ends(scenario: Scenario) -> Array:
    """[K, 2, 2]: each UAV's start and end."""
    return np.array([(uav.start_m, uav.end_m) for uav in scenario.uavs])


def default_margin_m(scenario: Scenario) -> float:
    """Wide enough to hold all that a UAV can reach: none strays more than half its range."""
    return max(LEAST_MARGIN_M, scenario.mission.reach_m / 2)


def beyond_area(points_m: Array, scenario: Scenario) -> Array:
    """Distance from the rectangle that holds every start and end point."""
    ends = route_ends(scenario)
    return np.hypot(*(points_m - points_m.clip(ends.min((0, 1)), ends.max((0, 1)))).T)


def centring_origin(points_deg: Array, scenario: Scenario) -> tuple[float, float]:
    """An origin that puts the middle of the mission amid these latitudes and longitudes."""
    if not len(points_deg := points_deg[(np.abs(points_deg) <= (90, 180)).all(1)]):
        raise InputError("none of its positions is a place on Earth.")
    about_first = Projection(tuple(points_deg[0]))
    middle = np.median(about_first.to_metres(points_deg[:: 1 + len(points_deg) // _SAMPLE]), 0)
    about_middle = Projection(tuple(about_first.to_degrees(middle)))
    offset = -route_ends(scenario).mean((0, 1))
    latitude, longitude = about_middle.to_degrees(offset).round(5).tolist()
    return latitude, longitude


def on_map(points_deg: Array, scenario: Scenario, what: str) -> Array:
    """In the scenario's metres. `what` names the things, for a scenario with no origin."""
    if scenario.geo.origin_deg is None:
        raise InputError(
            f"the {what} are in latitude and longitude, but the scenario has no geo.origin_deg "
            "to place them by.",
            "geo.origin_deg",
        )
    return Projection(scenario.geo.origin_deg).to_metres(points_deg)


def why_far(points_deg: Array, scenario: Scenario) -> str:
    """The likely cause, when none of the points is near the mission."""
    swapped = on_map(points_deg[:_SAMPLE, ::-1], scenario, "points")
    if (beyond_area(swapped, scenario) < FAR_M).any():
        return "Latitude and longitude seem to be swapped."
    return "Check geo.origin_deg, or widen the margin."
