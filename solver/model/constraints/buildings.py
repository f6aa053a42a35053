"""No UAV enters a building, at a slot or between slots."""

from collections.abc import Iterator

from skyslot.solver.model.airspace import path_clearance
from skyslot.solver.model.channel.extra_loss.buildings import Skyline
from skyslot.solver.model.checks import TOLERANCE, Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, by_difference, raising
from skyslot.solver.model.constraints.zones import ends_inside
from skyslot.solver.model.remedies import raised_to_roofs
from skyslot.solver.plan import end_points
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    gap = path_clearance(flight.scenario.buildings, flight.points_m)
    least = flight.scenario.mission.building_clearance_m
    yield Check("buildings", "clearance of buildings", gap, least, "m", True, slack=TOLERANCE)


def _problems(scenario: Scenario) -> Iterator[Problem]:
    yield from ends_inside(
        scenario, "buildings", "the building", scenario.mission.building_clearance_m
    )
    stations = dict(enumerate(scenario.base_stations, 1))
    indoors = [n for n, station in stations.items() if Skyline.of(scenario, station).indoors]
    remedy = raised_to_roofs(scenario, indoors) if indoors else None
    for number in indoors:
        yield Problem(
            f"The antenna of {stations[number].name} is inside a building or on its wall, so all "
            "its links are blocked. Raise it to the roof, or move it.",
            (f"base_stations.{number}.position_m", f"base_stations.{number}.height_m"),
            fatal=False,
            remedy=remedy,
        )


def _room(scenario: Scenario) -> float:
    """The end points cannot move away."""
    ends = end_points(scenario).reshape(1, -1, 3).repeat(2, axis=0)
    gap = path_clearance(scenario.buildings, ends) - scenario.mission.building_clearance_m
    return max(0.999 * gap, 0.0)


CONSTRAINT = Constraint(
    "airspace",
    _checks,
    setting="buildings",
    problems=_problems,
    under_errors=UnderErrors(
        "building_clearance_m",
        "Building clearance",
        raising("mission.building_clearance_m"),
        _room,
        by_difference,
    ),
    phrase="the buildings (buildings)",
)
