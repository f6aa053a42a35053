"""A steady scan: a limit on the change of δ from one slot to the next."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import ROUNDING, Check, Problem, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    sensing = flight.scenario.sensing
    delta = flight.plan.delta
    before = delta[0] if sensing.previous_delta is None else sensing.previous_delta
    step = most(np.abs(np.diff(delta, prepend=before)))
    yield Check("delta_step", "change of δ", step, sensing.max_delta_step or 0.0, slack=ROUNDING)


def _problems(scenario: Scenario) -> Iterator[Problem]:
    sensing = scenario.sensing
    if np.subtract(*sensing.first_delta_range) > ROUNDING:
        yield Problem(
            f"sensing.previous_delta is {sensing.previous_delta:g}, from which one step leads "
            "to no δ that the first slot may have.",
            ("sensing.previous_delta", "sensing.max_delta", "sensing.max_delta_step"),
        )


CONSTRAINT = Constraint(
    "time", _checks, setting="sensing.max_delta_step", methods=METHODS, problems=_problems
)
