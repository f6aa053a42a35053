"""Each UAV stays within its range of altitudes, or at its one altitude."""

from collections.abc import Iterator

from skyslot.solver.model.checks import Check
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS
from skyslot.solver.plan import altitude_ranges_m


def _checks(flight: Flight) -> Iterator[Check]:
    if flight.plan.altitudes_m is not None:
        (low, high), altitudes = altitude_ranges_m(flight.scenario), flight.plan.altitudes_m
        lowest, highest = altitudes.min(0), altitudes.max(0)
        k, j = (lowest / low).argmin(), (highest / high).argmax()
        yield Check("min_altitude", "lowest altitude", float(lowest[k]), float(low[k]), "m", True)
        yield Check("max_altitude", "highest altitude", float(highest[j]), float(high[j]), "m")


CONSTRAINT = Constraint("flight", _checks, methods=METHODS)
