"""What each constraint says of a scenario before a solve: the figures, and the keys to change."""

import math
from dataclasses import replace

import numpy as np
import pytest
from cases import made

from skyslot.solver import with_values
from skyslot.solver.model.bounds import rate_ceilings, tracking_ceiling
from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.scenario.objects import Building, WatchPoint

NEAR = ((0, 0), (100, 0))
LEAVING = ((0, 50), (500, 50))
ARRIVING = ((500, 50), (0, 50))
TRACKING = {"sensing.peak_power_w": 200, "radio.bandwidth_hz": 2e7}


def problems(scenario):
    return [problem for each in constraints_of(scenario) for problem in each.problems(scenario)]


@pytest.mark.parametrize(("route", "end", "slot"), [(ARRIVING, "start", 0), (LEAVING, "end", 1)])
@pytest.mark.parametrize(
    ("key", "figure", "stricter"),
    [("sensing.min_detection", "detection", 1), ("sensing.max_error_m", "position_error_m", -1)],
)
def test_a_tracking_limit_is_impossible_just_beyond_its_ceiling(
    route, end, slot, key, figure, stricter
):
    scenario = made([(50, 20)], [NEAR, route], TRACKING | {"sensing.processing_gain_db": 30})
    best = getattr(tracking_ceiling(scenario), figure)[slot, 1]
    assert not problems(with_values(scenario, {key: best * (1 + stricter * 1e-7)}))
    (problem,) = problems(with_values(scenario, {key: best * (1 + stricter * 1e-5)}))
    assert problem.keys == (key, f"uavs.2.{end}_m")
    assert f"UAV 2 at its {end} point" in problem.message
    assert f"would be {best:.3g}" in problem.message


def test_a_watch_point_out_of_range_is_named():
    points = [
        WatchPoint(name="Gate", position_m=(50, 0)),
        WatchPoint(name="Far", position_m=(9e3, 0)),
    ]
    scenario = made([(50, 20)], [NEAR], TRACKING | {"sensing.min_detection": 0.5})
    (problem,) = problems(replace(scenario, watch_points=points))
    assert problem.keys[1] == "watch_points.2.position_m"
    assert "Far is out of range" in problem.message


@pytest.mark.parametrize(("route", "end"), [(ARRIVING, "start"), (LEAVING, "end")])
def test_a_floor_in_every_slot_is_impossible_just_above_the_worst_ceiling(route, end):
    scenario = made([(50, 20)], [NEAR, route])
    worst = rate_ceilings(scenario).min()
    assert not problems(with_values(scenario, {"mission.min_slot_rate": 0.999 * worst}))
    (problem,) = problems(with_values(scenario, {"mission.min_slot_rate": 1.001 * worst}))
    assert problem.keys[1] == f"uavs.2.{end}_m"
    assert f"at its {end} point UAV 2 could get only {worst:.4g} " in problem.message


def test_a_route_that_is_too_long_is_told_the_speed_and_the_time_that_it_needs():
    """Eleven legs of 2 s at 10 m/s cover 220 m."""
    exact = made([(50, 20)], [NEAR, ((0, 50), (220, 50))], {"mission.max_speed_mps": 10})
    assert not problems(exact)
    (problem,) = problems(with_values(exact, {"uavs.2.end_m": (330, 50)}))
    assert problem.keys[0] == "uavs.2.end_m"
    assert problem.message == (
        "UAV 2 must fly 330.0 m but can cover only 220.0 m; "
        "it needs a top speed of 15 m/s or a duration of 36 s."
    )


def test_a_detour_is_never_overstated():
    zone = {"center_m": (100, 0), "radius_m": 60}
    scenario = made([(50, 20)], [((0, 0), (200, 0))], {"mission.max_speed_mps": 10}, [zone])
    round_the_circle_m = 2 * 80 + 60 * 2 * math.asin(0.6)
    (problem,) = problems(scenario)
    assert "to get round the no-fly zones" in problem.message
    assert 0.99 * round_the_circle_m < float(problem.message.split()[4]) <= round_the_circle_m


def test_a_battery_that_is_too_small_is_named():
    (problem,) = problems(made([(50, 20)], [NEAR, LEAVING], {"uavs.2.battery_wh": 0.1}))
    assert problem.keys[0] == "uavs.2.battery_wh"


def test_even_a_fraction_of_a_bit_needs_time_to_scan():
    changes = {"sensing.max_delta": 0, "mission.min_mi_bits": 0.5}
    (problem,) = problems(made([(50, 20)], [NEAR], changes))
    assert problem.keys == ("sensing.max_delta", "mission.min_mi_bits")


def test_an_end_point_may_touch_a_zone_but_not_lie_in_it():
    def with_radius(radius_m):
        zones = [
            {"center_m": (900, 0), "radius_m": 5},
            {"center_m": (500, 70), "radius_m": radius_m},
        ]
        return made([(50, 20)], [NEAR, LEAVING], zones=zones)

    assert not problems(with_radius(20))
    (problem,) = problems(with_radius(20.5))
    assert problem.keys == ("uavs.2.end_m", "no_fly_zones.2")
    assert "0.5 m inside" in problem.message


def test_a_start_beside_a_building_and_an_antenna_within_it_are_named():
    corners = np.array([(-40, -20), (-0.5, -20), (-0.5, 20), (-40, 20)])
    scenario = made([(50, 20), (-20, 0)], [NEAR], {"mission.building_clearance_m": 3})
    start, antenna = problems(
        replace(scenario, buildings=[Building(polygon_m=corners, height_m=200)])
    )
    assert "is less than 3 m from the building" in start.message
    assert antenna.keys[0] == "base_stations.2.position_m"


def test_a_constraint_is_described_by_its_phrase_or_else_its_setting():
    scenario = made([(50, 20)], [NEAR], {"mission.max_accel_mps2": 2.5, "uavs.battery_wh": 9})
    described = {each.describe(scenario) for each in constraints_of(scenario) if each.setting}
    assert described == {"mission.max_accel_mps2 = 2.5", "the batteries (uavs.battery_wh)"}
