"""The audit: for any plan, whether each constraint holds and by what margin."""

from dataclasses import dataclass

from skyslot.solver.model.checks import Check
from skyslot.solver.model.constraints import Constraint, Flight, constraints_of
from skyslot.solver.model.metrics import Metrics, evaluate
from skyslot.solver.options import Options
from skyslot.solver.plan import Plan
from skyslot.solver.scenario.tables import Scenario

Requirement = tuple[str, Check]  # its title, and the check that decides it


@dataclass(frozen=True)
class Audit:
    """The verdict on a plan.

    Attributes:
        checks: All that apply. `audit["speed"]` finds one by its key, or raises KeyError.
        requirements: The title and the deciding check of each constraint that the scenario sets.
    """

    checks: tuple[Check, ...]
    requirements: tuple[Requirement, ...] = ()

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
    checks: list[Check] = []
    requirements = []
    for constraint in constraints_of(scenario):
        own_checks = list(constraint.checks(flight))
        checks += own_checks
        if requirement := _requirement(scenario, constraint, own_checks):
            requirements.append(requirement)
    return Audit(tuple(checks), tuple(requirements))


def _requirement(
    scenario: Scenario, constraint: Constraint, checks: list[Check]
) -> Requirement | None:
    """A limit of 0 asks for nothing, unless it is the clearance of obstacles that are there."""
    check = next((check for check in reversed(checks) if check.required), None)
    if check is None:
        return None
    turned_on = constraint.binds(scenario)
    if constraint.under_errors is not None and (check.limit or turned_on):
        return constraint.under_errors.title, check
    if check.limit and turned_on:
        return check.label[0].upper() + check.label[1:], check
    return None
