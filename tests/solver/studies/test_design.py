import math
import threading
from dataclasses import replace

import numpy as np
import pytest
from cases import made

from skyslot.solver import CancelledError, InputError, NoPlanError, Options, design, solve
from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.screening import Depth
from skyslot.solver.methods.interface import Request
from skyslot.solver.scenario.objects import BaseStation, Building
from skyslot.solver.studies.design.freedom import Freedom, Layouts
from skyslot.solver.studies.design.judge import Judge

ROUTES = [((0, 0), (200, 0)), ((0, 80), (200, 80))]
FLAT_MAP = {"x_m": [0, 1], "y_m": [0, 1], "z_m": [0, 1], "loss_db": np.zeros((2, 2, 2))}


def mission(stations=((100, 330), (100, -260)), changes=None):
    small = {"mission.slots": 6, "mission.duration_s": 15, "mission.min_mi_bits": 0.3}
    return made(stations, ROUTES, small | (changes or {}))


def quick(scenario, **freedom):
    return design(scenario, effort="quick", **freedom)


def sectored():
    sectors = [
        BaseStation(name=f"Hill {letter}", position_m=(0, 0), height_m=5, facing_deg=(bearing, 20))
        for letter, bearing in (("A", 10), ("B", 130))
    ]
    mapped = BaseStation(name="Mapped", position_m=(300, 0), loss_map=FLAT_MAP)
    block = Building(polygon_m=[(5, -60), (60, -60), (60, 60), (5, 60)], height_m=30)
    return replace(mission(), base_stations=(*sectors, mapped), buildings=[block])


def test_moving_gains_within_its_limit_and_the_seed_fixes_the_design():
    scenario = mission()
    found, again = (quick(scenario, move_m=100, sites="BS 1") for _ in range(2))
    moved, still = found.result.scenario.base_stations
    assert 50 < math.dist(moved.position_m, (100, 330)) <= 100
    assert still == scenario.base_stations[1]
    assert found.gain > 0.01 and found.result.audit.holds
    assert found.given.objective == solve(scenario, effort="quick").objective
    assert again.result.scenario == found.result.scenario
    assert again.result.objective == found.result.objective


def test_a_mission_with_no_plan_is_designed_toward_one():
    scenario = mission([(100, 700)], {"mission.min_mi_bits": 6})
    found = quick(scenario, move_m=600)
    assert found.given is None and found.gain is None and found.result.mi_bits >= 6 - 1e-5
    with pytest.raises(NoPlanError, match=r"No network that was tried.*MI requirement") as error:
        quick(scenario, move_m=1)
    assert not error.value.proven


def test_what_no_network_can_cure_is_refused_at_once():
    with pytest.raises(NoPlanError, match="impossible"):
        quick(mission(changes={"mission.max_speed_mps": 1}), move_m=50)


def test_the_best_sites_are_kept_and_each_further_one_is_valued():
    found = quick(mission([(900, 900), (100, 110), (-800, 0), (100, -30)]), keep=2)
    assert [bs.name for bs in found.result.scenario.base_stations] == ["BS 2", "BS 4"]
    values = [result.objective for result in found.by_count.values()]
    assert list(found.by_count) == [1, 2, 3, 4] and found.by_count[2] is found.result
    assert values[0] < values[1] <= min(values[2:]) * 1.001


def test_the_fewest_sites_with_a_plan():
    changes = {"mission.slots": 4, "mission.min_mi_bits": 0, "mission.min_slot_rate": 7.5}
    apart = [((0, 0), (20, 0)), ((9000, 0), (9020, 0))]
    scenario = made([(0, 30), (4000, 4000), (9000, 30)], apart, changes)
    found = quick(scenario, keep="fewest")
    assert [bs.name for bs in found.result.scenario.base_stations] == ["BS 1", "BS 3"]
    assert found.by_count[1] is None


def test_sectors_move_and_turn_together_and_stand_on_roofs():
    layouts = Layouts(sectored(), Freedom(move_m=40, turn=True, tilt_deg=(-5, 10)))
    rng = np.random.default_rng(0)
    heights = set()
    for _ in range(40):
        first, second = layouts.varied(0, layouts.first[0], 1.0, rng)
        assert first.position_m == second.position_m and math.hypot(*first.position_m) <= 40
        assert (second.facing_deg[0] - first.facing_deg[0]) % 360 == pytest.approx(120)
        assert -5 <= first.facing_deg[1] <= 10 and -5 <= second.facing_deg[1] <= 10
        assert first.height_m == (35 if first.position_m[0] >= 5 else 5)
        heights.add(first.height_m)
        assert layouts.varied(1, layouts.first[1], 1.0, rng) == layouts.first[1]
    assert heights == {5, 35}


def test_a_stop_keeps_the_best_design_so_far():
    stop = threading.Event()

    def stop_in_the_search(fraction, _stage, _network):
        if fraction > 0:
            stop.set()

    found = quick(mission(), move_m=100, progress=stop_in_the_search, cancel=stop)
    assert found.result.status == "cancelled" and found.gain >= 0
    with pytest.raises(CancelledError):
        quick(mission(), move_m=100, cancel=stop)


@pytest.mark.parametrize(
    ("freedom", "says"),
    [
        ({}, "needs something to change"),
        ({"move_m": -1}, "move_m must be from 0"),
        ({"move_m": 5, "tilt_deg": (0, 5)}, "only if the sites may turn"),
        ({"turn": True, "tilt_deg": (5, 0)}, "from low to high"),
        ({"keep": 3}, "From 1 to 2 sites can be kept"),
        ({"move_m": 5, "sites": ["Hil"]}, 'nearest name is "Hill"'),
        ({"move_m": 5, "turn": True, "sites": ["Mapped"]}, "None of the sites can change"),
        ({"move_m": 5, "method": "paper"}, "fast method"),
    ],
)
def test_bad_freedoms_are_refused(freedom, says):
    with pytest.raises(InputError, match=says):
        design(sectored(), **freedom)


def test_a_large_network_is_solved_from_an_estimate_that_misses_the_mi(monkeypatch):
    monkeypatch.setattr(tuning, "LARGE_FLEET", 0)
    monkeypatch.setattr(tuning, "LARGE_NETWORK", 0)
    layouts = Layouts(mission(), Freedom(move_m=100))
    judge = Judge(Request(mission(), Options(), None, lambda: False, 1), layouts, threading.Event())
    estimate = judge.estimate(layouts.first, None, Depth())
    short = replace(estimate.start.plan, delta=estimate.start.plan.delta / 4)
    judge.solve(replace(estimate, start=replace(estimate.start, plan=short)), "quick")
    assert judge.results[2].audit.holds
