"""Each BS's two power budgets, (23c) and (23d)."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import Check, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS


def _checks(flight: Flight) -> Iterator[Check]:
    radio = flight.scenario.radio
    plan = flight.plan
    sent = most(plan.comm_power_w.sum(2))
    scanned = most(flight.metrics.mean_sensing_power_w)
    yield Check("comm_power", "data power", sent, radio.comm_power_w, "W")
    yield Check("sensing_power", "mean sensing power", scanned, radio.sensing_power_w, "W")
    least = float(np.minimum(plan.comm_power_w.min(), plan.sensing_power_w.min()))
    yield Check("power_sign", "least power", least, 0.0, "W", at_least=True)


CONSTRAINT = Constraint("power", _checks, methods=METHODS)
