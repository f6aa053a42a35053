"""How far legs keep from obstacles, and how high a path must be to pass over them."""

from dataclasses import replace

import numpy as np
import pytest
from cases import made

from skyslot.solver.model.airspace import (
    clearance,
    least_altitudes_m,
    obstacles_near,
    path_clearance,
)
from skyslot.solver.model.channel.extra_loss.buildings import Skyline
from skyslot.solver.scenario.objects import Building, NoFlyZone

DRUM = NoFlyZone(center_m=(0, 0), radius_m=10, height_m=50)


def block(west, south, east, north, height_m):
    corners = [(west, south), (east, south), (east, north), (west, north)]
    return Building(name=f"At {west}", polygon_m=corners, height_m=height_m)


def town(*buildings):
    scenario = made([(0, 0)], [((0, 0), (100, 0))], {"mission.building_clearance_m": 5})
    return replace(scenario, buildings=buildings)


def test_only_the_part_of_a_leg_below_the_top_counts():
    legs = [
        ((-40, 0, 30), (40, 0, 110)),  # reaches the top 10 m before the wall
        ((40, 0, 110), (-40, 0, 30)),
        ((-40, 0, 20), (40, 0, 100)),  # grazes the rim
        ((-40, 0, 15), (40, 0, 95)),
        ((-40, 0, 57), (40, 0, 90)),
        ((-40, 13, 10), (40, 13, 40)),
    ]
    first, last = np.array(legs, float).swapaxes(0, 1)
    assert clearance(DRUM, first, last) == pytest.approx([10, 10, 0, -5, 7, 3])


@pytest.mark.parametrize("seed", range(3))
def test_the_search_for_the_nearest_obstacle_passes_over_none_that_matters(seed):
    random = np.random.default_rng(seed)
    corners = random.uniform(-200, 200, (25, 2))
    sides = random.uniform(1, 12, (25, 2)) ** 2
    tops_m = random.uniform(20, 80, 25)
    blocks = tuple(map(block, *corners.T, *(corners + sides).T, tops_m))
    for start in random.uniform((-200, -200, 20), (300, 300, 90), (8, 3)):
        leg = np.array([[start], [start + random.normal(0, 5, 3)]])
        each = [clearance(obstacle, *leg).item() for obstacle in blocks]
        assert path_clearance(blocks, leg) == pytest.approx(min(each))


def test_a_roof_is_near_within_the_clearance_and_a_zone_only_below_its_top():
    hall = block(200, 0, 220, 20, height_m=50)
    scenario = replace(town(hall), no_fly_zones=[DRUM])
    near = [obstacles_near(scenario, altitude_m) for altitude_m in (49, 54, 56)]
    assert near == [(DRUM, hall), (hall,), ()]


def test_both_ends_of_a_leg_rise_over_each_roof_that_it_comes_near():
    scenario = town(
        block(144, 99, 146, 101, height_m=30),  # under the second leg
        block(170, 103, 172, 105, height_m=20),  # 3 m beside the third
        block(100, 106, 280, 108, height_m=60),  # 6 m beside them all
        block(260, 95, 265, 105, height_m=90),  # too high to cross
    )
    path_m = np.array([(100.0 + 30 * slot, 100) for slot in range(7)])
    assert least_altitudes_m(scenario, path_m, 80).tolist() == [0, 35, 35, 25, 0, 0, 0]


def test_a_shadow_begins_at_the_wall_and_recedes_above_the_roof():
    scenario = town(block(40, -10, 60, 10, height_m=20))
    skyline = Skyline.of(scenario, replace(scenario.base_stations[0], height_m=0))
    wall = np.array([(40, -10), (40, 10)])
    for rise_m, stretch in [(10, 1), (30, 1.5)]:
        (front,) = skyline.shadow_fronts(rise_m)
        assert np.sort(front, axis=0) == pytest.approx(stretch * wall)
