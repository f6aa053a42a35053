"""What a plan maximises. Each module defines `OBJECTIVE`. Nothing else ranks plans."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.variants import variants


@dataclass(frozen=True)
class Objective:
    """In bit/s/Hz, summed over the slots."""

    label: str
    value: Callable[[Array, Array], float]  # of the rates [N, K], and the UAVs' weights [K]


def objective_of(scenario: Scenario) -> Objective:
    found: Objective = variants(__name__)["sum-rate"].OBJECTIVE
    return found


def uav_weights(scenario: Scenario) -> Array:
    """[K]."""
    return np.ones(len(scenario.uavs))


def objective_value(scenario: Scenario, rates: Array) -> float:
    """The scenario's objective, for each UAV's rate in each slot [N, K]."""
    return float(objective_of(scenario).value(rates, uav_weights(scenario)))
