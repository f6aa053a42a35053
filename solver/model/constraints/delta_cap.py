"""A cap on the scan's share of every slot."""

from collections.abc import Iterator

from skyslot.solver.model.checks import Problem
from skyslot.solver.model.constraints import Constraint
from skyslot.solver.model.constraints.delta import largest_delta
from skyslot.solver.options import METHODS
from skyslot.solver.scenario.tables import Scenario


def _no_scan_time(scenario: Scenario) -> Iterator[Problem]:
    if scenario.sensing.max_delta == 0 and (required := scenario.mission.min_mi_bits) > 0:
        yield Problem(
            f"sensing.max_delta is 0, so no slot can gather any of the {required:g} bits.",
            ("sensing.max_delta", "mission.min_mi_bits"),
        )


CONSTRAINT = Constraint(
    "time",
    lambda flight: [largest_delta(flight)],
    setting="sensing.max_delta",
    methods=METHODS,
    problems=_no_scan_time,
)
