"""Each UAV stays within its range of altitudes, or at its one altitude."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import TOLERANCE, Check
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS
from skyslot.solver.plan import altitude_ranges_m


def _checks(flight: Flight) -> Iterator[Check]:
    if flight.plan.altitudes_m is not None:
        low, high = altitude_ranges_m(flight.scenario)
        altitudes = flight.plan.altitudes_m
        lowest, highest = altitudes.min(0), altitudes.max(0)
        below, above = lowest / low, highest / high
        # A UAV that keeps its one altitude is always at both limits, and would hide the others.
        kept = (low == high) & (below >= 1 - TOLERANCE) & (above <= 1 + TOLERANCE)
        k = np.where(kept, np.inf, below).argmin()
        j = np.where(kept, 0, above).argmax()
        yield Check("min_altitude", "lowest altitude", float(lowest[k]), float(low[k]), "m", True)
        yield Check("max_altitude", "highest altitude", float(highest[j]), float(high[j]), "m")


CONSTRAINT = Constraint("flight", _checks, methods=METHODS)
