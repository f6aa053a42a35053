"""Objectives, the energy of flight, and what is said of a mission before solving."""

from dataclasses import replace

import numpy as np
import pytest
from cases import lopsided, made, random_plan, uniform_plan

from skyslot.solver import InputError, NoPlanError, audit, evaluate, solve, with_values
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.model.energy import energy_used_wh, least_energy_wh, propulsion_power_w
from skyslot.solver.model.objectives import objective_value, same_objective
from skyslot.solver.plan import flown_points
from skyslot.solver.scenario.objects import WatchPoint
from skyslot.solver.scenario.sections import Airframe

LEVEL = made([(100, 50)], [((0, 0), (220, 0)), ((0, -100), (220, -100))])  # 11 legs of 2 s
FREE = with_values(LEVEL, {"uavs.1.altitude_range_m": (60, 100)})


def with_altitude(slot, altitude_m):
    altitudes = np.full((12, 2), 80.0)
    altitudes[slot, 0] = altitude_m
    return replace(uniform_plan(LEVEL), altitudes_m=altitudes)


def test_the_power_curve_has_the_published_values():
    speeds = np.linspace(0, 30, 3001)
    power_w = propulsion_power_w(Airframe(), speeds)
    per_metre = power_w[1:] / speeds[1:]
    assert power_w[0] == pytest.approx(168.49)
    assert (power_w.min(), speeds[power_w.argmin()]) == pytest.approx((126.0, 10.2), abs=0.05)
    assert per_metre.min() == pytest.approx(8.83, abs=0.005)
    assert speeds[1:][per_metre.argmin()] == pytest.approx(18.3, abs=0.05)


def test_a_climb_costs_its_height_and_a_descent_gives_nothing_back():
    used_j = 3600 * evaluate(FREE, with_altitude(5, 89)).energy_wh
    assert used_j[:, 1] == pytest.approx(2 * 126.03 * np.arange(12), rel=1e-4)
    assert used_j[:, 0] - used_j[:, 1] == pytest.approx([0] * 5 + [20 * 9] * 7)


@pytest.mark.parametrize("distance_m", [0, 100, 220, 400, 550])
@pytest.mark.parametrize("airframe", [{}, {"drag_kg_per_m": 0}, {"induced_speed_mps": 0.1}])
def test_no_flight_uses_less_than_the_least_energy(distance_m, airframe):
    scenario, random = replace(LEVEL, airframe=Airframe(**airframe)), np.random.default_rng(0)
    steady = np.broadcast_to(np.linspace(0, 25, 2501), (11, 2501))
    speeds = np.hstack([steady, random.uniform(0, 25, (11, 2000)) ** 0.5 * 5])
    points = np.zeros((12, speeds.shape[1], 3))
    points[1:, :, 0] = 2 * speeds.cumsum(0)
    best_wh = energy_used_wh(scenario, points)[-1, points[-1, :, 0] >= distance_m].min()
    assert 0.99 * best_wh < least_energy_wh(scenario, distance_m) <= best_wh


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("sum-rate", 4 + 3 * 9),
        ("max-min", 3),
        ("fair", 4**0.25 * 9**0.75),
        ("energy-efficiency", (4 + 3 * 9) / (2 + 5)),
    ],
)
def test_objectives_weigh_each_uavs_total(objective, value):
    scenario = with_values(LEVEL, {"mission.objective": objective, "uavs.2.weight": 3})
    assert objective_value(scenario, np.array([[1, 9], [3, 0]]), np.array([2, 5])) == pytest.approx(
        value
    )
    assert not same_objective(scenario, LEVEL)


def test_a_fleet_of_another_size_is_compared_without_weights():
    scenario = with_values(LEVEL, {"mission.objective": "max-min", "uavs.2.weight": 3})
    assert objective_value(scenario, np.array([[5.0, 9, 7]]), np.ones(3)) == 5
    assert same_objective(LEVEL, lopsided())


def test_each_new_limit_is_audited():
    def failures(changes, plan):
        return {check.key for check in audit(with_values(FREE, changes), plan).failures}

    level = with_altitude(5, 80)
    assert failures({}, with_altitude(5, 90)) == set()
    assert failures({}, with_altitude(5, 91)) == {"climb"}
    assert failures({"mission.max_climb_mps": 20}, with_altitude(5, 101)) == {"max_altitude"}
    assert failures({"mission.max_climb_mps": 20}, with_altitude(5, 59)) == {"min_altitude"}
    assert failures({}, with_altitude(0, 81)) == {"start"}
    assert failures({"uavs.1.battery_wh": 9, "uavs.2.battery_wh": 0.77}, level) == {"battery"}
    assert failures({"uavs.2.battery_wh": 0.771, "sensing.symbols_per_slot": 14}, level) == set()
    assert failures({"sensing.symbols_per_slot": 7}, level) == {"symbols"}
    least = evaluate(FREE, level).rate.min()
    assert failures({"mission.min_slot_rate": least}, level) == set()
    assert failures({"mission.min_slot_rate": 1.001 * least}, level) == {"slot_rate"}


def test_the_altitude_margins_are_those_of_the_free_uav():
    verdict = audit(FREE, with_altitude(5, 89))
    assert (verdict["min_altitude"].margin, verdict["max_altitude"].margin) == (20, 11)
    assert not audit(LEVEL, with_altitude(5, 81))["max_altitude"].holds


def test_the_links_follow_the_flown_altitude():
    high = lopsided({"uavs.altitude_m": 140})
    plan = random_plan(high)
    lifted = replace(plan, altitudes_m=flown_points(high, plan)[..., 2])
    assert evaluate(lopsided(), lifted).rate == pytest.approx(evaluate(high, plan).rate)


DEAF = {"sensing.echo_gain_db": -90}
WIDE = {"radio.bandwidth_hz": 2e7}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"uavs.2.battery_wh": 0.7}, r"UAV 2 has a battery of 0.7 Wh.* 220 m .* at least 0.77"),
        ({"mission.min_slot_rate": 40}, r"min_slot_rate is 40 .* at its end point UAV 1"),
        (DEAF | {"sensing.min_detection": 0.9}, r"UAV 1 at its start point is out of range"),
        (
            DEAF | WIDE | {"sensing.max_error_m": 1},
            r"max_error_m is 1 m, but UAV 1 .* out of range",
        ),
        ({"sensing.max_error_m": 1}, r"sensing.max_error_m needs radio.bandwidth_hz"),
        ({"sensing.symbols_per_slot": 4, "sensing.max_delta": 0.2}, r"no slot can scan"),
        (
            {"mission.min_mi_bits": 0, "sensing.max_delta": 0, "sensing.min_detection": 0.5},
            r"min_detection is 0.5, but sensing.max_delta leaves no time",
        ),
    ],
)
def test_what_is_impossible_on_its_face_is_said_before_solving(changes, said):
    with pytest.raises(NoPlanError, match=said) as caught:
        solve(with_values(LEVEL, changes))
    assert caught.value.proven


def test_a_watch_point_out_of_range_is_named():
    scenario = with_values(LEVEL, {"sensing.min_detection": 0.9, "sensing.peak_power_w": 100})
    assert not find_problems(scenario)
    far = WatchPoint(name="Gate", position_m=(9e4, 0))
    (problem,) = find_problems(replace(scenario, watch_points=[far]))
    assert problem.fatal and "Gate is out of range" in problem.message
    assert "watch_points.1.position_m" in problem.keys


@pytest.mark.parametrize(
    "keys", [["min_detection"], ["max_error_m"], ["min_detection", "max_error_m"]]
)
def test_tracking_with_no_peak_power_gets_one_warning(keys):
    scenario = with_values(LEVEL, WIDE | {f"sensing.{key}": 0.9 for key in keys})
    (warning,) = find_problems(scenario)
    assert not warning.fatal and "without sensing.peak_power_w" in warning.message
    assert not find_problems(with_values(scenario, {"sensing.peak_power_w": 1e4}))


@pytest.mark.parametrize(
    ("key", "value"),
    {
        "mission.objective": "fair",
        "uavs.1.altitude_range_m": (60, 100),
        "sensing.symbols_per_slot": 14,
        "sensing.min_detection": 0.5,
        "sensing.max_error_m": 50,
    }.items(),
)
def test_the_papers_method_refuses_by_name(key, value):
    with pytest.raises(InputError, match=f"cannot honour {key.replace('.1.', '.')}"):
        solve(with_values(LEVEL, WIDE | {key: value}), method="paper")
