"""Each check reports the right figure, for plans in which no two slots or UAVs are alike."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from cases import everything, lopsided, made, random_plan, uniform_plan

from skyslot.solver import Options, audit, evaluate, with_values
from skyslot.solver.model.checks import Check, round_up
from skyslot.solver.model.objectives import is_sum_rate, objective_label


def audited_at(altitudes_m):
    """One UAV on a straight line at constant speed, in slots of 3 s."""
    changes = {
        "mission.slots": len(altitudes_m),
        "mission.duration_s": 3 * len(altitudes_m),
        "mission.min_mi_bits": 0,
        "mission.max_climb_mps": 5,
        "mission.max_accel_mps2": 2,
        "uavs.1.altitude_range_m": (40, 150),
    }
    scenario = made([(50, 50)], [((0, 0), (100, 0), 100)], changes)
    return audit(scenario, replace(uniform_plan(scenario), altitudes_m=np.c_[altitudes_m]))


@pytest.mark.parametrize("sign", [1, -1], ids=["climb", "descent"])
def test_the_climb_limit_holds_in_both_directions(sign):
    verdict = audited_at(100 + sign * np.array([0, 18, 24, 18, 12, 6, 0]))
    assert verdict["climb"].value == pytest.approx(6)
    assert [check.key for check in verdict.failures] == ["climb"]


def test_vertical_acceleration_counts():
    verdict = audited_at([100, 100, 112, 100, 100])
    assert verdict["accel"].value == pytest.approx(24 / 3**2)
    assert [check.key for check in verdict.failures] == ["accel"]


@pytest.mark.parametrize("seed", range(2))
def test_every_check_reports_its_worst_case(seed):
    scenario = with_values(everything(), {"mission.duration_s": 12})
    random = np.random.default_rng(seed)
    altitudes_m = random.uniform(-9, 9, (4, 3)) + np.array([60, 110, 85])
    plan = replace(random_plan(scenario, seed), altitudes_m=altitudes_m)
    metrics = evaluate(scenario, plan)
    paths = np.dstack([plan.positions_m, altitudes_m]).swapaxes(0, 1)
    legs = [b - a for path in paths for a, b in itertools.pairwise(path)]
    bends = [p[n - 1] - 2 * p[n] + p[n + 1] for p in paths for n in (1, 2)]
    bends += [legs[0] - 3 * np.array([9, -2, 1]), legs[5] - 3 * np.array([8, -5, 0])]
    pairs = itertools.combinations(paths, 2)
    scans_w = plan.sensing_power_w.reshape(4, 2, 21)
    starts = [(*uav.start_m, uav.altitude_m) for uav in scenario.uavs]
    ends = [(*uav.end_m, uav.end_altitude_m or uav.altitude_m) for uav in scenario.uavs]
    expected = {
        "start": (max(map(math.dist, paths[:, 0], starts)), 0),
        "end": (max(map(math.dist, paths[:, -1], ends)), 0),
        "speed": (max(math.hypot(x, y) for x, y, _ in legs) / 3, scenario.mission.max_speed_mps),
        "climb": (max(abs(z) for _, _, z in legs) / 3, 5),
        "accel": (max(math.hypot(*bend) for bend in bends) / 9, 3),
        "separation": (min(min(map(math.dist, a, b)) for a, b in pairs), 20),
        "comm_power": (max(map(sum, plan.comm_power_w.reshape(-1, 3))), 10),
        "sensing_power": (
            max(plan.delta[n] * sum(w) / 21 for n in range(4) for w in scans_w[n]),
            10,
        ),
        "power_sign": (min(*plan.comm_power_w.flat, *scans_w.flat), 0),
        "peak_power": (max(scans_w.flat), 300),
        "min_delta": (min(plan.delta), 0),
        "max_delta": (max(plan.delta), 0.9),
        "delta_step": (max(abs(b - a) for a, b in itertools.pairwise(plan.delta)), 0.3),
        "uav_rate": (min(map(sum, metrics.rate.T)) / 4, 0.1),
        "slot_rate": (min(metrics.rate.flat), 0.01),
        "detection": (min(metrics.detection.flat), 0.9),
        "position_error": (max(metrics.position_error_m.flat), 5),
    }
    verdict = audit(scenario, plan)
    for key, figures in expected.items():
        assert (verdict[key].value, verdict[key].limit) == pytest.approx(figures), key


@pytest.mark.parametrize("power", ["comm_power_w", "sensing_power_w"])
def test_one_negative_power_of_either_kind_is_found(power):
    plan = uniform_plan(lopsided())
    powers_w = getattr(plan, power).copy()
    powers_w.flat[5] = -0.25
    assert audit(lopsided(), replace(plan, **{power: powers_w}))["power_sign"].value == -0.25


@pytest.mark.parametrize(
    ("cap", "delta", "holds"),
    [(None, 1, True), (None, 1 + 1e-7, False), (0.5, 0.5 + 1e-7, True), (0.5, 0.5 + 1e-5, False)],
)
def test_delta_may_pass_its_cap_by_rounding_but_never_passes_1(cap, delta, holds):
    scenario = lopsided({"sensing.max_delta": cap})
    plan = replace(uniform_plan(scenario), delta=[0.1, delta, 0.2, 0.3])
    assert audit(scenario, plan)["max_delta"].holds == holds


@pytest.mark.parametrize(
    ("fixed_m", "lowest", "highest"),
    [
        (110, (55, 50), (95, 100)),
        (109, (109, 110), (110, 110)),
        (111, (110, 110), (111, 110)),
    ],
)
def test_the_altitude_nearest_to_its_limit_is_reported(fixed_m, lowest, highest):
    """A UAV with one altitude is always at both limits, so it is reported only if it leaves it."""
    scenario = lopsided(
        {"uavs.1.altitude_range_m": (50, 100), "uavs.3.altitude_range_m": (30, 200)}
    )
    altitudes_m = [[60, 110, 85], [55, fixed_m, 45], [95, 110, 150], [60, 110, 85]]
    verdict = audit(scenario, replace(uniform_plan(scenario), altitudes_m=altitudes_m))
    assert (verdict["max_altitude"].value, verdict["max_altitude"].limit) == highest
    assert (verdict["min_altitude"].value, verdict["min_altitude"].limit) == lowest


def test_the_departure_from_a_scheme_is_measured():
    scenario = made([(0, 50), (0, -150)], [((0, 0), (100, 0)), ((0, -100), (100, -100))])
    plan = uniform_plan(scenario)
    moved = replace(plan, positions_m=np.add(plan.positions_m, [[3, 4], [0, 1]]))
    assert audit(scenario, moved, Options(scheme="static"))["scheme"].value == pytest.approx(5)
    shared = replace(plan, comm_power_w=np.tile([[6.0, 1.0], [2.0, 7.0]], (12, 1, 1)))
    from_others = audit(scenario, shared, Options(scheme="best-server"))["scheme"]
    assert from_others.value == pytest.approx(2 / 10)


@pytest.mark.parametrize("limit", [100, -100])
def test_a_limit_holds_to_one_part_in_a_million(limit):
    assert Check("key", "label", limit + 0.9e-4, limit).holds
    assert not Check("key", "label", limit + 1.1e-4, limit).holds


@pytest.mark.parametrize(("value", "advice"), [(123.41, 123.5), (0.012341, 0.01235), (250, 250)])
def test_advice_is_rounded_up_to_four_digits(value, advice):
    assert round_up(value) == pytest.approx(advice, rel=1e-12)


@pytest.mark.parametrize(
    ("changes", "label", "is_plain"),
    [
        ({}, "Sum rate", True),
        ({"uavs.2.weight": 3}, "Weighted sum rate", False),
    ],
)
def test_one_weight_makes_the_objective_a_weighted_one(changes, label, is_plain):
    assert objective_label(lopsided(changes)) == label
    assert is_sum_rate(lopsided(changes)) == is_plain


def test_the_fair_objective_is_a_geometric_mean_even_of_small_totals():
    scenario = lopsided({"mission.objective": "fair"})
    plan = uniform_plan(scenario, delta=0.999)
    metrics = evaluate(scenario, plan)
    assert metrics.rate.sum(0).max() < 1
    assert metrics.objective == pytest.approx(math.prod(metrics.rate.sum(0)) ** (1 / 3))
    assert not is_sum_rate(scenario)
