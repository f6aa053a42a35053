from dataclasses import replace

import pytest
from cases import made, uniform_plan

from skyslot.solver import Options, audit, with_values

STATIONS, UAVS = [(100, 50), (100, -150)], [((0, 0), (220, 0)), ((0, -100), (220, -100))]
SCENARIO = made(STATIONS, UAVS)
PLAN = uniform_plan(SCENARIO)


def changed(name, index, value):
    array = getattr(PLAN, name).copy()
    array[index] = value
    return replace(PLAN, **{name: array})


def failures(scenario, plan, **options):
    return {check.key for check in audit(scenario, plan, Options(**options)).failures}


def test_a_sound_plan_holds_with_its_margins():
    verdict = audit(SCENARIO, PLAN)
    assert verdict.holds
    assert verdict["speed"].margin == pytest.approx(15)
    assert verdict["separation"].margin == pytest.approx(80)
    assert verdict["comm_power"].margin == pytest.approx(0)


@pytest.mark.parametrize(
    ("name", "index", "value", "key"),
    [
        ("positions_m", (0, 0, 0), 1e-4, "start"),
        ("positions_m", (-1, 1, 1), -99.9999, "end"),
        ("positions_m", (5, 0, 1), 46, "speed"),
        ("comm_power_w", (3, 0, 0), 5.001, "comm_power"),
        ("comm_power_w", (3, 0, 0), -1e-9, "power_sign"),
        ("sensing_power_w", (3, 1, 0, 0), 20.01, "sensing_power"),
        ("delta", 2, -1e-9, "min_delta"),
        ("delta", slice(None), 0.01, "mi"),
    ],
)
def test_each_fault_of_a_plan_is_found_alone(name, index, value, key):
    assert failures(SCENARIO, changed(name, index, value)) == {key}


def test_a_plan_that_is_not_a_number_fails():
    assert "mi" in failures(SCENARIO, changed("sensing_power_w", (0, 0, 0, 0), float("nan")))


@pytest.mark.parametrize(
    ("setting", "value", "keys"),
    [
        ("mission.min_separation_m", 101, {"separation", "leg_separation"}),
        ("mission.min_uav_rate", 9, {"uav_rate"}),
        ("mission.max_accel_mps2", 4.9, {"accel"}),
        ("mission.max_accel_mps2", 5, set()),
        ("sensing.peak_power_w", 19.9, {"peak_power"}),
        ("sensing.max_delta", 0.49, {"max_delta"}),
    ],
)
def test_each_limit_is_checked(setting, value, keys):
    kinked = changed("positions_m", (5, 0, 1), 10)
    assert failures(with_values(SCENARIO, {setting: value}), kinked) == keys


@pytest.mark.parametrize(
    "zone",
    [{"center_m": [30, 3], "radius_m": 5}, {"polygon_m": [[28, 50], [32, 50], [30, -2]]}],
)
def test_a_zone_between_two_slots_is_found(zone):
    assert failures(made(STATIONS, UAVS, zones=[zone]), PLAN) == {"zones"}


def test_only_the_papers_method_may_pass_too_close_between_slots():
    scenario = made(STATIONS, [((0, 0), (330, 0)), ((330, 0), (0, 0))], {"mission.min_mi_bits": 0})
    assert failures(scenario, uniform_plan(scenario)) == {"leg_separation"}
    assert failures(scenario, uniform_plan(scenario), method="paper") == set()


@pytest.mark.parametrize(
    ("scheme", "name", "index", "value"),
    [
        ("static", "positions_m", (5, 0, 1), 0.01),
        ("uniform-power", "comm_power_w", (3, 0, 0), 4.9),
        ("uniform-power", "sensing_power_w", (3, 0, 0, 0), 19),
        ("uniform-time", "delta", 4, 0.49),
    ],
)
def test_a_scheme_is_held_to_its_restriction(scheme, name, index, value):
    assert failures(SCENARIO, PLAN, scheme=scheme) == set()
    assert failures(SCENARIO, changed(name, index, value), scheme=scheme) == {"scheme"}


def test_best_server_allows_only_the_strongest_link():
    nearest, other = ([[10, 0], [0, 10]], [[0, 10], [10, 0]])
    assert not failures(SCENARIO, changed("comm_power_w", ..., nearest), scheme="best-server")
    assert failures(SCENARIO, changed("comm_power_w", ..., other), scheme="best-server") == {
        "scheme"
    }
