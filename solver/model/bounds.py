"""Ceilings that no plan can pass. They tell "impossible" from "none found"."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.network import Network, batches
from skyslot.solver.model.sensing import echo_legs
from skyslot.solver.model.tracking import Tracking, watch_tracks_m
from skyslot.solver.plan import Array, altitude_ranges_m, end_points
from skyslot.solver.scenario.tables import MIN_HEIGHT_OVER_ANTENNA_M, Scenario
from skyslot.solver.support.floors import ENDLESS


def mi_ceiling(scenario: Scenario) -> float:
    """Bits with no interference, every beam on target, and each UAV as near as it can get."""
    network = Network.of(scenario)
    sensing = scenario.sensing
    delta = sensing.longest_scan
    if delta == 0:
        return 0.0
    power = min(scenario.radio.sensing_power_w / delta, sensing.peak_power_w or np.inf)
    most_gain = _most_extra_gain(network) * network.antenna.elements
    nats = 0.0
    for link, panels in _nearest_links(network):
        snr = power * network.echo_gain * ((most_gain / link.distance_m**2) ** 2).sum(-1)
        nats += (np.log1p(snr) @ panels).sum()
    return float(delta * nats / np.log(2))


def rate_ceilings(scenario: Scenario) -> Array:
    """Each UAV's rate in each slot [N, K], with no scan and all the power of every BS.

    They are infinite unless the path loss is monotone: a plug-in's may be least anywhere.
    """
    network = Network.of(scenario)
    if network.path_loss.monotone:
        return nearest_rates(network)
    return np.full((scenario.mission.slots, len(scenario.uavs)), np.inf)


@lru_cache(maxsize=2)
def nearest_rates(network: Network) -> Array:
    """Those rates [N, K] with each UAV as near as it can get. They give any path loss a scale."""
    _, highest = altitude_ranges_m(network.scenario)
    gains = []
    for link, panels in _nearest_links(network):
        if network.path_loss.monotone:  # the least distance, with the gain of the top altitude
            rise_m = highest - link.antenna_height_m
            ground_m = np.sqrt(np.maximum(link.distance_m**2 - rise_m**2, 0))
            link = replace(link, ground_m=ground_m, altitude_m=highest)
        gains.append(panels @ network.path_gain(link))
    most_gain = _most_extra_gain(network) * network.antenna.elements
    snr = network.scenario.radio.comm_power_w * most_gain * np.concatenate(gains)
    return np.log1p(snr) / np.log(2)


@lru_cache(maxsize=2)
def tracking_ceiling(scenario: Scenario) -> Tracking:
    """Both ends of each UAV's and watch point's way, each with every BS's scan to itself.

    It has two slots. A BS gives its energy to its best beams on the target, with no interference.
    """
    network = Network.of(scenario)
    sensing = scenario.sensing
    radio = scenario.radio
    watched = watch_tracks_m(scenario, [0, scenario.mission.slots - 1])
    targets = np.concatenate([end_points(scenario), watched], axis=1)
    budget = radio.sensing_power_w * sensing.beams
    cap = min(sensing.longest_scan * (sensing.peak_power_w or ENDLESS), budget)
    energies = np.clip(budget - cap * np.arange(sensing.beams), 0, cap)
    weights = 10 ** (sensing.processing_gain_db / 10) * energies[::-1] / sensing.beams
    snr = np.empty((2, len(network.stations), targets.shape[1]))
    for some in batches(len(network.stations), targets.shape[1] * sensing.beams):
        part = network.only(network.stations[some])
        snr[:, some] = np.sort(np.multiply(*echo_legs(part, part.links(targets)))) @ weights
    return Tracking(scenario, targets, snr)


def _most_extra_gain(network: Network) -> float:
    return 10 ** (-sum(loss.least_db for loss in network.extra_losses.values()) / 10)


def _nearest_links(network: Network) -> Iterator[tuple[Link, Array]]:
    """For batches of n slots: links [n, S, K] from S sites, and each site's number of BSs.

    No UAV can be nearer, given its speed and its two end points.
    """
    mission = network.scenario.mission
    uavs = network.scenario.uavs
    sites, panels = np.unique(network.antennas_m, axis=0, return_counts=True)
    lowest, highest = altitude_ranges_m(network.scenario)
    rise = np.clip(sites[:, 2:], lowest, highest) - sites[:, 2:]
    keeps_clear = lowest < sites[:, 2:] + MIN_HEIGHT_OVER_ANTENNA_M
    nearest_m = np.sqrt(np.maximum(keeps_clear * mission.antenna_clearance_m**2 - rise**2, 0))
    to_start = np.linalg.norm(sites[:, None, :2] - [uav.start_m for uav in uavs], axis=-1)
    to_end = np.linalg.norm(sites[:, None, :2] - [uav.end_m for uav in uavs], axis=-1)
    flown = mission.step_m * np.arange(mission.slots)[:, None, None]
    for some in batches(mission.slots, rise.size):
        ground = np.maximum(to_start - flown[some], to_end - flown[::-1][some]).clip(nearest_m)
        link = Link(
            np.sqrt(ground**2 + rise**2), ground, lowest, sites[:, 2:], network.scenario.radio
        )
        yield link, panels.astype(float)
