"""δ is a whole number of symbols."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import TOLERANCE, Check, Problem, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    symbols = flight.plan.delta * (flight.scenario.sensing.symbols_per_slot or 0)
    fraction = most(np.abs(symbols - symbols.round()))
    yield Check("symbols", "part of a symbol in δ", fraction, 0.0, slack=TOLERANCE)


def _no_whole_symbol(scenario: Scenario) -> Iterator[Problem]:
    sensing = scenario.sensing
    if sensing.max_delta and not sensing.longest_scan and scenario.needs_scan:
        yield Problem(
            f"sensing.max_delta is {sensing.max_delta:g}, which is less than one of the "
            f"{sensing.symbols_per_slot} symbols of a slot, so no slot can scan.",
            ("sensing.symbols_per_slot", "sensing.max_delta"),
        )


CONSTRAINT = Constraint(
    "time", _checks, setting="sensing.symbols_per_slot", problems=_no_whole_symbol
)
