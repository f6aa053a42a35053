"""Scan times that both methods use: steady ones, and the shortest that gather enough MI."""

from dataclasses import replace

import numpy as np

from skyslot.solver.model.network import Network
from skyslot.solver.model.tracking import measure_scan
from skyslot.solver.plan import Array, Plan
from skyslot.solver.scenario.sections import Sensing
from skyslot.solver.support.floors import TINY

_ROUNDING = 1e-12  # a step that is longer by less is not too long
_SPARE = 1e-4  # the MI exceeds the requirement by this share, so that (P2.3) has an interior


def steadied(sensing: Sensing, delta: Array, uniform: bool = False) -> Array:
    """The least splits over `delta` [N] that are steady, as far as their limits allow.

    `uniform` splits are all alike, and stay so.
    """
    delta = np.minimum(delta, sensing.longest_scan)
    if sensing.max_delta_step is None:
        return delta
    ramp = (0.0 if uniform else sensing.largest_step) * np.arange(len(delta))
    low, high = sensing.first_delta_range
    delta = np.clip(delta, low - ramp, high + ramp)
    after_peaks = np.maximum.accumulate(delta + ramp) - ramp
    before_peaks = np.maximum.accumulate((delta - ramp)[::-1])[::-1] + ramp
    least = np.maximum(after_peaks, before_peaks)
    return np.where(least > delta + _ROUNDING, least, delta)


def shortest_scan(network: Network, plan: Plan) -> Plan:
    """The same scan energy in the least share of the plan's δ that gathers enough, if any does."""
    from scipy.optimize import brentq  # slow to load, and the fast method's search needs none

    scenario = network.scenario
    wanted = scenario.mission.min_mi_bits * (1 + _SPARE)
    peak_w = scenario.sensing.peak_power_w

    def squeezed(share: float) -> Plan:
        delta = steadied(scenario.sensing, share * plan.delta, uniform=not np.ptp(plan.delta))
        gain = np.divide(plan.delta, delta, out=np.zeros_like(delta), where=delta > 0)
        power = np.minimum(gain[:, None, None, None] * plan.sensing_power_w, peak_w or np.inf)
        return replace(plan, sensing_power_w=power, delta=delta)

    def excess(share: float) -> float:
        mi, _ = measure_scan(network, squeezed(share))
        return float(mi.sum()) - wanted

    if not wanted:
        return squeezed(0.0)
    if excess(1.0) <= 0:
        return squeezed(1.0)
    return squeezed(brentq(excess, 0, 1, xtol=TINY, rtol=1e-9, disp=False))
