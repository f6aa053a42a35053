"""How far legs keep from obstacles, and how high a path must be to pass over them."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
import shapely
from cases import made

from skyslot.solver.model.airspace import (
    clearance,
    least_altitudes_m,
    obstacles_near,
    path_clearance,
)
from skyslot.solver.model.channel.extra_loss.buildings import Skyline
from skyslot.solver.model.pieces import convex_pieces
from skyslot.solver.scenario.objects import Building, NoFlyZone

DRUM = NoFlyZone(center_m=(0, 0), radius_m=10, height_m=50)


def block(west, south, east, north, height_m):
    corners = [(west, south), (east, south), (east, north), (west, north)]
    return Building(name=f"At {west}", polygon_m=corners, height_m=height_m)


def town(*buildings):
    scenario = made([(0, 0)], [((0, 0), (100, 0))], {"mission.building_clearance_m": 5})
    return replace(scenario, buildings=buildings)


def test_a_climbing_leg_enters_only_below_the_top_and_is_measured_from_the_rim():
    legs = [
        ((-40, 0, 30), (40, 0, 110)),  # at 45°, and level with the top 10 m before the wall
        ((40, 0, 110), (-40, 0, 30)),
        ((-40, 0, 20), (40, 0, 100)),  # grazes the rim
        ((-40, 0, 15), (40, 0, 95)),
        ((-40, 0, 57), (40, 0, 90)),
        ((-40, 13, 10), (40, 13, 40)),
    ]
    first, last = np.array(legs, float).swapaxes(0, 1)
    gaps_m = clearance(DRUM, first, last)
    assert gaps_m[:2] == pytest.approx(10 / np.sqrt(2), abs=0.01)  # the climb is sampled
    assert gaps_m[2:] == pytest.approx([0, -5, 7, 3])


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


@pytest.mark.parametrize("side", [(1, 0), (-1, 0), (0, 1), (0, -1)])
def test_the_far_end_of_a_long_wall_is_not_passed_over(side):
    west, south = 300 - 100 * np.abs(side) - 1
    east, north = 300 + 100 * np.abs(side) + 1
    point = np.append(300 + 104 * np.array(side), 30)
    post = NoFlyZone(center_m=point[:2] + 5 * np.array(side), radius_m=1)
    obstacles = (post, block(west, south, east, north, height_m=50))
    assert path_clearance(obstacles, np.tile(point, (2, 1, 1))) == pytest.approx(3)


@pytest.mark.parametrize(("position_m", "indoors"), [((15, 20), False), ((5, 20), True)])
def test_an_antenna_in_a_courtyard_is_outdoors_and_one_just_under_a_roof_is_not(
    position_m, indoors
):
    corners = [(0, 0), (30, 0), (30, 30), (20, 30), (20, 10), (10, 10), (10, 30), (0, 30)]
    scenario = town(Building(polygon_m=corners, height_m=20.5))
    station = replace(scenario.base_stations[0], position_m=position_m, height_m=20)
    assert Skyline.of(scenario, station).indoors == indoors


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("least_radius_m", [15, 50], ids=["star", "convex"])
def test_convex_pieces_tile_their_polygon_and_are_few(seed, least_radius_m):
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False) + random.uniform(0, 0.3, 12)
    rays = random.uniform(least_radius_m, 50, 12) * np.exp(1j * angles)
    corners = np.column_stack([rays.real + 200, rays.imag - 300])
    pieces, radii = zip(*convex_pieces(NoFlyZone(polygon_m=corners)), strict=True)
    shapes = [shapely.Polygon(piece) for piece in pieces]
    whole = shapely.Polygon(corners)
    assert not any(radii)
    assert shapely.union_all(shapes).equals(whole)
    assert sum(shape.convex_hull.area for shape in shapes) == pytest.approx(whole.area)
    for first, second in itertools.combinations(shapes, 2):
        joined = first.union(second)
        assert joined.convex_hull.area > joined.area + 1e-6
