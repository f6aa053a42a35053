"""The simplest way to meet the MI requirement with time to spare for data."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import beam_powers, echo_gains, scan_information
from skyslot.solver.plan import Plan, flown_points

_SPARE = 1e-4  # the MI exceeds the requirement by this share, so that (P2.3) has an interior


def shortest_scan(network: Network, plan: Plan) -> Plan:
    """The same scan energy in the least share of the plan's δ that gathers enough, if any does."""
    scenario = network.scenario
    wanted, peak_w = scenario.mission.min_mi_bits * (1 + _SPARE), scenario.sensing.peak_power_w
    gains = echo_gains(network, network.links(flown_points(scenario, plan)))

    def squeezed(share: float) -> Plan:
        power = plan.sensing_power_w / share if share else 0 * plan.sensing_power_w
        power = np.minimum(power, peak_w or np.inf)
        return replace(plan, sensing_power_w=power, delta=share * plan.delta)

    def excess(share: float) -> float:
        trial = squeezed(share)
        return float(trial.delta @ scan_information(gains, beam_powers(trial))) - wanted

    if excess(1.0) <= 0:
        return plan
    return squeezed(brentq(excess, 0, 1, xtol=1e-300, rtol=1e-9, disp=False))
