from dataclasses import replace

import literal
import numpy as np
import pytest
from cases import (
    bundled,
    choices,
    everything,
    lopsided,
    made,
    random_plan,
    rescaled,
    shifted,
    uniform_plan,
)

from skyslot.solver import InputError, evaluate, with_values


@pytest.mark.parametrize(("combiner", "mi"), [("matched", 31.493859), ("scan", 14.215945)])
def test_reference_values(combiner, mi):
    scenario = bundled("setting1-mi100", {"sensing.combiner": combiner})
    metrics = evaluate(scenario, uniform_plan(scenario))
    assert metrics.sum_rate == pytest.approx(344.652994, abs=1e-6)
    assert metrics.mi_bits == pytest.approx(mi, abs=1e-6)


@pytest.mark.parametrize(("watts", "mi"), [(10, 48.77), (14, 55.50), (18, 60.74)])
def test_calibration_with_uniform_power(watts, mi):
    scenario = bundled("setting1-mi60", {"radio.sensing_power_w": watts})
    assert evaluate(scenario, uniform_plan(scenario, 1.0)).mi_bits == pytest.approx(mi, abs=0.005)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"sensing.combiner": "scan"},
        {"sensing.azimuth_range_deg": [-30, 100], "radio.array": [1, 6]},
        {"sensing.zenith_beams": 1, "sensing.azimuth_beams": 1, "radio.spacing_wavelengths": 2},
        {"radio.path_loss_exponent": 3.1},
        {"base_stations.1.facing_deg": [250, 12], "sensing.combiner": "scan"},
    ],
)
def test_agrees_with_explicit_steering_vectors(changes):
    scenario = lopsided(changes)
    plan = random_plan(scenario)
    metrics = evaluate(scenario, plan)
    assert (metrics.sum_rate, metrics.mi_bits) == pytest.approx(literal.totals(scenario, plan))


RADIOS = choices() | {
    f"everything, {model}, {combiner}": with_values(
        everything(),
        {"radio.path_loss": model, "sensing.combiner": combiner}
        | {"uavs.1.altitude_m": 28, "uavs.1.altitude_range_m": None, "uavs.1.end_altitude_m": None},
    )
    for model, combiner in [("rma-av", "matched"), ("uma-av", "scan"), ("umi-av", "matched")]
}


@pytest.mark.parametrize("name", RADIOS)
def test_each_radio_agrees_with_explicit_steering_vectors(name):
    plan = random_plan(scenario := RADIOS[name])
    metrics = evaluate(scenario, plan)
    assert (metrics.sum_rate, metrics.mi_bits) == pytest.approx(literal.totals(scenario, plan))


@pytest.mark.parametrize("decades", [-6, 6])
def test_scaling_powers_and_noises_together_changes_nothing(decades):
    scenario, plan = lopsided(), random_plan(lopsided())
    scaled = replace(
        plan,
        comm_power_w=plan.comm_power_w * 10.0**decades,
        sensing_power_w=plan.sensing_power_w * 10.0**decades,
    )
    before, after = evaluate(scenario, plan), evaluate(rescaled(scenario, decades), scaled)
    assert after.rate == pytest.approx(before.rate, rel=1e-10)
    assert after.mi == pytest.approx(before.mi, rel=1e-10)


def test_shifting_the_map_changes_nothing():
    scenario, plan, offset = lopsided(), random_plan(lopsided()), (1e5, -1e5)
    moved = replace(plan, positions_m=plan.positions_m + offset)
    before, after = evaluate(scenario, plan), evaluate(shifted(scenario, offset), moved)
    assert after.rate == pytest.approx(before.rate, rel=1e-8)
    assert after.mi == pytest.approx(before.mi, rel=1e-8)


def test_two_uavs_can_meet_between_slots():
    uavs = [((0, 0), (100, 0), 80), ((100, 0), (0, 0), 86)]
    scenario = made([(0, 0)], uavs, {"mission.slots": 2})
    metrics = evaluate(scenario, uniform_plan(scenario))
    assert metrics.gap_m == pytest.approx([np.hypot(100, 6)] * 2)
    assert metrics.leg_gap_m == pytest.approx([6])


def test_a_plan_of_another_shape_is_refused():
    with pytest.raises(InputError, match="does not fit"):
        evaluate(lopsided({"mission.slots": 5}), random_plan(lopsided()))
