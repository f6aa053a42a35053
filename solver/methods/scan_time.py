"""The simplest way to meet the MI requirement with time to spare for data."""

from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from skyslot.solver.model.network import Network
from skyslot.solver.model.tracking import measure_scan
from skyslot.solver.plan import Plan
from skyslot.solver.support.floors import TINY

_SPARE = 1e-4  # the MI exceeds the requirement by this share, so that (P2.3) has an interior


def shortest_scan(network: Network, plan: Plan) -> Plan:
    """The same scan energy in the least share of the plan's δ that gathers enough, if any does."""
    scenario = network.scenario
    wanted = scenario.mission.min_mi_bits * (1 + _SPARE)
    peak_w = scenario.sensing.peak_power_w

    def squeezed(share: float) -> Plan:
        power = plan.sensing_power_w / share if share else 0 * plan.sensing_power_w
        power = np.minimum(power, peak_w or np.inf)
        return replace(plan, sensing_power_w=power, delta=share * plan.delta)

    def excess(share: float) -> float:
        mi, _ = measure_scan(network, squeezed(share))
        return float(mi.sum()) - wanted

    if not wanted:
        return squeezed(0.0)
    if excess(1.0) <= 0:
        return plan
    return squeezed(brentq(excess, 0, 1, xtol=TINY, rtol=1e-9, disp=False))
