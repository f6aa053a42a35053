"""Missions among buildings: plans are found where they exist, and failures are explained."""

import re
from dataclasses import replace

import numpy as np
import pytest
from towns import DELIVERY_LIMITS, LIMITS, among, separation, witnessed

from skyslot.solver import NoPlanError, Options, audit, solve, with_values
from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.plain_plan import plain_plans
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.methods.fast.search import routes
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.interface import Request
from skyslot.solver.model.airspace import path_clearance
from skyslot.solver.scenario.objects import Building


def switchbacks(changes):
    """A walled street, 12 m wide, that doubles back three times."""
    walls = [(-10, -10, 110, 0), (-10, 78, 110, 88), (-10, 0, 0, 78), (100, 0, 110, 78)]
    baffles = [(0, 12, 88, 22), (12, 34, 100, 44), (0, 56, 88, 66)]
    return among(walls + baffles, [((6, 6), (6, 72))], {"mission.duration_s": 60} | changes)


@pytest.mark.parametrize("limits", [LIMITS, DELIVERY_LIMITS], ids=["crossing", "delivery"])
@pytest.mark.parametrize("seed", range(4))
def test_a_mission_with_a_witness_gets_a_plan_that_is_no_poorer(seed, limits):
    scenario, witness = witnessed(seed, limits)
    assert audit(scenario, witness.plan).holds
    assert solve(scenario, effort="quick").sum_rate >= witness.sum_rate


@pytest.mark.parametrize("seed", range(2))
def test_routes_are_legal_as_drawn(seed):
    scenario, _ = witnessed(seed, [separation])
    scenario = with_values(scenario, {"mission.duration_s": 80})
    prepare(scenario)
    task = Task.of(scenario, "joint")
    for northing in (50, 200, 350):
        both_to_one_place = np.array([(200, northing, 40)] * 2)
        assert local.is_legal(task, routes.mission(task, both_to_one_place))


@pytest.mark.parametrize("northing", [-120, 0, 80])
def test_a_route_takes_the_street_of_its_place(northing):
    corners = [(x, y) for x in range(0, 320, 40) for y in range(-160, 160, 40)]
    blocks = [(x + 6, y + 6, x + 34, y + 34) for x, y in corners]
    settings = {"mission.slots": 30, "mission.duration_s": 60}
    task = Task.of(among(blocks, [((0, 0), (320, 0))], settings), "joint")
    path = routes.mission(task, np.array([(180, northing, 40)]))[:, 0]
    assert path[15, :2] == pytest.approx((180, northing), abs=10)
    assert path_clearance(task.scenario.buildings, path[:, None]) >= 4 - 1e-6


def test_the_plain_plan_finds_its_way_through_a_town():
    scenario, _ = witnessed(0, [separation])
    *_, plan = plain_plans(Request(scenario, Options(), None, lambda: False, 1), lambda: False)
    assert audit(scenario, plan).holds


def test_the_number_of_threads_changes_no_plan_in_a_town():
    scenario, _ = witnessed(1)
    one, three = (solve(scenario, effort="quick", threads=count).plan for count in (1, 3))
    assert np.array_equal(one.positions_m, three.positions_m)


def test_a_gap_narrower_than_the_clearance_is_not_taken():
    boxes = [(80, -60, 120, -3), (80, 3, 120, 60)]
    result = solve(among(boxes, [((0, 0), (200, 0))], {}), effort="quick")
    assert np.abs(result.plan.positions_m[..., 1]).max() > 60


def test_two_uavs_that_would_meet_in_a_narrow_street_and_cannot_wait_take_two_ways():
    ends = [((0, 0), (300, 0)), ((300, 0), (0, 0))]
    boxes = [(40, -50, 260, -6), (40, 6, 260, 50)]
    result = solve(among(boxes, ends, {"mission.duration_s": 24}), effort="quick")
    assert np.abs(result.plan.positions_m[..., 1]).max() > 50


def test_a_uav_climbs_out_of_a_courtyard_before_it_sets_off():
    walls = [(-20, -20, 20, -10), (-20, 10, 20, 20), (-20, -10, -10, 10), (10, -10, 20, 10)]
    settings = {"mission.slots": 30, "mission.duration_s": 40, "uavs.1.altitude_range_m": (40, 100)}
    result = solve(among(walls, [((0, 0), (300, 0))], settings), effort="quick")
    assert result.plan.altitudes_m.max() >= 94


def test_a_long_mission_is_searched_in_all_its_slots_if_fewer_cannot_turn(monkeypatch):
    monkeypatch.setattr("skyslot.solver.methods.fast.tuning.COARSE_SLOTS", 4)
    result = solve(switchbacks({"mission.slots": 30}), effort="quick")
    legs_m = np.linalg.norm(np.diff(result.plan.positions_m[:, 0], axis=0), axis=1)
    assert (legs_m < 5).sum() >= 10  # it waits by the BS, which the first plan does not


def test_slots_too_long_for_the_corners_are_named_with_a_number_that_does():
    with pytest.raises(NoPlanError, match="too long to turn the corners") as caught:
        solve(switchbacks({"mission.slots": 4}), effort="quick")
    assert not caught.value.proven
    assert "buildings" not in str(caught.value)
    slots = int(re.search(r"mission\.slots = (\d+)", str(caught.value))[1])
    assert slots <= 10  # the street has seven straight runs
    assert caught.value.remedy.changes == {"mission.slots": slots}
    assert solve(switchbacks({"mission.slots": slots}), effort="quick").audit.holds


def test_a_clearance_that_closes_the_only_street_proves_the_mission_impossible():
    scenario = switchbacks({})
    kiosk = Building(polygon_m=[(40, 22), (50, 22), (50, 27), (40, 27)], height_m=38)
    with pytest.raises(NoPlanError, match="clearance_m = 4, no street is wide enough") as caught:
        solve(replace(scenario, buildings=[*scenario.buildings, kiosk]), effort="quick")
    assert caught.value.proven
