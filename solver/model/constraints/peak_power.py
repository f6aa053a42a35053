"""A cap on the power of any one scan beam."""

from collections.abc import Iterator

from skyslot.solver.model.checks import Check, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS


def _checks(flight: Flight) -> Iterator[Check]:
    peak = most(flight.metrics.peak_beam_power_w)
    cap = flight.scenario.sensing.peak_power_w
    yield Check("peak_power", "peak beam power", peak, cap or 0.0, "W")


CONSTRAINT = Constraint("power", _checks, setting="sensing.peak_power_w", methods=METHODS)
