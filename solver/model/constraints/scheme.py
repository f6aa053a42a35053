"""What a benchmark scheme holds fixed."""

from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.checks import TOLERANCE, Check, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.model.network import Network
from skyslot.solver.model.schemes import best_servers, uniform_beam_power
from skyslot.solver.model.sensing import beam_powers
from skyslot.solver.model.timetable import direct_paths
from skyslot.solver.options import METHODS


def _checks(flight: Flight) -> Iterator[Check]:
    scenario = flight.scenario
    plan = flight.plan
    budget = scenario.radio.comm_power_w
    match flight.options.scheme:
        case "static":
            label = "distance from the straight lines"
            unit = "m"
            departure = most(np.linalg.norm(flight.points_m - direct_paths(scenario), axis=-1))
        case "uniform-power":
            label = "relative departure from uniform power"
            unit = ""
            level = uniform_beam_power(scenario, plan.delta)[:, None, None]
            scans = plan.delta > 0
            departure = max(
                most(np.abs(plan.comm_power_w * len(scenario.uavs) / budget - 1)),
                most(np.abs(beam_powers(plan)[scans] / level[scans] - 1)),
            )
        case "uniform-time":
            label = "spread of δ"
            unit = ""
            departure = float(np.ptp(plan.delta))
        case "best-server":
            label = "share of data power not from the best server"
            unit = ""
            allowed = best_servers(Network.of(scenario).links(flight.points_m), TOLERANCE)
            served = (plan.comm_power_w * allowed).max(1)
            departure = most(plan.comm_power_w.sum(1) - served) / budget
        case _:
            return
    yield Check("scheme", label, departure, 0.0, unit, slack=TOLERANCE)


CONSTRAINT = Constraint("scheme", _checks, methods=METHODS)
