"""No UAV uses more energy than its battery holds."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import Check, Problem, round_up
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors
from skyslot.solver.model.energy import least_energy_wh
from skyslot.solver.model.timetable import shortest_routes_m
from skyslot.solver.options import METHODS
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    uavs = flight.scenario.uavs
    used = flight.metrics.energy_wh[-1]
    batteries = np.array([uav.battery_wh or np.inf for uav in uavs])
    k = int((used / batteries).argmax())  # the emptiest battery
    yield Check("battery", "energy used", float(used[k]), float(batteries[k]), "Wh")


def _too_small(scenario: Scenario) -> Iterator[Problem]:
    for number, (uav, length) in enumerate(
        zip(scenario.uavs, shortest_routes_m(scenario), strict=True), 1
    ):
        if uav.battery_wh is None or length > scenario.mission.reach_m:
            continue
        if (least := least_energy_wh(scenario, length)) > uav.battery_wh:
            yield Problem(
                f"{uav.name} has a battery of {uav.battery_wh:g} Wh, but flying its {length:.0f} m "
                f"in the mission's time takes at least {round_up(least):g} Wh.",
                (f"uavs.{number}.battery_wh", "mission.duration_s"),
            )


def _tightened(scenario: Scenario, margin_percent: float) -> Scenario:
    batteries = {number: uav.battery_wh for number, uav in enumerate(scenario.uavs, 1)}
    share = 1 - margin_percent / 100
    smaller = {f"uavs.{n}.battery_wh": wh * share for n, wh in batteries.items() if wh}
    return with_values(scenario, smaller)


CONSTRAINT = Constraint(
    "flight",
    _checks,
    setting="uavs.battery_wh",
    methods=METHODS,
    problems=_too_small,
    under_errors=UnderErrors(
        "battery_used_percent", "Battery used", _tightened, lambda _: 99.0, in_percent=True
    ),
    phrase="the batteries (uavs.battery_wh)",
)
