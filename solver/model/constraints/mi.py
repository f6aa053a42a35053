"""The radar information that the mission must gather, (23b)."""

from collections.abc import Iterator

from skyslot.solver.model.checks import Check
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, raising
from skyslot.solver.options import METHODS


def _checks(flight: Flight) -> Iterator[Check]:
    required = flight.scenario.mission.min_mi_bits
    yield Check("mi", "radar MI", flight.metrics.mi_bits, required, "bits", at_least=True)


CONSTRAINT = Constraint(
    "radar",
    _checks,
    methods=METHODS,
    under_errors=UnderErrors("mi_bits", "Radar MI", raising("mission.min_mi_bits")),
)
