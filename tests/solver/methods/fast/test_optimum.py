"""Problems small enough to search exhaustively. The planner must do as well as the grid."""

import itertools

import numpy as np
import pytest
from cases import made

from skyslot.solver import solve
from skyslot.solver.model.communication import comm_gains, spectral_efficiency
from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import echo_legs, scan_information
from skyslot.solver.plan import at_altitude


def reachable(uav, step, spacing):
    """A grid over the places that a three-slot flight can pass through."""
    axis = np.arange(-step, step + 1, spacing)
    grid = np.stack(np.meshgrid(axis, axis), -1).reshape(-1, 2) + uav.start_m
    near = [np.linalg.norm(grid - end, axis=1) <= step for end in (uav.start_m, uav.end_m)]
    return grid[near[0] & near[1]]


@pytest.mark.parametrize("station", [(60, 70), (-30, 10), (140, -90)])
def test_one_uav_over_every_place_and_split(station):
    changes = {"mission.slots": 3, "mission.duration_s": 12, "mission.min_mi_bits": 2}
    changes |= {"sensing.zenith_beams": 1, "sensing.azimuth_beams": 1}
    scenario = made(
        [station], [((0, 0), (100, 0))], changes | {"sensing.zenith_range_deg": [40, 40]}
    )
    network, (uav,) = Network.of(scenario), scenario.uavs
    places = np.vstack([uav.start_m, uav.end_m, reachable(uav, 100, 4)])[:, None]
    links, splits = network.links(at_altitude(scenario, places)), np.linspace(0, 1, 501)[1:]
    rate = spectral_efficiency(comm_gains(network, links), np.full((len(places), 1, 1), 10.0))
    gains = echo_legs(network, links)
    mi = np.array(
        [d * scan_information(gains, np.full((len(places), 1, 1), 10 / d)) for d in splits]
    )
    best = 0.0
    for first, last in itertools.product([0, 1, 3, 6, 12, 25, *range(49, 500, 50)], repeat=2):
        enough = mi[:, 2:] >= 2 - mi[first, 0] - mi[last, 1]
        middle = np.where(enough.any(0), (1 - splits[enough.argmax(0)]) * rate[2:, 0], -np.inf)
        ends = (1 - splits[first]) * rate[0, 0] + (1 - splits[last]) * rate[1, 0]
        best = max(best, ends + middle.max())
    assert best * 0.999 <= solve(scenario).sum_rate <= best * 1.03


@pytest.mark.parametrize("stations", [[(40, 60), (70, -90)], [(0, 150), (60, 120)]])
def test_two_uavs_over_every_pair_of_places_and_every_pairing(stations):
    changes = {"mission.slots": 3, "mission.duration_s": 9, "mission.min_mi_bits": 0}
    uavs = [((0, 0), (100, 0), 60), ((0, -40), (100, 40), 90)]
    scenario = made(stations, uavs, changes | {"radio.array": [3, 3]})
    network, ends = Network.of(scenario), np.array([uav[:2] for uav in uavs]).swapaxes(0, 1)
    pairs = np.array(list(itertools.product(*(reachable(uav, 75, 5) for uav in scenario.uavs))))
    gains = comm_gains(network, network.links(at_altitude(scenario, np.concatenate([ends, pairs]))))
    choices = [(0, 0), (10, 0), (0, 10), (5, 5)]
    rates = np.max(
        [
            spectral_efficiency(gains, np.broadcast_to(powers, gains.shape[:3])).sum(1)
            for powers in itertools.product(choices, repeat=2)
        ],
        axis=0,
    )
    assert solve(scenario).sum_rate >= 0.999 * (rates[:2].sum() + rates[2:].max())
