"""Which rays the buildings block, against clipping each ray with shapely."""

from dataclasses import replace

import literal
import numpy as np
import pytest
from cases import made

from skyslot.solver.model.channel.extra_loss import buildings as blockage
from skyslot.solver.model.network import Network
from skyslot.solver.scenario.objects import Building

SQUARE = np.array([(0, 0), (20, 0), (20, 20), (0, 20)])
ELL = np.array([(0, 0), (40, 0), (40, 20), (20, 20), (20, 40), (0, 40)])


def town(antenna, blocks):
    scenario = made([antenna[:2]], [((0, 0), (0, 0), 200)], {"base_stations.height_m": antenna[2]})
    buildings = [
        Building(name=str(number), polygon_m=corners, height_m=height)
        for number, (corners, height) in enumerate(blocks)
    ]
    return replace(scenario, buildings=buildings)


def hidden(scenario, targets):
    rays = Network.of(scenario).rays(np.array([targets], float))
    return blockage.blocked(scenario, rays)[0, 0].tolist()


def compared(antenna, blocks, seed=0):
    """The share of random rays that are blocked, once both ways agree on each."""
    scenario, random = town(antenna, blocks), np.random.default_rng(seed)
    targets = antenna + random.uniform((-150, -150, 1), (150, 150, 90), (150, 3))
    found = hidden(scenario, targets)
    assert found == [literal.is_blocked(scenario.buildings, antenna, each) for each in targets]
    return np.mean(found)


def star(random):
    """A concave footprint, listed either way round."""
    corners = random.integers(4, 10)
    turns = (np.arange(corners) + random.uniform(0, 0.9, corners)) / corners
    ring = random.uniform(8, 45, corners) * np.exp(2j * np.pi * turns * random.choice([-1, 1]))
    return np.column_stack([ring.real, ring.imag]) + random.uniform(-100, 100, 2)


@pytest.mark.parametrize("seed", range(6))
def test_random_overlapping_footprints(seed, monkeypatch):
    monkeypatch.setattr(blockage, "_PAIRS_AT_ONCE", 100)
    random = np.random.default_rng(seed)
    blocks = [(star(random), random.uniform(5, 70)) for _ in range(10)]
    assert compared((*random.uniform(-120, 120, 2), 20), blocks, seed) > 0


@pytest.mark.parametrize("order", [1, -1], ids=["anticlockwise", "clockwise"])
@pytest.mark.parametrize(
    "antenna",
    [(10, 10, 30), (10, 10, 33), (30, 30, 5), (-0.01, 10, 5), (20.01, 20.01, 5), (0, 0, 30)],
    ids=["on a roof", "over it", "in a notch", "off a wall", "inner corner", "roof's edge"],
)
def test_an_antenna_at_a_building_that_touches_a_taller_one(antenna, order):
    assert 0 < compared(antenna, [(ELL[::order], 30), (SQUARE + np.array([40, 0]), 60)]) < 1


@pytest.mark.parametrize("antenna", [(10, 10, 5), (20, 10, 5), (0, 10, 5), (40, 20, 5)])
def test_an_antenna_indoors_or_on_a_wall_is_always_blocked(antenna):
    assert compared(antenna, [(SQUARE, 30), (SQUARE + np.array([20, 0]), 30)]) == 1


def test_an_antenna_on_a_slanting_wall_is_blocked_however_it_is_rounded():
    triangle = np.array([(0.3, 0.1), (31.7, 17.9), (-5, 40)])
    for share in np.linspace(0.05, 0.95, 19):
        place = triangle[0] + share * (triangle[1] - triangle[0])
        scenario = town((*place, 5), [(triangle, 30)])
        assert hidden(scenario, [(60, -90, 50), (-20, 90, 50)]) == [True, True]


def test_a_ray_along_a_party_wall_or_through_two_corners_is_blocked():
    terrace = [(SQUARE, 30), (SQUARE + np.array([20, 0]), 30)]
    assert hidden(town((20, -10, 5), terrace), [(20, 90, 40), (20, -10, 40)]) == [True, False]
    assert hidden(town((-10, -10, 5), terrace), [(90, 90, 40), (-5, -5, 6)]) == [True, False]


def test_two_buildings_cost_no_more_than_one():
    scenario = town((-10, 10, 5), [(SQUARE, 30), (SQUARE + np.array([40, 0]), 30)])
    network = Network.of(scenario)
    assert network.extra_loss_db(network.rays(np.array([[(90.0, 10, 20)]]))).item() == 20
