"""Ceilings that no plan can pass. They tell "impossible" from "none found"."""

import numpy as np

from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


def mi_ceiling(scenario: Scenario) -> float:
    """Bits with no interference, every beam on target, and each UAV as near as it can get."""
    network, sensing = Network.of(scenario), scenario.sensing
    delta = 1.0 if sensing.max_delta is None else sensing.max_delta
    if delta == 0:
        return 0.0
    power = min(scenario.radio.sensing_power_w / delta, sensing.peak_power_w or np.inf)
    gain = network.echo_gain * network.antenna.elements**2 / _least_range(scenario, network) ** 4
    return float(delta * np.log1p(power * gain.sum(-1)).sum() / np.log(2))


def rate_ceilings(scenario: Scenario) -> Array:
    """Each UAV's mean rate [K] with no scan and all the power of every BS."""
    network = Network.of(scenario)
    gain = network.link_gain / _least_range(scenario, network) ** network.link_exponent
    snr = scenario.radio.comm_power_w * network.antenna.elements * gain.sum(1)
    return np.log1p(snr).mean(0) / np.log(2)


def _least_range(scenario: Scenario, network: Network) -> Array:
    """[N, M, K]: no UAV can be nearer, given its speed and its two end points."""
    flown = scenario.mission.step_m * np.arange(scenario.mission.slots)[:, None, None]
    sites = network.sites_m[:, None]
    from_start = np.linalg.norm(sites - [uav.start_m for uav in scenario.uavs], axis=-1) - flown
    from_end = np.linalg.norm(sites - [uav.end_m for uav in scenario.uavs], axis=-1) - flown[::-1]
    return np.hypot(np.maximum(np.maximum(from_start, from_end), 0), network.rise_m)
