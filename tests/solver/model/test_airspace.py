from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from skyslot.solver.model.airspace import clearance, path_clearance
from skyslot.solver.model.routing import Airspace
from skyslot.solver.scenario.objects import Building, NoFlyZone

CUP = NoFlyZone(
    polygon_m=[(0, 0), (30, 0), (30, 30), (20, 30), (20, 10), (10, 10), (10, 30), (0, 30)]
)
DISC = NoFlyZone(center_m=(0, 0), radius_m=10)


@pytest.mark.parametrize(
    ("zone", "first", "last", "metres"),
    [
        (DISC, (-20, 13), (20, 13), 3),
        (DISC, (-20, 6), (20, 6), -4),
        (CUP, (15, 40), (15, 14), 4),
        (CUP, (15, 20), (15, 20), 5),
        (CUP, (-5, 20), (15, 20), -5),
    ],
)
def test_clearance(zone, first, last, metres):
    legs = np.array([[(*first, 50)], [(*last, 50)]], float)
    assert clearance(zone, *legs) == pytest.approx([metres])


@pytest.mark.parametrize(
    ("first", "last", "metres"),
    [
        ((-20, 0, 47), (20, 0, 47), 7),  # over the roof
        ((-20, 0, 40), (20, 0, 40), 0),  # along it
        ((-20, 0, 39), (20, 0, 39), -1),  # just under it
        # It has climbed to the top 10 m before the wall, and then passes nearer to the roof's edge.
        ((-30, 0, 20), (0, 0, 80), 20 / 5**0.5),
        ((-30, 0, 20), (30, 0, 60), -10),  # only at the centre
    ],
)
def test_clearance_of_a_zone_with_a_top(first, last, metres):
    zone = NoFlyZone(center_m=(0, 0), radius_m=10, height_m=40)
    assert clearance(zone, np.array([first], float), np.array([last], float)) == pytest.approx(
        [metres]
    )


def city(count):
    rng = np.random.default_rng(count)
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    return tuple(
        Building(
            polygon_m=square * rng.uniform(15, 35, 2)
            + (45 * (n % 12), 45 * (n // 12))
            + rng.uniform(0, 9, 2),
            height_m=rng.uniform(10, 90),
        )
        for n in range(count)
    )


def test_the_nearest_of_many_buildings_is_found():
    buildings = city(100)
    path = np.random.default_rng(0).uniform((0, 0, 85), (500, 400, 120), (6, 1, 3))
    each = [clearance(building, path[:-1, 0], path[1:, 0]).min() for building in buildings]
    assert path_clearance(buildings, path) == min(each)


def test_a_route_through_a_city_is_as_short_as_a_search_of_every_corner_finds(monkeypatch):
    airspace, ends = Airspace.of(city(100)), np.array([[-20.0, 20], [560, 330]])
    length = airspace.distance(*ends)
    assert airspace.route(*ends, longest_m=0.999 * length) is None
    monkeypatch.setattr("skyslot.solver.model.routing._FEW_CORNERS", 10**6)
    assert airspace.distance(*ends) == pytest.approx(length, rel=1e-12)
    assert length > 1.01 * np.linalg.norm(ends[1] - ends[0])


def test_the_route_out_of_a_cup_takes_the_nearer_side():
    route = Airspace.of((CUP,)).route(np.array([15.0, 20]), np.array([32.0, -5]))
    assert route.tolist() == [[15, 20], [20, 30], [30, 30], [32, -5]]


def test_a_circle_bounds_its_true_detour_from_both_sides():
    ends, true = np.array([[-20.0, 0], [20, 0]]), 2 * np.sqrt(300) + 10 * np.pi / 3
    lower, upper = (Airspace.of((DISC,), inscribed).distance(*ends) for inscribed in (True, False))
    assert 0.99 * true < lower <= true <= upper < 1.01 * true


def test_a_lid_on_the_cup_leaves_no_route():
    lid = NoFlyZone(name="Lid", polygon_m=[(0, 28), (30, 28), (30, 35), (0, 35)])
    assert Airspace.of((CUP, lid)).route(np.array([15.0, 20]), np.array([50.0, 0])) is None


def test_threads_may_share_an_airspace():
    airspace, start = Airspace((CUP,), inscribed=False), np.array([15.0, 20])
    ends = [np.array([40.0, y]) for y in range(-100, 100)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda end: airspace.distance(start, end), ends))
    assert together == [airspace.distance(start, end) for end in ends]


def test_the_clearance_bounds_the_way_round_a_building_from_both_sides():
    wall = Building(polygon_m=[(-5, -50), (5, -50), (5, 0), (-5, 0)], height_m=30)
    ends = np.array([[-10.0, -20], [10, -20]])
    true = 2 * 20 + np.pi * 5 + 10  # along both sides, round both corners, and across the end
    inscribed, circumscribed = (Airspace.of((wall,), each, 5.0) for each in (True, False))
    assert 0.98 * true < inscribed.distance(*ends) <= true
    route = circumscribed.route(*ends)
    assert path_clearance((wall,), np.pad(route, ((0, 0), (0, 1)))[:, None]) >= 5 - 1e-6
    assert circumscribed.distance(*ends) < 1.02 * true
