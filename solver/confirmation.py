"""What the flights that confirmed a plan under its scenario's errors gave."""

from dataclasses import dataclass

from skyslot.solver.model.chance import Chance


@dataclass(frozen=True)
class FlownRequirement:
    """One requirement over the confirming flights. A battery's figures are in % of its capacity.

    Attributes:
        key: That of its check in the result's `audit`.
        name: Its key in a stress report.
        title: Its name in words.
        unit: That of `required`, `value` and `margin`.
        required: The scenario's limit.
        value: What the plan reaches, or betters, with the scenario's probability.
        share: That of the flights which met it, from 0 to 1.
        margin: By how much the limit was tightened for the search.
    """

    key: str
    name: str
    title: str
    unit: str
    required: float
    value: float
    share: float
    margin: float


@dataclass(frozen=True)
class Confirmation:
    """Flights that had no part in shaping a plan, and in which it met the scenario's probability.

    Attributes:
        trials: The number of flights.
        stream: Which of the seed's independent sets of trials they are. A stress test has set 0.
        share: That of the flights which met every requirement, from 0 to 1.
        mean_objective: The mean of the scenario's objective.
        mean_sum_rate: In bit/s/Hz, summed over slots and UAVs.
        requirements: Each one that errors can break.
    """

    trials: int
    stream: int
    share: float
    mean_objective: float
    mean_sum_rate: float
    requirements: tuple[FlownRequirement, ...]

    @property
    def chance(self) -> Chance:
        """`share` with its 95% interval, which lies wholly at or above the probability."""
        return Chance.observed(self.share, self.trials)

    @property
    def margins(self) -> dict[str, float]:
        """Those that are not zero, by the requirement's `name`."""
        return {each.name: each.margin for each in self.requirements if each.margin}
