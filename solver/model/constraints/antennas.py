"""A UAV keeps clear of each antenna that it is not always above, at a slot and between slots."""

import math
from collections.abc import Iterator

from skyslot.solver.model.checks import ROUNDING, Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, by_difference, raising
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.network import Network
from skyslot.solver.model.remedies import moved_clear
from skyslot.solver.options import METHODS
from skyslot.solver.plan import Array, end_points
from skyslot.solver.scenario.mapping import spec_of
from skyslot.solver.scenario.objects import Uav
from skyslot.solver.scenario.tables import MIN_HEIGHT_OVER_ANTENNA_M, Scenario


def _nearest(scenario: Scenario, uav: Uav, first_m: Array, last_m: Array) -> tuple[int, float]:
    """Of those antennas, the number of the one that legs [n, 3] pass nearest, and how near."""
    antennas_m = Network.of(scenario).antennas_m
    gaps_m = distance_from_origin(first_m[:, None] - antennas_m, last_m[:, None] - antennas_m).min(
        0
    )
    gaps_m[uav.altitudes_m[0] >= antennas_m[:, 2] + MIN_HEIGHT_OVER_ANTENNA_M] = math.inf
    return int(gaps_m.argmin()), float(gaps_m.min())


def _checks(flight: Flight) -> Iterator[Check]:
    scenario = flight.scenario
    paths = zip(scenario.uavs, flight.points_m.swapaxes(0, 1), strict=True)
    gap_m = min(_nearest(scenario, uav, path[:-1], path[1:])[1] for uav, path in paths)
    least_m = scenario.mission.antenna_clearance_m
    yield Check("antennas", "clearance of antennas", gap_m, least_m, "m", at_least=True)


def _end_gaps(scenario: Scenario) -> Iterator[tuple[int, str, int, float]]:
    """Each UAV's number, each of its ends, and what is `_nearest` to that."""
    for end, points in zip(("start", "end"), end_points(scenario), strict=True):
        for number, (uav, point) in enumerate(zip(scenario.uavs, points[:, None], strict=True), 1):
            yield number, end, *_nearest(scenario, uav, point, point)


def _problems(scenario: Scenario) -> Iterator[Problem]:
    least_m = scenario.mission.antenna_clearance_m
    for number, end, station, gap_m in _end_gaps(scenario):
        if gap_m < least_m * (1 - ROUNDING):
            yield Problem(
                f"The {end} point of {scenario.uavs[number - 1].name} is {gap_m:.3g} m from the "
                f"antenna of {scenario.base_stations[station].name}, but must keep {least_m:g} m.",
                (f"uavs.{number}.{end}_m", f"base_stations.{station + 1}.position_m"),
                remedy=moved_clear(scenario, number, end),
            )


def _room(scenario: Scenario) -> float:
    """The end points cannot move away."""
    nearest_m = min(gap_m for *_, gap_m in _end_gaps(scenario))
    widest_m = spec_of(scenario, "mission.antenna_clearance_m").high
    return max(0.999 * min(nearest_m, widest_m) - scenario.mission.antenna_clearance_m, 0.0)


CONSTRAINT = Constraint(
    "airspace",
    _checks,
    applies=lambda scenario: scenario.has_high_antennas,
    methods=METHODS,
    problems=_problems,
    under_errors=UnderErrors(
        "antenna_clearance_m",
        "Antenna clearance",
        raising("mission.antenna_clearance_m"),
        _room,
        by_difference,
    ),
)
