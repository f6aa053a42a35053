"""The top rate of climb and of descent, for UAVs whose altitude is free."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import Check, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.scenario.mapping import with_values

_ANY_CLIMB_MPS = 1e4


def _checks(flight: Flight) -> Iterator[Check]:
    fastest = most(np.abs(flight.metrics.climb_mps))
    yield Check("climb", "climb or descent", fastest, flight.scenario.mission.max_climb_mps, "m/s")


CONSTRAINT = Constraint(
    "flight",
    _checks,
    setting="uavs.altitude_range_m",
    phrase="the climb limit (mission.max_climb_mps)",
    lift=lambda scenario: with_values(scenario, {"mission.max_climb_mps": _ANY_CLIMB_MPS}),
)
