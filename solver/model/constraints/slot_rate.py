"""A floor under every UAV's rate in every slot, as a control link needs."""

from collections.abc import Iterator

from skyslot.solver.model.bounds import rate_ceilings
from skyslot.solver.model.checks import Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, raising
from skyslot.solver.options import METHODS
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    least = float(flight.metrics.rate.min())
    floor = flight.scenario.mission.min_slot_rate
    yield Check("slot_rate", "least rate in a slot", least, floor or 0.0, "bit/s/Hz", at_least=True)


def _out_of_range(scenario: Scenario) -> Iterator[Problem]:
    floor = scenario.mission.min_slot_rate or 0.0
    for number, (uav, ceilings) in enumerate(
        zip(scenario.uavs, rate_ceilings(scenario).T, strict=True), 1
    ):
        if ceilings.min() < floor:
            slot = int(ceilings.argmin())
            end = {0: "start", len(ceilings) - 1: "end"}.get(slot)
            where = f"at its {end} point" if end else f"in slot {slot + 1}"
            yield Problem(
                f"mission.min_slot_rate is {floor:g} bit/s/Hz, but {where} {uav.name} could get "
                f"only {ceilings.min():.4g} with every BS to itself.",
                ("mission.min_slot_rate", f"uavs.{number}.{end or 'start'}_m"),
            )


CONSTRAINT = Constraint(
    "rate",
    _checks,
    setting="mission.min_slot_rate",
    methods=METHODS,
    problems=_out_of_range,
    slot_floors=lambda scenario: scenario.mission.min_slot_rate or 0.0,
    under_errors=UnderErrors(
        "least_slot_rate", "Least rate in a slot", raising("mission.min_slot_rate")
    ),
)
