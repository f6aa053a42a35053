"""The range of δ, (23e)."""

from collections.abc import Iterator

from skyslot.solver.model.checks import TOLERANCE, Check, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS


def _checks(flight: Flight) -> Iterator[Check]:
    delta = flight.plan.delta
    yield Check("min_delta", "least δ", float(delta.min()), 0.0, at_least=True)
    if flight.scenario.sensing.max_delta is None:
        yield largest_delta(flight)


def largest_delta(flight: Flight) -> Check:
    cap = flight.scenario.sensing.max_delta
    cap = 1.0 if cap is None else cap
    # δ above 1 would make a rate negative, so there the tolerance is taken back.
    slack = -TOLERANCE if cap == 1 else 0.0
    return Check("max_delta", "largest δ", most(flight.plan.delta), cap, slack=slack)


CONSTRAINT = Constraint("time", _checks, methods=METHODS)
