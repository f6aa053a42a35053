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
    """All the checks that apply to a plan; `audit["speed"]` finds one by key."""

    checks: tuple[Check, ...]

    @property
    def failures(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.required and not check.holds)

    @property
    def holds(self) -> bool:
        return not self.failures

    def __getitem__(self, key: str) -> Check:
        return {check.key: check for check in self.checks}[key]


def audit(
    scenario: Scenario, plan: Plan, options: Options | None = None, metrics: Metrics | None = None
) -> Audit:
    """Check a plan against the scenario, and against the scheme named in `options`.

    Separation between slots is required of every method but the paper's, where it is reported.
    """
    flight = Flight(scenario, plan, metrics or evaluate(scenario, plan), options or Options())
    return Audit(tuple(check for each in constraints_of(scenario) for check in each.checks(flight)))
