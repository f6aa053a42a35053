"""What a solve reports on its way, and what it ends with."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from importlib import metadata
from typing import Literal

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
    """A step with its plan: the best so far once any is feasible, and the latest until then."""

    plan: Plan
    progress: float  # an estimate, from 0 to 1


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """A feasible plan, with the scenario and options that it was solved for."""

    scenario: Scenario
    options: Options
    status: Status
    plan: Plan
    history: tuple[Step, ...]
    price_of_sensing: float | None = None  # what one more bit of MI would cost the objective
    paths_given: bool = False  # the paths are the user's own, and only the rest was optimised
    version: str = field(default_factory=lambda: metadata.version("skyslot"))
    plug_ins: tuple[Provenance, ...] = ()  # those that the solve used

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
        """What the plan maximises, and by which plans are ranked."""
        return self.metrics.objective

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
        return self.options.method

    @property
    def scheme(self) -> str:
        return self.options.scheme

    @property
    def elapsed_s(self) -> float:
        return self.history[-1].elapsed_s if self.history else 0.0
