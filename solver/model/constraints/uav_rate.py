"""A floor under each UAV's mean rate."""

from collections.abc import Iterator

from skyslot.solver.model.bounds import rate_ceilings
from skyslot.solver.model.checks import Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, raising
from skyslot.solver.options import METHODS
from skyslot.solver.scenario.mapping import values_of
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    least = float(flight.metrics.rate.mean(0).min())
    floor = flight.scenario.mission.min_uav_rate
    yield Check("uav_rate", "least UAV rate", least, floor or 0.0, "bit/s/Hz", at_least=True)


def starved_uavs(scenario: Scenario, keys: dict[int, str]) -> Iterator[Problem]:
    """`keys` names the floor of each UAV that has one, by the UAV's index."""
    for k, key in keys.items():
        (least,) = values_of(scenario, key)
        if least and (ceiling := rate_ceilings(scenario)[:, k].mean()) < least:
            yield Problem(
                f"{key} is {least:g} bit/s/Hz, but {scenario.uavs[k].name} could get only "
                f"{ceiling:.4g} with every BS to itself.",
                (key,),
            )


def _problems(scenario: Scenario) -> Iterator[Problem]:
    return starved_uavs(scenario, dict.fromkeys(range(len(scenario.uavs)), "mission.min_uav_rate"))


CONSTRAINT = Constraint(
    "rate",
    _checks,
    setting="mission.min_uav_rate",
    methods=METHODS,
    problems=_problems,
    mean_floors=lambda scenario: scenario.mission.min_uav_rate or 0.0,
    under_errors=UnderErrors("least_uav_rate", "Least UAV rate", raising("mission.min_uav_rate")),
)
