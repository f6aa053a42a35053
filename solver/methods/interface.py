"""What a solver method is given, and what it hands back."""

from collections.abc import Callable, Generator
from dataclasses import dataclass

from skyslot.solver.confirmation import Confirmation
from skyslot.solver.options import Options
from skyslot.solver.plan import Array, Plan
from skyslot.solver.result import Result, Status
from skyslot.solver.scenario.tables import Scenario


@dataclass(frozen=True)
class Request:
    """One solve. A method polls `cancelled` during long steps and returns when it is true."""

    scenario: Scenario
    options: Options
    start: Result | None  # an earlier result, possibly of a different scenario
    cancelled: Callable[[], bool]
    threads: int
    start_holds: bool = False  # the start's plan is feasible here, and the run already has it
    paths: Array | None = None  # [N, K, 3] legal paths, to be kept exactly


@dataclass(frozen=True)
class Proposal:
    """A plan that a method puts forward. The run audits it; the method need not."""

    plan: Plan
    stage: str
    progress: float
    price_of_sensing: float | None = None
    met: bool | None = None  # the requirements, in the method's own model, if it has one
    confirmation: Confirmation | None = None  # not a method's to give


Proposals = Generator[Proposal, None, Status]
