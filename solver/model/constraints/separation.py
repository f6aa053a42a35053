"""The distance between any two UAVs, (23i), and the same along the legs."""

import itertools
import math
from collections.abc import Iterator

from skyslot.solver.model.checks import ROUNDING, Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, by_difference, raising
from skyslot.solver.model.geometry import closest_approach
from skyslot.solver.options import METHODS
from skyslot.solver.plan import end_points
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    scenario = flight.scenario
    metrics = flight.metrics
    if len(scenario.uavs) > 1:
        least = scenario.mission.min_separation_m
        promised = flight.options.method != "paper"
        at_slots = float(metrics.gap_m.min())
        on_legs = float(metrics.leg_gap_m.min())
        yield Check("separation", "separation at slots", at_slots, least, "m", at_least=True)
        label = "separation between slots"
        yield Check("leg_separation", label, on_legs, least, "m", at_least=True, required=promised)


def _crowded_ends(scenario: Scenario) -> Iterator[Problem]:
    least = scenario.mission.min_separation_m
    for (i, a), (j, b) in itertools.combinations(enumerate(scenario.uavs, 1), 2):
        for end, gap in zip(("start", "end"), map(math.dist, a.ends_m, b.ends_m), strict=True):
            if gap < least * (1 - ROUNDING):
                yield Problem(
                    f"The {end} points of {a.name} and {b.name} are {gap:.1f} m apart, "
                    f"closer than the separation of {least:g} m.",
                    (f"uavs.{j}.{end}_m", f"uavs.{i}.{end}_m", "mission.min_separation_m"),
                )


def _room(scenario: Scenario) -> float:
    """The end points cannot move apart."""
    gaps, _ = closest_approach(end_points(scenario))
    return max(float(gaps.min()) - scenario.mission.min_separation_m, 0.0)


CONSTRAINT = Constraint(
    "airspace",
    _checks,
    methods=METHODS,
    problems=_crowded_ends,
    under_errors=UnderErrors(
        "separation_m",
        "Closest approach",
        raising("mission.min_separation_m"),
        _room,
        by_difference,
    ),
)
