"""Ceilings that no plan can pass. They tell "impossible" from "none found"."""

import math
from functools import lru_cache

import numpy as np

from skyslot.solver.model.airspace import nearest_obstacle, obstacles_above
from skyslot.solver.model.checks import ROUNDING
from skyslot.solver.model.network import Network
from skyslot.solver.model.routing import Airspace
from skyslot.solver.model.sensing import echo_legs
from skyslot.solver.model.tracking import Tracking, watch_points_m
from skyslot.solver.plan import Array, altitude_ranges_m, end_points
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
    _, highest = altitude_ranges_m(scenario)
    gain = _most_extra_gain(network) * network.path_gain(_least_distance(network), highest)
    snr = scenario.radio.comm_power_w * network.antenna.elements * gain.sum(1)
    return np.log1p(snr) / np.log(2)


def tracking_ceiling(scenario: Scenario) -> Tracking:
    """The UAVs' starts, their ends, and the watch points, each with every BS's scan to itself.

    It has two slots. A BS gives its energy to its best beams on the target, with no interference.
    """
    network, sensing, radio = Network.of(scenario), scenario.sensing, scenario.radio
    watched = np.repeat(watch_points_m(scenario)[None], 2, axis=0)
    targets = np.concatenate([end_points(scenario), watched], axis=1)
    gains = -np.sort(-np.multiply(*echo_legs(network, network.links(targets))))
    budget = radio.sensing_power_w * sensing.beams
    cap = min(sensing.longest_scan * (sensing.peak_power_w or 1e300), budget)
    energies = np.clip(budget - cap * np.arange(sensing.beams), 0, cap)
    snr = 10 ** (sensing.processing_gain_db / 10) * gains @ energies / sensing.beams
    return Tracking(scenario, targets, snr)


@lru_cache(maxsize=4)
def shortest_routes_m(scenario: Scenario) -> tuple[float, ...]:
    """For each UAV, a length over the ground that no route is under; infinite if there is none.

    Obstacles count where they reach above the UAV's range, and no end point lies in one.
    """
    lengths, (_, highest) = [], altitude_ranges_m(scenario)
    for ends, ceiling in zip(end_points(scenario).swapaxes(0, 1), highest, strict=True):
        length, obstacles = math.dist(*ends), obstacles_above(scenario, ceiling)
        outside = obstacles and nearest_obstacle(obstacles, ends, ends)[1] >= -ROUNDING
        if outside and length <= scenario.mission.reach_m:
            length = Airspace.of(obstacles, inscribed=True).distance(*ends[:, :2])
        lengths.append(float(length))
    return tuple(lengths)


def _most_extra_gain(network: Network) -> float:
    return 10 ** (-sum(loss.least_db for loss in network.extra_losses.values()) / 10)


def _least_distance(network: Network) -> Array:
    """[N, M, K]: no UAV can be nearer, given its speed and its two end points."""
    mission, uavs = network.scenario.mission, network.scenario.uavs
    flown = mission.step_m * np.arange(mission.slots)[:, None, None]
    sites, masts = network.antennas_m[:, None, :2], network.antennas_m[:, 2:]
    lowest, _ = altitude_ranges_m(network.scenario)
    from_start = np.linalg.norm(sites - [uav.start_m for uav in uavs], axis=-1) - flown
    from_end = np.linalg.norm(sites - [uav.end_m for uav in uavs], axis=-1) - flown[::-1]
    return np.hypot(np.maximum(np.maximum(from_start, from_end), 0), lowest - masts)
