"""A floor under the mean rate of one UAV, where the floors differ from UAV to UAV."""

from collections.abc import Iterator

from skyslot.solver.model.checks import Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors
from skyslot.solver.model.constraints.uav_rate import starved_uavs
from skyslot.solver.options import METHODS
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario


def _floors(scenario: Scenario) -> dict[int, float]:
    """By the UAV's index, for those that have one."""
    return {k: uav.min_mean_rate for k, uav in enumerate(scenario.uavs) if uav.min_mean_rate}


def _checks(flight: Flight) -> Iterator[Check]:
    """The UAV with the least to spare, for its floor."""
    means = flight.metrics.rate.mean(0).tolist()
    floors = _floors(flight.scenario)
    k = min(floors, key=lambda k: means[k] / floors[k])
    label = f"mean rate of {flight.scenario.uavs[k].name}"
    yield Check("own_rate", label, means[k], floors[k], "bit/s/Hz", at_least=True)


def _problems(scenario: Scenario) -> Iterator[Problem]:
    return starved_uavs(scenario, {k: f"uavs.{k + 1}.min_mean_rate" for k in _floors(scenario)})


def _tightened(scenario: Scenario, margin_percent: float) -> Scenario:
    share = 1 + margin_percent / 100
    raised = {f"uavs.{k + 1}.min_mean_rate": share * rate for k, rate in _floors(scenario).items()}
    return with_values(scenario, raised)


CONSTRAINT = Constraint(
    "rate",
    _checks,
    setting="uavs.min_mean_rate",
    applies=lambda scenario: bool(_floors(scenario)),
    methods=METHODS,
    problems=_problems,
    mean_floors=lambda scenario: [uav.min_mean_rate or 0.0 for uav in scenario.uavs],
    under_errors=UnderErrors("own_rate_percent", "Own mean rate", _tightened, in_percent=True),
    phrase="the UAVs' own least rates (uavs.min_mean_rate)",
)
