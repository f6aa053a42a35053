"""The planner optimises with each part of the wider model, and does not merely obey it."""

from dataclasses import replace

import numpy as np
import pytest
from cases import ROOT, bundled, lopsided, made, solved

from skyslot.solver import NoPlanError, audit, evaluate, load_scenario, solve, with_values
from skyslot.solver.methods.fast import finishing, local
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.model.channel.extra_loss.buildings import blocked
from skyslot.solver.model.network import Network
from skyslot.solver.plan import flown_points
from skyslot.solver.scenario.objects import Building

PAIR = made([(120, 90)], [((0, 0), (300, 0)), ((0, -200), (300, -200))])


def wider(name, changes=None):
    return with_values(load_scenario(ROOT / "benchmarks" / "wider" / f"{name}.toml"), changes or {})


# The best that thorough searches have found. With batteries, seeds end up to 3.3% below it.
@pytest.mark.parametrize(
    ("name", "best"),
    [
        ("panels", 1134),
        ("rzf", 2075),
        ("loss-map", 1237),
        ("downtown", 1361),
        ("max-min", 426),
        ("slot-floor", 864),
        ("battery", 1147),
        ("climb", 1305),
        ("tracking", 1053),
        ("efficiency", 240),
    ],
)
def test_normal_effort_comes_near_the_best_plan_known(name, best):
    assert solve(wider(name)).objective >= (0.96 if name == "battery" else 0.98) * best


def test_each_objective_is_best_by_its_own_measure():
    scenarios = [
        with_values(PAIR, changes)
        for changes in (
            {},
            {"uavs.2.weight": 3},
            {"mission.objective": "max-min"},
            {"mission.objective": "max-min", "uavs.1.weight": 2},
            {"mission.objective": "fair", "uavs.2.weight": 3},
            {"mission.objective": "energy-efficiency"},
        )
    ]
    plans = [solve(scenario).plan for scenario in scenarios]
    for own, scenario in enumerate(scenarios):
        values = [evaluate(scenario, plan).objective for plan in plans]
        assert values[own] >= 0.99 * max(values)
    first, second = evaluate(scenarios[3], plans[3]).rate.sum(0)
    assert first == pytest.approx(2 * second, rel=0.01)


def test_no_uav_is_starved_when_one_slot_is_half_the_mission():
    uavs = [((x, 0), (x, 0)) for x in (0, 90, 400)]
    changes = {"mission.slots": 2, "mission.min_mi_bits": 0, "radio.uav_noise_dbm": 20}
    totals = solve(
        made([(0, 50)], uavs, changes | {"mission.objective": "max-min"})
    ).metrics.rate.sum(0)
    assert totals.min() > 0.95 * totals.max() > 0


def test_whole_symbols_cost_little():
    free = solved("setting1-mi60")
    whole = solve(bundled("setting1-mi60", {"sensing.symbols_per_slot": 280}), effort="quick")
    assert whole.plan.delta * 280 == pytest.approx((whole.plan.delta * 280).round(), abs=1e-9)
    assert whole.sum_rate >= 0.999 * free.sum_rate


def test_no_symbol_is_scanned_that_a_later_one_makes_needless():
    assert finishing._covering(np.arange(4), np.array([1.0, 2.0, 8.0, 5.0]), missing=8.5) == [2, 0]


def test_a_free_altitude_flies_over_a_wall_that_has_no_way_round():
    wall = {"polygon_m": [(140, -2e3), (160, -2e3), (160, 2e3), (140, 2e3)], "height_m": 100}
    level = made([(60, 40)], [((0, 0), (300, 0))], zones=[wall])
    with pytest.raises(NoPlanError, match="to get round the no-fly zones"):
        solve(level)
    altitudes = solve(with_values(level, {"uavs.altitude_range_m": (50, 120)})).plan.altitudes_m
    assert altitudes.max() >= 100
    assert altitudes.min() < 70  # and it comes down again, nearer to the BS


def test_a_tight_battery_circles_where_a_large_one_hovers():
    changes = {"mission.max_accel_mps2": 5, "mission.min_mi_bits": 0}
    hovering = made([(0, 0)], [((0, 0), (0, 0))], changes)
    assert solve(hovering, effort="quick").metrics.speed_mps.max() < 0.1
    circling = solve(with_values(hovering, {"uavs.battery_wh": 0.85}), effort="quick")
    assert circling.metrics.speed_mps.mean() > 4
    assert circling.audit["battery"].margin < 0.01


@pytest.mark.parametrize(
    ("key", "value", "check"),
    [
        ("sensing.min_detection", 0.99, "detection"),
        ("sensing.max_error_m", 1.5, "position_error"),
        ("mission.min_slot_rate", 4.5, "slot_rate"),
    ],
)
def test_a_requirement_on_every_slot_binds_and_holds(key, value, check):
    loose = wider("tracking", {"sensing.min_detection": 0.5, "sensing.max_error_m": None})
    before, held = (
        solve(each, effort="quick") for each in (loose, with_values(loose, {key: value}))
    )
    assert not audit(held.scenario, before.plan)[check].holds
    assert held.audit[check].margin < 0.05 * value


def test_a_floor_that_leaves_no_plan_is_named_with_what_was_reached():
    with pytest.raises(
        NoPlanError, match=r"least rate in a slot is \d.*cause is mission.min_slot_rate"
    ):
        solve(with_values(PAIR, {"mission.min_slot_rate": 10}), effort="quick")


def test_a_point_on_the_edge_of_a_shadow_is_moved_off_it():
    tower = Building(polygon_m=[(20, 0), (40, 0), (40, 20), (20, 20)], height_m=200)
    scenario = replace(made([(0, 0)], [((100, -110), (100, 130))]), buildings=[tower])
    task = Task.of(scenario, "joint")
    path = task.lines.copy()
    path[5, 0, 1] = 0.002
    plan = finishing.finish(task, local.launch(task, Draft.along(task, path))).plan(task)
    points, network = flown_points(scenario, plan), Network.of(scenario)
    below, above = (
        blocked(scenario, network.rays(points + np.array([0, y, 0]))) for y in (-0.01, 0.01)
    )
    assert (below == above).all()
    assert np.abs(points - path).max() < 0.1


@pytest.mark.parametrize("noise_dbm", [-90, -150])
def test_zero_forcing_with_more_uavs_than_elements_at_a_high_snr(noise_dbm):
    changes = {"radio.array": [2, 1], "radio.precoder": "rzf", "mission.min_mi_bits": 0.1}
    fair, loud = (
        solve(lopsided(changes | {"radio.uav_noise_dbm": dbm}), effort="quick")
        for dbm in (-60, noise_dbm)
    )
    assert loud.sum_rate > 0.9 * fair.sum_rate


def test_a_vast_echo_gain_makes_sensing_nearly_free():
    free, vast = (
        solve(bundled("setting1-mi60", changes), effort="quick").sum_rate
        for changes in ({"mission.min_mi_bits": 0}, {"sensing.echo_gain_db": 200})
    )
    assert vast >= 0.98 * free
