import numpy as np
import pytest
from cases import bundled, made

from skyslot.solver import NoPlanError, audit, solve, with_values

STATIONS, UAVS = [(150, 120)], [((0, 0), (300, 0)), ((0, -250), (300, -250))]
SCENARIO = made(
    STATIONS, UAVS, {"radio.array": [2, 2], "sensing.echo_gain_db": 20, "mission.min_mi_bits": 8}
)


@pytest.mark.parametrize(
    ("setting", "value", "key"),
    [
        ("mission.max_accel_mps2", 1.5, "accel"),
        ("mission.min_uav_rate", 4.5, "uav_rate"),
        ("sensing.peak_power_w", 15, "peak_power"),
        ("sensing.max_delta", 0.12, "max_delta"),
    ],
)
def test_a_limit_binds_and_holds(setting, value, key):
    free = solve(SCENARIO)
    limited = solve(with_values(SCENARIO, {setting: value}))
    assert not audit(limited.scenario, free.plan)[key].holds
    assert 0 <= limited.audit[key].margin + 1e-9 < 0.03 * value
    assert limited.mi_bits == pytest.approx(8, rel=1e-4)


@pytest.mark.parametrize(
    "changes",
    [
        {"mission.max_accel_mps2": 0.01, "mission.min_mi_bits": 25},
        {"mission.min_uav_rate": 9},
        {"sensing.peak_power_w": 0.01},
        {"sensing.max_delta": 0.01},
    ],
)
def test_a_limit_that_leaves_no_plan_is_named(changes):
    with pytest.raises(NoPlanError, match=f"The cause is {next(iter(changes))} = "):
        solve(with_values(SCENARIO, changes), effort="quick")


def test_airspace_that_hides_the_station_is_named():
    zones = [{"center_m": [150, 250], "radius_m": 260}]
    with pytest.raises(NoPlanError, match="The cause is the no-fly airspace"):
        solve(made([(150, 200)], UAVS[:1], {"mission.min_mi_bits": 8}, zones), effort="quick")


def test_a_limit_that_does_not_bind_costs_nothing():
    scenario = made(STATIONS, UAVS)
    slack = with_values(scenario, {"mission.min_uav_rate": 1, "sensing.max_delta": 0.99})
    assert solve(slack).sum_rate >= 0.99 * solve(scenario).sum_rate


def test_a_least_rate_of_nearly_the_most_possible_is_met():
    fairest = solve(with_values(SCENARIO, {"mission.objective": "max-min"}))
    least = 0.99 * fairest.objective / SCENARIO.mission.slots
    held = solve(with_values(SCENARIO, {"mission.min_uav_rate": least}))
    assert held.sum_rate >= 0.99 * fairest.sum_rate


@pytest.mark.parametrize("side", [1, -1])
def test_the_way_round_a_zone_is_on_the_side_of_the_station(side):
    zones = [{"center_m": [200, 15 * side], "radius_m": 70}]  # the shorter way is the other one
    result = solve(made([(200, 60 * side)], [((0, 0), (400, 0))], zones=zones))
    assert (side * result.plan.positions_m[5:7, 0, 1] > 60).all()
    assert 0 <= result.audit["zones"].margin < 0.01


def test_a_uav_leaves_a_concave_zone_by_its_mouth():
    cup = [(-40, 60), (80, 60), (80, -60), (-40, -60), (-40, -50), (70, -50), (70, 50), (-40, 50)]
    result = solve(made([(150, 90)], [((0, 0), (200, 0))], zones=[{"polygon_m": cup}]))
    assert result.plan.positions_m[:, 0, 0].min() < -39
    assert result.audit["zones"].margin >= 0


def test_the_example_with_every_limit_solves():
    result = solve(bundled("harbour"), effort="quick")
    assert {"zones", "accel", "uav_rate", "peak_power", "max_delta"} <= {
        c.key for c in result.audit.checks
    }
    assert result.audit.holds
    assert np.isfinite(result.price_of_sensing)


def test_a_scheme_that_leaves_no_plan_is_named():
    with pytest.raises(NoPlanError, match="The cause is the static scheme") as caught:
        solve(bundled("setting1-mi100"), scheme="static", effort="quick")
    assert not caught.value.proven


@pytest.mark.parametrize("dent", [0, 0.02])
def test_a_zone_of_many_corners_costs_no_more_than_its_circle(dent):
    angles = np.linspace(0, 2 * np.pi, 200, endpoint=False)
    radii = 90 * np.resize([1, 1 - dent], 200)[:, None]
    ring = radii * np.stack([np.cos(angles), np.sin(angles)], 1) + STATIONS[0]
    circle, polygon = (
        solve(made(STATIONS, UAVS[:1], zones=[zone]))
        for zone in ({"center_m": STATIONS[0], "radius_m": 90}, {"polygon_m": ring.tolist()})
    )
    assert polygon.sum_rate >= 0.998 * circle.sum_rate
