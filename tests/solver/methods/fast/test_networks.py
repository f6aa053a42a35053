"""A fleet in a network of many BSs: clusters, tours, sections, and re-planning only a part."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases import made

from skyslot.solver import CancelledError, Options, Run, evaluate, solve, with_values
from skyslot.solver.methods.fast import local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.scenario.objects import NoFlyZone, WatchPoint

TRACKING = {"sensing.min_detection": 0.9, "sensing.max_error_m": 10, "mission.min_slot_rate": 0.5}


def valley(changes=None, sites=30):
    """Sites on both sides of a valley, 150 m off the routes of five UAVs that fly one way."""
    stations = [(150 * m, 200 * (-1) ** m) for m in range(sites)]
    uavs = [((0, y), (4300, y), 80) for y in range(-60, 61, 30)]
    usual = {
        "mission.slots": 84,
        "mission.duration_s": 250,
        "mission.min_mi_bits": 0,
        "mission.max_accel_mps2": 3,
        "radio.path_loss": "uma-av",
        "radio.precoder": "rzf",
        "radio.comm_power_w": 0.01,
        "radio.uav_noise_dbm": -92,
        "radio.bs_noise_dbm": -96,
        "radio.bandwidth_hz": 2e7,
        "sensing.echo_gain_db": -60,
        "sensing.peak_power_w": 200,
    }
    return made(stations, uavs, usual | (changes or {}))


@cache
def tracked():
    return solve(valley(TRACKING), effort="quick")


def transmits(plan):
    return plan.comm_power_w.any(2) | plan.sensing_power_w.any((2, 3))


def test_a_clusters_figures_are_those_of_the_whole_network():
    gates = [WatchPoint(name=str(x), position_m=(x, 50)) for x in (400, 2500)]
    scenario = replace(valley(TRACKING | {"mission.min_mi_bits": 5}), watch_points=gates)
    prepare(scenario)
    task = Task.of(scenario, "joint")
    draft = local.descend(
        task.exact_along(task.lines), Draft.along(task, task.lines), power_rounds=2
    )
    assert draft.stations.shape[1] < 30 and (draft.stations[0] != draft.stations[-1]).any()
    metrics = evaluate(scenario, draft.plan(task))
    assert draft.rates == pytest.approx(metrics.rate, rel=1e-7)
    assert draft.mi == pytest.approx(metrics.mi_bits, rel=1e-8)
    located = 2 * np.log(10 / metrics.position_error_m)
    assert draft.slots.margin[..., 1] == pytest.approx(located, abs=1e-6)


def test_tours_beat_straight_lines_and_distant_bss_stay_silent():
    result = tracked()
    straight = solve(result.scenario, effort="quick", scheme="static")
    assert result.audit.holds and result.sum_rate > 1.1 * straight.sum_rate
    assert not transmits(result.plan)[0, 20:].any() and not transmits(result.plan)[-1, :10].any()


def test_the_number_of_threads_changes_no_plan():
    alone = solve(tracked().scenario, effort="quick", threads=1)
    assert np.array_equal(alone.plan.positions_m, tracked().plan.positions_m)
    assert np.array_equal(alone.plan.sensing_power_w, tracked().plan.sensing_power_w)


def test_bss_that_no_uav_comes_near_change_nothing():
    first, second = (solve(valley(sites=count), effort="quick") for count in (40, 120))
    assert second.sum_rate == pytest.approx(first.sum_rate, rel=5e-3)
    assert not transmits(second.plan)[:, 45:].any()


def test_normal_effort_improves_on_quick():
    scenario = valley({"radio.precoder": "matched", "mission.min_mi_bits": 10})
    quick, normal = (solve(scenario, effort=effort) for effort in ("quick", "normal"))
    assert normal.sum_rate > quick.sum_rate
    assert normal.mi_bits == pytest.approx(10, rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "scheme"),
    [
        ({"uavs.battery_wh": 12.5}, "joint"),
        ({"mission.objective": "max-min", "uavs.altitude_range_m": (50, 120)}, "joint"),
        ({"mission.min_uav_rate": 8, "sensing.symbols_per_slot": 140}, "joint"),
        ({}, "uniform-time"),
        ({}, "uniform-power"),
        ({}, "best-server"),
    ],
)
def test_other_limits_and_schemes_hold_in_a_large_network(changes, scheme):
    lake = NoFlyZone(center_m=(2000, 0), radius_m=150)
    scenario = replace(valley({"mission.min_mi_bits": 10} | changes), no_fly_zones=[lake])
    assert Task.of(scenario, scheme).workspace.is_large
    result = solve(scenario, effort="quick", scheme=scheme)
    assert result.audit.holds and result.history[-1].stage == "Polishing"
    assert result.objective > next(step for step in result.history if step.feasible).objective


@pytest.mark.parametrize("edit", ["move", "delete", "end point"])
def test_an_edit_replans_only_the_slots_that_it_affects(edit):
    before = tracked()
    scenario = {
        "move": with_values(before.scenario, {"base_stations.28.position_m": (4000, -350)}),
        "delete": replace(before.scenario, base_stations=before.scenario.base_stations[:-2]),
        "end point": with_values(before.scenario, {"uavs.5.end_m": (4300, 160)}),
    }[edit]
    after = solve(scenario, start=before, effort="quick")
    assert after.audit.holds and after.history[-1].stage == "Following the change"
    assert np.array_equal(after.plan.positions_m[:30], before.plan.positions_m[:30])
    assert np.array_equal(after.plan.comm_power_w[:30, :28], before.plan.comm_power_w[:30, :28])
    assert after.sum_rate > 0.98 * solve(scenario, effort="quick").sum_rate


def test_no_descent_begins_after_a_stop():
    task = Task.of(valley(), "joint")
    task.workspace.stop[0] = True
    with pytest.raises(CancelledError):
        local.descend(task, Draft.along(task, task.lines))


def test_an_edit_that_affects_everything_replans_everything():
    scenario = with_values(tracked().scenario, {"mission.max_speed_mps": 22})
    stages = [each.stage for each in Run(scenario, Options(effort="quick"), start=tracked())]
    assert stages == ["First plan", "Polishing"]


def test_a_tour_makes_its_stops_under_a_steady_scan():
    stops = [{"position_m": (east, 0), "hold_s": 6, "radius_m": 10} for east in (1000, 3000)]
    changes = {"uavs.3.stops": stops, "sensing.max_delta_step": 0.002}
    result = solve(valley(TRACKING | changes), effort="quick")
    assert result.audit["stops"].holds and result.audit["delta_step"].holds
    assert result.sum_rate > 0.95 * tracked().sum_rate
