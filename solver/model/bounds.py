"""Ceilings that no plan can pass. They tell "impossible" from "none found"."""

import numpy as np

from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


def mi_ceiling(scenario: Scenario) -> float:
    """Bits with no interference, every beam on target, and each UAV as near as it can get."""
    network, sensing = Network.of(scenario), scenario.sensing
    delta = sensing.longest_scan
    if delta == 0:
        return 0.0
    power = min(scenario.radio.sensing_power_w / delta, sensing.peak_power_w or np.inf)
    leg_gain = _most_extra_gain(network) * network.antenna.elements / _least_distance(network) ** 2
    return float(
        delta * np.log1p(power * network.echo_gain * (leg_gain**2).sum(-1)).sum() / np.log(2)
    )


def rate_ceilings(scenario: Scenario) -> Array:
    """Each UAV's rate in each slot [N, K], with no scan and all the power of every BS."""
    network = Network.of(scenario)
    altitudes = np.array([uav.altitude_m for uav in scenario.uavs])
    gain = _most_extra_gain(network) * network.path_gain(_least_distance(network), altitudes)
    snr = scenario.radio.comm_power_w * network.antenna.elements * gain.sum(1)
    return np.log1p(snr) / np.log(2)


def _most_extra_gain(network: Network) -> float:
    return 10 ** (-sum(loss.least_db for loss in network.extra_losses.values()) / 10)


def _least_distance(network: Network) -> Array:
    """[N, M, K]: no UAV can be nearer, given its speed and its two end points."""
    mission, uavs = network.scenario.mission, network.scenario.uavs
    flown = mission.step_m * np.arange(mission.slots)[:, None, None]
    sites = network.antennas_m[:, None, :2]
    from_start = np.linalg.norm(sites - [uav.start_m for uav in uavs], axis=-1) - flown
    from_end = np.linalg.norm(sites - [uav.end_m for uav in uavs], axis=-1) - flown[::-1]
    return np.hypot(np.maximum(np.maximum(from_start, from_end), 0), network.rise_m)
