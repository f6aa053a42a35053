"""Each remedy cures its problem."""

import math
import pickle
from dataclasses import replace

import pytest
from cases import bundled
from towns import among

from skyslot.solver import NoPlanError, solve, with_values
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.scenario.objects import BaseStation, Building, NoFlyZone

BLOCK = (80, -30, 120, 30)
COURTYARD = [(-40, -40, 40, -15), (-40, 15, 40, 40), (-40, -15, -15, 15), (15, -15, 40, 15)]
ACROSS = ((0, 0), (200, 0))
BS_OUTDOORS = {"base_stations.1.position_m": (0, -200)}


def cured(scenario):
    """The scenario after the remedy of its first problem, which must leave it none."""
    after = with_values(scenario, find_problems(scenario)[0].remedy.changes)
    assert find_problems(after) == []
    return after


def test_a_longer_duration_allows_for_every_uav_and_for_its_detour():
    routes = [((0, 150), (150, 150)), ACROSS]
    scenario = among([(80, -100, 120, 100)], routes, {"mission.duration_s": 3, "mission.slots": 20})
    assert len(find_problems(scenario)) == 2
    assert solve(cured(scenario), effort="quick").audit.holds


def test_no_duration_is_offered_to_a_uav_that_cannot_move():
    problems = find_problems(bundled("head-on", {"mission.max_speed_mps": 1e-6}))
    assert problems
    assert [problem.remedy for problem in problems] == [None] * len(problems)


def test_no_duration_is_offered_to_a_uav_that_is_walled_in():
    (problem,) = find_problems(among(COURTYARD, [ACROSS], {"mission.duration_s": 3}))
    assert "can cover only" in problem.message
    assert problem.remedy is None


@pytest.mark.parametrize("end", ["start", "end"])
def test_a_point_leaves_a_building_by_the_nearest_wall(end):
    scenario = among([BLOCK], [ACROSS], {f"uavs.1.{end}_m": (100, 25)})
    after = cured(scenario)
    clearance_m = scenario.mission.building_clearance_m
    assert getattr(after.uavs[0], f"{end}_m") == pytest.approx((100, 31 + clearance_m), abs=0.1)
    assert solve(after, effort="quick").audit.holds


def test_a_moved_point_avoids_the_next_building_a_zone_and_other_uavs():
    routes = [((100, 25), (200, 0)), ((70, 25), (0, 100))]
    scenario = among([BLOCK, (80, 32, 120, 90)], routes, BS_OUTDOORS)
    scenario = replace(scenario, no_fly_zones=[NoFlyZone(center_m=(140, 25), radius_m=18)])
    assert math.dist(cured(scenario).uavs[0].start_m, (100, 25)) < 45


def test_a_moved_point_does_not_end_in_a_courtyard():
    assert cured(among(COURTYARD, [((17, 0), (200, 0))], BS_OUTDOORS)).uavs[0].start_m[0] > 40


def test_a_point_leaves_a_large_round_zone():
    scenario = bundled("head-on", {"mission.duration_s": 400})
    zone = NoFlyZone(center_m=(-2900, 700), radius_m=3000)
    scenario = with_values(replace(scenario, no_fly_zones=[zone]), {"uavs.2.end_m": (400, 300)})
    assert math.dist(cured(scenario).uavs[0].start_m, zone.center_m) < 3010


def indoor_antennas(count, roofs_m):
    square = [(80, 60), (120, 60), (120, 100), (80, 100)]
    return replace(
        among([BLOCK], [ACROSS], {}),
        buildings=[Building(name=f"{h} m", polygon_m=square, height_m=h) for h in roofs_m],
        base_stations=[
            BaseStation(name=f"BS {n}", position_m=(80 + 5 * n, 80), height_m=5)
            for n in range(count)
        ],
    )


@pytest.mark.parametrize("count", [1, 5])
def test_antennas_are_raised_to_the_highest_roof_over_them(count):
    after = cured(indoor_antennas(count, [12, 30, 20]))
    assert [station.height_m for station in after.base_stations] == [30] * count


def test_an_antenna_is_raised_to_a_roof_above_the_uavs_too():
    (problem,) = find_problems(indoor_antennas(1, [200]))
    assert problem.remedy.changes == {"base_stations.1.height_m": 200}


def test_a_refused_solve_carries_the_remedy_even_out_of_a_process():
    scenario = bundled("head-on", {"mission.duration_s": 5})
    with pytest.raises(NoPlanError) as caught:
        solve(scenario)
    error = pickle.loads(pickle.dumps(caught.value))
    assert with_values(scenario, error.remedy.changes) == cured(scenario)
