"""Each UAV holds at its stops, in order and in time."""

import math
from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.airspace import nearest_obstacle, obstacles_above
from skyslot.solver.model.checks import ROUNDING, Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, by_difference
from skyslot.solver.model.stops import hold_slots, visits
from skyslot.solver.scenario.mapping import field_of, spec_of, with_values
from skyslot.solver.scenario.tables import Scenario

_MOST_MARGIN_PERCENT = 99.0  # of a radius


def _checks(flight: Flight) -> Iterator[Check]:
    """The stop that is made with the least to spare, for its radius."""
    if not flight.is_whole:
        return
    checks = []
    for uav, made in zip(
        flight.scenario.uavs, visits(flight.scenario, flight.points_m), strict=True
    ):
        for index, stop in enumerate(uav.stops):
            distance_m = made[index].distance_m if made else math.inf
            label = f"distance from stop {index + 1} of {uav.name}"
            checks.append(Check("stops", label, distance_m, stop.radius_m, "m"))
    yield max(checks, key=lambda check: check.value / check.limit)


def _problems(scenario: Scenario) -> Iterator[Problem]:
    for number, uav in enumerate(scenario.uavs, 1):
        ceiling_m = uav.altitudes_m[1]
        obstacles = obstacles_above(scenario, ceiling_m) if uav.stops else ()
        for index, stop in enumerate(uav.stops if obstacles else (), 1):
            centre = np.array([[*stop.position_m, 0.0]])
            nearest, gap_m = nearest_obstacle(obstacles, centre, centre)
            if gap_m < -stop.radius_m - ROUNDING:
                yield Problem(
                    f"Stop {index} of {uav.name} is {-gap_m:.3g} m inside "
                    f"{obstacles[nearest].name}, which it cannot fly over.",
                    (f"uavs.{number}.stops.{index}.position_m",),
                )
    yield from _narrow_for_the_errors(scenario)


def _narrow_for_the_errors(scenario: Scenario) -> Iterator[Problem]:
    """A Gaussian error σ leaves a circle of radius r with the chance exp(−r²/2σ²), in any slot."""
    uncertainty = scenario.uncertainty
    stops = field_of(scenario, "uavs.stops.radius_m").tables
    held = sum(hold_slots(stop, scenario.mission) + 1 for stop in stops.values())
    needed_m = uncertainty.position_error_m * math.sqrt(
        2 * math.log(held / (1 - uncertainty.probability))
    )
    if narrow := [f"{path}.radius_m" for path, stop in stops.items() if stop.radius_m < needed_m]:
        yield Problem(
            f"With a position error of {uncertainty.position_error_m:g} m, a UAV may stray from a "
            f"stop too often. Give each stop a radius of {math.ceil(needed_m)} m or more.",
            (*narrow, "uncertainty.position_error_m"),
            fatal=False,
        )


def _tightened(scenario: Scenario, margin_percent: float) -> Scenario:
    stops = field_of(scenario, "uavs.stops.radius_m").tables
    least_m = spec_of(scenario, "uavs.stops.radius_m").low
    share = 1 - margin_percent / 100
    radii_m = {
        f"{path}.radius_m": max(share * stop.radius_m, least_m) for path, stop in stops.items()
    }
    return with_values(scenario, radii_m)


CONSTRAINT = Constraint(
    "flight",
    _checks,
    setting="uavs.stops",
    problems=_problems,
    under_errors=UnderErrors(
        "stop_distance_percent",
        "Distance from a stop",
        _tightened,
        lambda _: _MOST_MARGIN_PERCENT,
        by_difference,
        in_percent=True,
    ),
    phrase="the stops (uavs.stops)",
)
