"""The audit: for any plan, whether each constraint holds and by what margin."""

from dataclasses import dataclass

from skyslot.solver.model.checks import Check
from skyslot.solver.model.constraints import Flight, constraints_of
from skyslot.solver.model.metrics import Metrics, evaluate
from skyslot.solver.options import Options
from skyslot.solver.plan import Plan
from skyslot.solver.scenario.tables import Scenario


@dataclass(frozen=True)
class Audit:
    """The verdict on a plan.

    Attributes:
        checks: All that apply. `audit["speed"]` finds one by its key, or raises KeyError.
    """

    checks: tuple[Check, ...]

    @property
    def failures(self) -> tuple[Check, ...]:
        """The required checks that do not hold."""
        return tuple(check for check in self.checks if check.required and not check.holds)

    @property
    def holds(self) -> bool:
        """Whether the plan is feasible."""
        return not self.failures

    def __getitem__(self, key: str) -> Check:
        return {check.key: check for check in self.checks}[key]


def audit(
    scenario: Scenario, plan: Plan, options: Options | None = None, metrics: Metrics | None = None
) -> Audit:
    """Check each constraint of a scenario on any plan.

    Args:
        scenario: The mission.
        plan: Its plan, feasible or not.
        options: The plan is held to their scheme. Separation between slots is required of every
            method but the paper's, where it is reported.
        metrics: The figures to judge, if not those of `evaluate`, such as a result's `in_flight`.

    Raises:
        InputError: The plan's shapes do not fit the scenario, or a path-loss plug-in fails.
    """
    flight = Flight(scenario, plan, metrics or evaluate(scenario, plan), options or Options())
    return Audit(tuple(check for each in constraints_of(scenario) for check in each.checks(flight)))
