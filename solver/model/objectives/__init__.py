"""What a plan maximises. Each module is a choice of `mission.objective`.

Nothing else ranks plans.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.variants import variant


@dataclass(frozen=True, eq=False)
class Performance:
    """What an objective may depend on."""

    rates: Array  # [N, K] bit/s/Hz
    weights: Array  # [K]
    energy_wh: Array  # [K] of each UAV's whole flight

    @property
    def totals(self) -> Array:
        """[K]: each UAV's rate, summed over the slots."""
        return self.rates.sum(0)


@dataclass(frozen=True)
class Objective:
    label: str
    value: Callable[[Performance], float]
    methods: tuple[str, ...] = ("fast",)  # those that can maximise it
    unit: str = "bit/s/Hz"


def objective_of(scenario: Scenario) -> Objective:
    found: Objective = variant(__name__, scenario.mission.objective).OBJECTIVE
    return found


def objective_label(scenario: Scenario) -> str:
    """What to call the scenario's objective at the head of a line."""
    words = objective_words(scenario)
    return words[0].upper() + words[1:]


def objective_words(scenario: Scenario) -> str:
    """The same within a sentence."""
    label = objective_of(scenario).label
    weighted = bool((uav_weights(scenario) != 1).any())
    return f"{'weighted ' if weighted else ''}{label[0].lower()}{label[1:]}"


def is_sum_rate(scenario: Scenario) -> bool:
    """Whether the objective is the plain sum rate, so that only one of the two need be shown."""
    return scenario.mission.objective == "sum-rate" and bool((uav_weights(scenario) == 1).all())


def uav_weights(scenario: Scenario) -> Array:
    """[K]."""
    return np.array([uav.weight for uav in scenario.uavs])


def objective_value(scenario: Scenario, rates: Array, energy_wh: Array) -> float:
    """The scenario's objective, for the rates [N, K] and each UAV's energy [K] of any plan.

    A fleet of another size counts each UAV once, since the weights do not fit it.
    """
    uavs = rates.shape[1]
    weights = uav_weights(scenario) if uavs == len(scenario.uavs) else np.ones(uavs)
    return float(objective_of(scenario).value(Performance(rates, weights, energy_wh)))


def same_objective(scenario: Scenario, other: Scenario) -> bool:
    """Whether the two scenarios' objectives can be compared."""
    first, second = uav_weights(scenario), uav_weights(other)
    alike = np.array_equal(first, second) or {*first, *second} == {1}
    return alike and scenario.mission.objective == other.mission.objective
