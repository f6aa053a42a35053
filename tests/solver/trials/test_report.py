"""The stress test, against closed forms."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from cases import bundled, uniform_plan
from scipy import stats

from skyslot.solver import CancelledError, Options, Result, evaluate
from skyslot.solver.model.chance import Chance, percent
from skyslot.solver.scenario.mapping import from_dict
from skyslot.solver.scenario.uncertainty import Errors, Sampling
from skyslot.solver.trials.report import stress
from skyslot.solver.trials.trial import Trial

SLOTS = 4


def planned(scenario, method="fast"):
    plan, options = uniform_plan(scenario), Options(method=method)
    return Result(scenario=scenario, options=options, status="converged", plan=plan, history=())


def hovering(*places, method="fast", zones=()):
    """UAVs at rest near one BS, whose one scan beam points straight up. Every SNR is high."""
    data = {
        "mission": {"slots": SLOTS, "duration_s": SLOTS, "min_mi_bits": 0},
        "sensing": {
            "zenith_beams": 1,
            "azimuth_beams": 1,
            "zenith_range_deg": [0, 0],
            "echo_gain_db": 30,
        },
        "base_stations": [{"position_m": [0, 0]}],
        "uavs": [{"start_m": place, "end_m": place} for place in places],
        "no_fly_zones": zones,
    }
    return planned(from_dict(data), method)


def fly(result, trials=800, **errors):
    return stress(result, Errors(**errors), Sampling(trials=trials))


@pytest.mark.parametrize("name", ["setting1-mi60", "harbour"])
@pytest.mark.parametrize("combiner", ["matched", "scan"])
def test_with_no_error_every_trial_is_exactly_the_plan(name, combiner):
    result = planned(bundled(name, {"sensing.combiner": combiner}))
    report = fly(result, trials=7)
    assert (report["sum_rate"].planned, report["mi_bits"].planned) == (
        result.sum_rate,
        result.mi_bits,
    )
    assert len(report.figures) == (5 if name == "harbour" else 3)
    for figure in report.figures:
        spread = figure.spread()
        assert spread.pop("std") == 0 and set(spread.values()) == {figure.planned}
        assert figure.passed.mean() == (figure.check is None or figure.check.holds)


def test_position_error_is_the_true_model_at_the_shifted_positions():
    result = planned(bundled("setting1-mi60"))
    flight = Trial(result, Errors(position_error_m=5)).fly(np.random.default_rng(3))
    shifted = result.plan.positions_m + 5 * np.random.default_rng(3).standard_normal((40, 3, 2))
    truth = evaluate(result.scenario, replace(result.plan, positions_m=shifted))
    assert (flight.metrics.sum_rate, flight.metrics.mi_bits) == pytest.approx(
        (truth.sum_rate, truth.mi_bits)
    )
    assert flight.metrics.leg_gap_m.min() == truth.leg_gap_m.min()


@pytest.mark.parametrize(("correlation_s", "sum_of_slots"), [(0, 2.0), (1, 2.586), (1e9, 4.0)])
def test_shadowing_counts_once_on_a_link_and_twice_on_an_echo(correlation_s, sum_of_slots):
    report = fly(hovering((0, 0)), shadowing_db=3, correlation_s=correlation_s)
    bits = 0.5 * 3 * np.log2(10) / 10 * sum_of_slots
    rate, mi = report["sum_rate"].spread(), report["mi_bits"].spread()
    assert (rate["std"], mi["std"]) == pytest.approx((bits, 2 * bits), rel=0.07)
    assert rate["mean"] == pytest.approx(rate["planned"], abs=0.12 * bits)


def test_pointing_error_costs_what_the_main_lobe_says():
    report = fly(hovering((0, 0)), pointing_error_deg=1)
    loss_per_axis = (8**2 - 1) / 3 * (np.pi * 0.5 * np.radians(1)) ** 2
    for name in ("sum_rate", "mi_bits"):
        spread = report[name].spread()
        bits = 0.5 * SLOTS * 2 * loss_per_axis / np.log(2)
        assert spread["planned"] - spread["mean"] == pytest.approx(bits, rel=0.07)


def test_the_chance_of_separation_follows_the_rice_distribution():
    sigma = 2 * np.sqrt(2)
    one_slot = stats.rice.sf(20, 23 / sigma, scale=sigma)
    steady = fly(hovering((0, 0), (23, 0)), position_error_m=2, correlation_s=1e9)
    assert steady.chance.value == pytest.approx(one_slot, abs=0.04)
    at_slots = fly(hovering((0, 0), (23, 0), method="paper"), position_error_m=2)
    assert at_slots.chance.value == pytest.approx(one_slot**SLOTS, abs=0.05)
    assert at_slots["separation_m"].title == "Closest approach at slots"


def test_a_plan_on_a_zones_edge_enters_it_half_the_time():
    wall = {"polygon_m": [[0, -500], [500, -500], [500, 500], [0, 500]]}
    report = fly(hovering((0, 0), zones=[wall]), 400, position_error_m=2, correlation_s=1e9)
    assert report["zone_clearance_m"].passed.mean() == pytest.approx(0.5, abs=0.07)


def test_a_seed_repeats_and_streams_differ():
    result, errors = hovering((30, 0)), Errors(position_error_m=2, shadowing_db=1)

    def rates(trials=30, seed=5, stream=0):
        report = stress(result, errors, Sampling(trials=trials, seed=seed), stream=stream)
        return report["sum_rate"].values.tolist()

    assert rates() == rates(trials=50)[:30] and len(set(rates())) == 30
    assert set(rates()).isdisjoint(rates(seed=6) + rates(stream=1))


def test_it_stops_when_asked():
    cancel, seen = threading.Event(), []

    def progress(fraction, _):
        seen.append(fraction)
        cancel.set()

    with pytest.raises(CancelledError):
        stress(hovering((0, 0)), Errors(), Sampling(), progress=progress, cancel=cancel)
    assert seen == [0.02]


@pytest.mark.parametrize("passed", [0, 37, 200])
def test_intervals_are_wilsons(passed):
    chance = Chance.of(np.arange(200) < passed)
    expected = stats.binomtest(passed, 200).proportion_ci(method="wilson")
    assert (chance.low, chance.high) == pytest.approx(tuple(expected), abs=1e-7)


def test_no_share_is_rounded_to_a_certainty():
    shares = (0, 1e-5, 0.95, 0.99999, 1)
    assert [percent(share) for share in shares] == ["0%", "0.1%", "95%", "99.9%", "100%"]
