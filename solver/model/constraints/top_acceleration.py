"""A limit on the change of velocity from leg to leg."""

from collections.abc import Iterator

from skyslot.solver.model.checks import Check, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS


def _checks(flight: Flight) -> Iterator[Check]:
    accel = most(flight.metrics.accel_mps2)
    limit = flight.scenario.mission.max_accel_mps2
    yield Check("accel", "acceleration", accel, limit or 0.0, "m/s²")


CONSTRAINT = Constraint("flight", _checks, setting="mission.max_accel_mps2", methods=METHODS)
