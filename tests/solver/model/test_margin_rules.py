"""How each constraint is tightened against errors, how far it can be, and what is then aimed at."""

from dataclasses import replace

import pytest
import shapely
from cases import made

from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.scenario.objects import Building

UAVS = [((0, 0), (200, 0), 60), ((0, 50), (200, 32), 60)]
LIMITS = {
    "mission.min_separation_m": 20,
    "mission.building_clearance_m": 5,
    "uavs.2.battery_wh": 8,
    "radio.bandwidth_hz": 2e7,
    "sensing.min_detection": 0.9,
    "sensing.max_error_m": 4,
}
ZONES = [
    {"center_m": (100, -100), "radius_m": 30, "height_m": 40},
    {"center_m": (0, -36), "radius_m": 30},  # 6 m from a start point
    {"polygon_m": [(90, 100), (110, 100), (110, 120), (90, 120)]},
    {"polygon_m": [(208, -8), (230, -8), (230, -30), (208, -30)]},  # a corner faces an end point
]
HALL = Building(polygon_m=[(-40, 40), (-12, 40), (-12, 60), (-40, 60)], height_m=90)
SCENARIO = replace(made([(100, 20)], UAVS, LIMITS, ZONES), buildings=[HALL])


def rule(name):
    rules = (constraint.under_errors for constraint in constraints_of(SCENARIO))
    return next(each for each in rules if each and each.name == name)


def test_a_margin_makes_each_limit_stricter_by_that_much():
    batteries = rule("battery_used_percent")
    smaller = batteries.tightened(SCENARIO, 25)
    assert batteries.in_percent
    assert [uav.battery_wh for uav in smaller.uavs] == [None, 6]
    assert rule("position_error_bound_m").tightened(SCENARIO, 1.5).sensing.max_error_m == 2.5
    assert rule("separation_m").tightened(SCENARIO, 3).mission.min_separation_m == 23


@pytest.mark.parametrize(
    ("name", "most"),
    [
        ("battery_used_percent", 100),
        ("position_error_bound_m", 4),
        ("least_detection", 0.1),
        ("building_clearance_m", 12 - 5),
        ("separation_m", 32 - 20),
    ],
)
def test_a_margin_may_take_nearly_all_the_room_that_there_is(name, most):
    assert 0.98 * most <= rule(name).room(SCENARIO) <= most


@pytest.mark.parametrize(
    ("name", "planned", "worst", "limit", "aim"),
    [
        ("mi_bits", 60, 48, 50, 62.5),  # errors take a fifth
        ("mi_bits", 60, 11, 50, 99),  # they take nearly all, so only the amount tells anything
        ("separation_m", 21, 17, 20, 24),
        ("least_detection", 0.9, 0.81, 0.64, 0.8),  # they halve 1 + SNR, which squares P
    ],
)
def test_the_planning_value_makes_up_for_what_errors_took(name, planned, worst, limit, aim):
    assert rule(name).planning_value(planned, worst, limit) == pytest.approx(aim)


def test_zones_grow_by_the_margin_as_far_as_the_end_points_allow():
    free, near, square, cornered = rule("zone_clearance_m").tightened(SCENARIO, 10).no_fly_zones
    assert (free.radius_m, free.height_m) == (40, 50)
    assert 35.9 < near.radius_m < 36
    assert shapely.Polygon(square.polygon_m).bounds == pytest.approx((80, 90, 120, 130))
    outline = shapely.Polygon(cornered.polygon_m)
    assert not outline.intersects(shapely.Point(200, 0))
    assert outline.bounds[2] == pytest.approx(230 + 8)
