"""What every block of the algorithm is given: the problem, its scheme and the stopping rules."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from skyslot.solver.methods.paper.rates import Rates
from skyslot.solver.model.audit import audit
from skyslot.solver.model.metrics import Metrics, evaluate
from skyslot.solver.model.network import Links, Network
from skyslot.solver.options import Options
from skyslot.solver.plan import Array, Plan, at_altitude
from skyslot.solver.scenario.tables import Scenario

_HEADROOM = 1e-6  # subproblems aim this far above R_min, so that rounding leaves them feasible
_FLOORS = {"uav_rate", "own_rate", "slot_rate"}  # the audit's checks of the least rates


@dataclass(frozen=True)
class Stopping:
    """Each loop ends when a pass gains less than `tolerance`, relatively, or at its limit."""

    tolerance: float  # ε̄
    rounds: int  # of the alternation, and of the feasibility phase
    comm_steps: int  # I_c
    sensing_steps: int  # I_s
    trajectory_steps: int  # I_tr


STOPPING = {
    "quick": Stopping(1e-2, 5, 10, 1, 8),
    "normal": Stopping(1e-3, 30, 20, 3, 20),
    "thorough": Stopping(1e-4, 100, 50, 10, 50),
}


@dataclass(frozen=True)
class Candidate:
    """A plan with its true-model figures."""

    plan: Plan
    metrics: Metrics
    failures: frozenset[str]  # the audit's
    shortfall: float  # under the least rates, in all

    @property
    def feasible(self) -> bool:
        return not self.failures

    @property
    def admissible(self) -> bool:
        """Whether every constraint holds, except perhaps the least rates."""
        return self.failures <= _FLOORS

    @property
    def flyable(self) -> bool:
        """The same, except perhaps the MI requirement too."""
        return self.failures <= {"mi", *_FLOORS}

    @property
    def merit(self) -> float:
        """What the blocks raise: the objective, or less than 0 until the least rates are met."""
        return -self.shortfall if self.failures & _FLOORS else self.objective

    def replaces(self, other: "Candidate") -> bool:
        """The rule by which a block keeps a step."""
        return self.admissible and self.merit >= other.merit

    @property
    def objective(self) -> float:
        return self.metrics.objective

    @property
    def mi_bits(self) -> float:
        return self.metrics.mi_bits


# A block improves some of the variables, and yields each point that it accepts.
Block = Callable[[Candidate], Iterator[Candidate]]


@dataclass(frozen=True)
class Instance:
    """One instance of (P1), under one scheme."""

    scenario: Scenario
    options: Options
    given_m: Array | None = None  # [N, K, 2] the user's own paths

    @cached_property
    def network(self) -> Network:
        return Network.of(self.scenario)

    @cached_property
    def rates(self) -> Rates:
        return Rates(self.scenario)

    @property
    def scheme(self) -> str:
        return self.options.scheme

    @property
    def moves(self) -> bool:
        """Whether the paths are to be optimised."""
        return self.scheme != "static" and self.given_m is None

    @property
    def stopping(self) -> Stopping:
        return STOPPING[self.options.effort]

    @property
    def required_bits(self) -> float:
        return self.scenario.mission.min_mi_bits

    @property
    def max_delta(self) -> float:
        return self.scenario.sensing.longest_scan

    @property
    def peak_power_w(self) -> float:
        return self.scenario.sensing.peak_power_w or float("inf")

    def links(self, positions_m: Array) -> Links:
        """The links to UAVs at positions [N, K, 2]."""
        return self.network.links(at_altitude(self.scenario, positions_m))

    def measure(self, plan: Plan) -> Candidate:
        """Judge a plan by the true model. No block keeps a step on a surrogate's word."""
        metrics = evaluate(self.scenario, plan)
        failures = {c.key for c in audit(self.scenario, plan, self.options, metrics).failures}
        return Candidate(plan, metrics, frozenset(failures), self.rates.shortfall(metrics.rate))

    def mi_target(self, point: Candidate) -> float:
        """The right side of (23b) in a subproblem, which `point` itself always meets."""
        return min(self.required_bits * (1 + _HEADROOM), point.mi_bits)

    def settled(self, before: float, after: float) -> bool:
        """Whether an objective changed too little to go on."""
        return abs(after - before) <= self.stopping.tolerance * abs(before)
