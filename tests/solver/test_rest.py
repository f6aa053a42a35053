"""The rest of a mission: its scenario, and `replan`."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases import made
from study_cases import small

from skyslot.solver import (
    InputError,
    NoPlanError,
    Plan,
    audit,
    evaluate,
    replan,
    solve,
    with_values,
)
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.model.stops import visits
from skyslot.solver.rest import tail_of
from skyslot.solver.scenario.objects import WatchPoint

STOPS = [
    {"position_m": (50, -30), "radius_m": 8, "hold_s": 5},
    {"position_m": (150, 10), "window_s": (15, 21)},
]
DELIVERY = {
    "uavs.1.stops": STOPS,
    "mission.max_accel_mps2": 9,
    "mission.min_uav_rate": 7,
    "uavs.2.battery_wh": 0.9,
    "uavs.2.altitude_range_m": (60, 100),
    "uavs.2.end_altitude_m": 70,
    "uavs.2.end_velocity_mps": (0, 0, 0),
    "sensing.max_delta_step": 0.05,
    "sensing.symbols_per_slot": 100,
}


def mission(changes):
    return made([(60, 90), (150, -40)], [((0, 0), (200, 0)), ((0, 60), (200, 80))], changes)


@cache
def delivery():
    intruder = WatchPoint(position_m=(0, 0), end_m=(110, -220))
    return solve(replace(mission(DELIVERY), watch_points=[intruder]), effort="quick")


@cache
def plain():
    return solve(small(), effort="quick")


def joined(plan, rest):
    flown = len(plan.delta) - len(rest.plan.delta)
    return Plan(
        **{k: np.concatenate([v[:flown], getattr(rest.plan, k)]) for k, v in vars(plan).items()}
    )


@pytest.mark.parametrize("slot", range(1, 12))
def test_the_tail_is_a_plan_of_the_rest_with_the_same_figures(slot):
    tail = tail_of(delivery(), slot)
    assert tail.audit.failures == ()
    assert not any(problem.fatal for problem in find_problems(tail.scenario))
    for figure in ("rate", "mi", "detection"):
        before = getattr(delivery().metrics, figure)
        assert getattr(tail.metrics, figure) == pytest.approx(before[slot - 1 :])


def test_what_is_done_is_taken_off():
    whole = delivery()
    rest = tail_of(whole, 4).scenario
    points_m = np.dstack([whole.plan.positions_m, whole.plan.altitudes_m])
    assert (rest.mission.slots, rest.mission.duration_s) == (9, 18)
    assert rest.mission.min_mi_bits == pytest.approx(4 - whole.metrics.mi[:3].sum())
    assert rest.mission.min_uav_rate is None
    assert rest.sensing.previous_delta == whole.plan.delta[2]
    assert rest.watch_points[0].position_m == pytest.approx((30, -60))
    assert rest.uavs[1].battery_wh == pytest.approx(0.9 - whole.metrics.energy_wh[3, 1])
    assert rest.uavs[0].stops[-1].window_s == (9, 15)
    for k, uav in enumerate(rest.uavs):
        assert uav.ends_m == (tuple(points_m[3, k]), whole.scenario.uavs[k].ends_m[1])
        assert uav.start_velocity_mps == pytest.approx((points_m[3, k] - points_m[2, k]) / 2)
        assert 9 * uav.min_mean_rate == pytest.approx(12 * 7 - whole.metrics.rate[:3, k].sum())


def test_a_hold_that_has_begun_goes_on_unbroken_and_is_then_dropped():
    whole = delivery()
    arrival, departure, _ = visits(whole.scenario, whole.plan.positions_m)[0][0]
    held, _ = tail_of(whole, arrival + 2).scenario.uavs[0].stops
    assert (held.hold_s, held.window_s) == (4, (0, 4))
    (left,) = tail_of(whole, departure + 1).scenario.uavs[0].stops
    assert left.position_m == (150, 10)


def test_a_receding_horizon_keeps_every_limit_and_never_loses():
    whole = result = delivery()
    flight = whole.plan
    while result.scenario.mission.slots > 3:
        before = evaluate(whole.scenario, flight).objective
        result = replan(result, 3)
        flight = joined(flight, result)
        assert audit(whole.scenario, flight).failures == ()
        assert evaluate(whole.scenario, flight).objective >= before - 1e-9


@pytest.mark.parametrize("objective", ["max-min", "fair"])
def test_fairness_counts_what_each_uav_has_had(objective):
    whole = solve(small({"mission.objective": objective, "uavs.1.weight": 1.3}), effort="quick")
    for slot in (3, 6):
        flight = joined(whole.plan, replan(whole, slot))
        assert evaluate(whole.scenario, flight).objective >= whole.objective - 1e-9


def test_a_plan_that_uses_the_tolerance_still_has_a_rest():
    old = solve(small(), effort="quick", scheme="static")
    nearly = 9e-7
    limits = {
        "mission.min_mi_bits": old.mi_bits * (1 + nearly),
        "mission.min_uav_rate": old.metrics.rate.mean(0).min() * (1 + nearly),
        "mission.max_speed_mps": old.metrics.speed_mps.max() * (1 - nearly),
        "uavs.battery_wh": old.metrics.energy_wh.max() * (1 - nearly),
    }
    whole = replace(old, scenario=with_values(old.scenario, limits))
    assert whole.audit.holds and tail_of(whole, 7).audit.holds
    assert audit(whole.scenario, joined(whole.plan, replan(whole, 7))).holds


def test_the_world_changes_by_key_or_by_function():
    here_m = plain().plan.positions_m[2, 0] + (3, -4)
    zone = {"center_m": plain().plan.positions_m[5, 1].tolist(), "radius_m": 6}
    changes = {"base_stations.1": None, "no_fly_zones.new": zone, "uavs.1.start_m": here_m}
    rest = replan(plain(), 3, changes)
    assert [station.name for station in rest.scenario.base_stations] == ["BS 2"]
    assert rest.audit["zones"].holds
    assert rest.plan.positions_m[0, 0] == pytest.approx(here_m)
    assert rest.options == plain().options
    again = replan(plain(), 3, lambda scenario: with_values(scenario, changes))
    assert again.objective == rest.objective


def test_given_paths_are_kept_while_they_are_legal(caplog):
    whole = solve(small(), paths=plain(), effort="quick")
    rest = replan(whole, 3, {"base_stations.1": None})
    assert rest.paths_given and np.array_equal(rest.plan.positions_m, whole.plan.positions_m[2:])
    assert not replan(whole, 3, {"uavs.1.end_m": (190, 0)}).paths_given
    assert "The rest gets new paths." in caplog.text


@pytest.mark.parametrize("changes", [{}, {"uavs.1.stops": STOPS}])
def test_the_static_scheme_keeps_its_lines(changes):
    whole = solve(mission(changes), effort="quick", scheme="static")
    for slot in (2, 5, 9):
        flight = joined(whole.plan, replan(whole, slot))
        assert audit(whole.scenario, flight, whole.options).failures == ()


def test_under_errors_the_flown_slots_keep_their_share_of_the_surplus():
    whole = solve(small({"uncertainty.position_error_m": 3}), effort="quick")
    rest = replan(whole, 4)
    share = whole.metrics.mi[3:].sum() / whole.mi_bits
    assert whole.mi_bits > 4 and rest.scenario.mission.min_mi_bits == pytest.approx(4 * share)
    assert rest.confirmation.chance.low >= 0.95


def test_each_uav_may_have_its_own_least_rate():
    means = plain().metrics.rate.mean(0)
    k = int(means.argmin())
    key = f"uavs.{k + 1}.min_mean_rate"
    scenario = small({key: 1.05 * means[k]})
    assert [check.key for check in audit(scenario, plain().plan).failures] == ["own_rate"]
    assert solve(scenario, effort="quick").metrics.rate[:, k].mean() >= 1.0499 * means[k]
    with pytest.raises(NoPlanError, match=f"{key} is 90 bit/s/Hz, but UAV {k + 1} could get only"):
        solve(small({key: 90}))


def test_entries_are_deleted_and_added_by_their_old_numbers():
    sites = [{"position_m": (0, 0)}, {"position_m": (5, 5), "name": "Van"}]
    changes = {"base_stations.1": None, "base_stations.2.height_m": 9, "Base_Stations.new": sites}
    stations = with_values(small(), changes).base_stations
    assert [(bs.name, bs.height_m) for bs in stations] == [("BS 2", 9), ("BS 3", 0), ("Van", 0)]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ((0,), "from 1 to 7, not 0"),
        ((8,), "its rest needs at least two"),
        ((2.5,), "whole number"),
        ((3, lambda _: None), "must return a Scenario"),
        ((3, {"base_stations.3": None}), "base_stations has 2 entries"),
        ((3, {"base_stations.1": 5}), "is a whole entry"),
        ((3, {"uavs.1": None, "uavs.2": None}), "needs at least one"),
        ((3, {"no_fly_zones.new": {"radius_m": 5}}), "no_fly_zones.new needs either"),
    ],
)
def test_bad_input_is_named(arguments, says):
    with pytest.raises(InputError, match=says):
        replan(plain(), *arguments)


def test_a_scenario_has_no_rest():
    with pytest.raises(InputError, match=r"needs a Result.*not a Scenario"):
        replan(small(), 3)
