from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from skyslot.solver.model.airspace import Airspace, clearance
from skyslot.solver.scenario.tables import NoFlyZone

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
    assert clearance(zone, np.array([first], float), np.array([last], float)) == pytest.approx(
        [metres]
    )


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
