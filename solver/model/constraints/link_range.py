"""How far the path-loss model holds. A link in use that is longer is reported, and not refused."""

import math
from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.checks import TOLERANCE, Check, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.model.network import Network
from skyslot.solver.options import METHODS


def _checks(flight: Flight) -> Iterator[Check]:
    radio = flight.scenario.radio
    plan = flight.plan
    valid_m = path_loss_model(radio).ground_m
    if math.isfinite(valid_m):
        slots, stations, uavs = np.nonzero(plan.comm_power_w > TOLERANCE * radio.comm_power_w)
        sites_m = Network.of(flight.scenario).antennas_m[stations, :2]
        longest_m = most(np.linalg.norm(plan.positions_m[slots, uavs] - sites_m, axis=1))
        label = f"longest link in use under {radio.path_loss}"
        yield Check("link_range", label, longest_m, valid_m, "m", required=False)


CONSTRAINT = Constraint("rate", _checks, methods=METHODS)
