"""A floor under each UAV's mean rate."""

from collections.abc import Iterator

from skyslot.solver.model.bounds import rate_ceilings
from skyslot.solver.model.checks import Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, raising
from skyslot.solver.options import METHODS
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    least = float(flight.metrics.rate.mean(0).min())
    floor = flight.scenario.mission.min_uav_rate
    yield Check("uav_rate", "least UAV rate", least, floor or 0.0, "bit/s/Hz", at_least=True)


def _starved_uavs(scenario: Scenario) -> Iterator[Problem]:
    if least := scenario.mission.min_uav_rate:
        for uav, ceiling in zip(scenario.uavs, rate_ceilings(scenario).mean(0), strict=True):
            if ceiling < least:
                yield Problem(
                    f"mission.min_uav_rate is {least:g} bit/s/Hz, but {uav.name} could get only "
                    f"{ceiling:.4g} with every BS to itself.",
                    ("mission.min_uav_rate",),
                )


CONSTRAINT = Constraint(
    "rate",
    _checks,
    setting="mission.min_uav_rate",
    methods=METHODS,
    problems=_starved_uavs,
    mean_floors=lambda scenario: scenario.mission.min_uav_rate or 0.0,
    under_errors=UnderErrors("least_uav_rate", "Least UAV rate", raising("mission.min_uav_rate")),
)
