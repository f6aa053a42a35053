"""What a solve reports on its way, and what it ends with."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from importlib import metadata
from typing import Literal

from skyslot.solver.confirmation import Confirmation
from skyslot.solver.model.audit import Audit, audit
from skyslot.solver.model.checks import Check
from skyslot.solver.model.in_flight import in_flight
from skyslot.solver.model.metrics import Metrics, evaluate
from skyslot.solver.options import Options
from skyslot.solver.plan import Plan
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.plug_ins import Provenance

Status = Literal["converged", "iteration_limit", "cancelled", "stalled"]


@dataclass(frozen=True)
class Step:
    """One line of a solve's history, in true-model figures."""

    sum_rate: float
    mi_bits: float
    feasible: bool
    elapsed_s: float
    stage: str = ""
    objective: float = math.nan  # left out, it is the sum rate

    def __post_init__(self) -> None:
        if math.isnan(self.objective):
            object.__setattr__(self, "objective", self.sum_rate)


@dataclass(frozen=True, kw_only=True)
class Iterate(Step):
    """One step of a solve, in true-model figures.

    Attributes:
        sum_rate: In bit/s/Hz, summed over slots and UAVs.
        mi_bits: The radar information.
        feasible: Whether the plan passes the audit. Once one does, the rest do.
        elapsed_s: Since the solve began.
        stage: What the method is doing, in words.
        objective: The value of the scenario's objective. Once feasible, it never falls, except
            when a plan that is confirmed under errors takes the place of the drafts.
        plan: The best so far once any is feasible, and the latest until then.
        progress: An estimate, from 0 to 1.
    """

    plan: Plan
    progress: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A feasible plan, with what it was solved for. `solve` and `load_result` make one.

    Attributes:
        scenario: The mission.
        options: The method, effort, scheme and seed.
        status: "converged", "iteration_limit", "cancelled" or "stalled".
        plan: The paths, powers and time split.
        history: The solve's steps, each with its figures.
        price_of_sensing: What one more bit of MI would cost the objective; None if unknown.
        paths_given: Whether the paths are the user's own, and only the rest was optimised.
        version: That of the Skyslot that solved it.
        plug_ins: The name, package, version and digest of each plug-in that the solve used.
        confirmation: What the plan gave in the flights that confirmed it under the scenario's
            `uncertainty`. None if there are no errors to plan for, or if the solve was stopped
            first: such a plan passes the audit, but is not known to meet the probability.
    """

    scenario: Scenario
    options: Options
    status: Status
    plan: Plan
    history: tuple[Step, ...]
    price_of_sensing: float | None = None
    paths_given: bool = False
    version: str = field(default_factory=lambda: metadata.version("skyslot"))
    plug_ins: tuple[Provenance, ...] = ()
    confirmation: Confirmation | None = None

    @cached_property
    def metrics(self) -> Metrics:
        """The plan's figures, slot by slot."""
        return evaluate(self.scenario, self.plan)

    @cached_property
    def in_flight(self) -> Metrics:
        """The same, with each slot sampled eight times along the legs and its powers held."""
        return in_flight(self.scenario, self.plan, self.metrics)

    def measure_in_flight(self, stopped: Callable[[], bool]) -> None:
        """Make `in_flight` ready, which is slow for a network. Raises CancelledError if stopped."""
        if "in_flight" not in vars(self):
            vars(self)["in_flight"] = in_flight(self.scenario, self.plan, self.metrics, stopped)

    @cached_property
    def missed_in_flight(self) -> tuple[Check, ...]:
        """The requirements that those figures do not meet."""
        return audit(self.scenario, self.plan, self.options, self.in_flight).failures

    @cached_property
    def audit(self) -> Audit:
        """Each constraint with its margin."""
        return audit(self.scenario, self.plan, self.options, self.metrics)

    @property
    def objective(self) -> float:
        """The value of the scenario's objective, with no errors."""
        return self.metrics.objective

    @property
    def mean_objective(self) -> float:
        """What plans are ranked by: the confirming flights' mean, or else `objective`."""
        return self.objective if self.confirmation is None else self.confirmation.mean_objective

    @property
    def sum_rate(self) -> float:
        """(23a): bit/s/Hz, summed over slots and UAVs."""
        return self.metrics.sum_rate

    @property
    def mi_bits(self) -> float:
        """(15): radar information, summed over slots."""
        return self.metrics.mi_bits

    @property
    def method(self) -> str:
        """That of its options."""
        return self.options.method

    @property
    def scheme(self) -> str:
        """That of its options."""
        return self.options.scheme

    @property
    def elapsed_s(self) -> float:
        """How long the solve took."""
        return self.history[-1].elapsed_s if self.history else 0.0
