"""Fading, 3GPP's shadowing and the outage probability, against closed forms."""

import json
from dataclasses import replace

import numpy as np
import pytest
from cases import SAMPLES, made, uniform_plan
from scipy import stats

from skyslot.app.cli.main import main
from skyslot.solver import InputError, Options, Result
from skyslot.solver.model.chance import Chance
from skyslot.solver.scenario.objects import Building
from skyslot.solver.scenario.uncertainty import Errors, Sampling
from skyslot.solver.trials.report import stress

WALL = Building(polygon_m=[(50, -20), (60, -20), (60, 20), (50, 20)], height_m=40)


def link(changes=None, buildings=(), delta=0.5):
    """One UAV at rest, 30 m up and 1 km from one BS, at 2 GHz."""
    usual = {
        "mission.slots": 400,
        "sensing.zenith_beams": 1,
        "sensing.azimuth_beams": 1,
        "radio.path_loss": "uma-av",
        "radio.wavelength_m": 0.1499,
        "radio.uav_noise_dbm": -90,
    }
    scenario = made([(0, 0)], [((1000, 0), (1000, 0), 30)], usual | (changes or {}))
    scenario = replace(scenario, buildings=buildings)
    plan = uniform_plan(scenario, delta)
    return Result(scenario=scenario, options=Options(), status="converged", plan=plan, history=())


def outage(result, fade_db, **errors):
    """The chance of being `fade_db` below the planned SNR."""
    planned_db = 10 * np.log10(2 ** (2 * result.metrics.rate[0, 0]) - 1)
    sampling = Sampling(trials=50, outage_sinr_db=planned_db - fade_db)
    return stress(result, Errors(**errors), sampling).outages[0].chance


def rice(k_db, fade_db):
    k_factor = 10 ** (k_db / 10)
    return stats.ncx2.cdf(2 * (k_factor + 1) * 10 ** (-fade_db / 10), 2, 2 * k_factor)


def assert_near(chance, expected):
    assert chance.high - chance.low < 0.02
    assert chance.value == pytest.approx(expected, abs=chance.high - chance.low)


@pytest.mark.parametrize(("k_db", "fade_db"), [(-50, 10), (3, 6), (10, 3), (20, -0.5)])
def test_outage_under_rician_fading(k_db, fade_db):
    assert_near(outage(link(), fade_db, rician_k_db=k_db), rice(k_db, fade_db))


def test_a_blocked_link_fades_as_rayleigh_and_has_the_nlos_shadowing():
    hidden = link(buildings=[WALL])
    assert_near(outage(hidden, 10, rician_k_db=20), 1 - np.exp(-0.1))
    assert_near(outage(hidden, 6, shadowing_model="3gpp"), stats.norm.cdf(-1))


@pytest.mark.parametrize(
    ("model", "std"), [("rma-av", 3.659), ("uma-av", 3.807), ("umi-av", 3.704)]
)
def test_a_clear_link_has_the_los_shadowing(model, std):
    chance = outage(link({"radio.path_loss": model}), std, shadowing_model="3gpp")
    assert_near(chance, stats.norm.cdf(-1))


@pytest.mark.parametrize("fade_db", [-10, 0, 22])
def test_statistical_line_of_sight_is_drawn_about_its_planned_mean(fade_db):
    result, clear, excess_db = link({"radio.line_of_sight": "statistical"}), 0.6816, 27.92
    with_sight = fade_db + (1 - clear) * excess_db
    without = with_sight - excess_db
    shadowed = clear * stats.norm.sf(with_sight / 3.807) + (1 - clear) * stats.norm.sf(without / 6)
    assert_near(outage(result, fade_db, shadowing_model="3gpp"), shadowed)
    faded = clear * rice(10, with_sight) + (1 - clear) * rice(-99, without)
    assert_near(outage(result, fade_db, rician_k_db=10), faded)


def test_a_slot_that_is_all_scan_is_an_outage():
    (found,) = stress(link(delta=1.0), Errors(), Sampling(trials=2)).outages
    assert found.planned == found.chance.value == 1


@pytest.mark.parametrize("burst", [1, 8, 40])
def test_the_interval_covers_the_truth_however_long_an_outage_lasts(burst):
    counts = burst * np.random.default_rng(0).binomial(40 // burst, 0.1, (200, 100))
    covered = [(c := Chance.of_slots(each, 40)).low <= 0.1 <= c.high for each in counts]
    assert 0.9 <= np.mean(covered) <= 0.99


def test_shadowing_that_does_not_apply_is_refused():
    with pytest.raises(InputError, match=r'radio\.path_loss is "free-space"'):
        outage(link({"radio.path_loss": "free-space"}), 0, shadowing_model="3gpp")
    with pytest.raises(InputError, match="shadowing_db must be 0"):
        Errors(shadowing_model="3gpp", shadowing_db=2)


def test_the_command_reports_outage_in_both_forms(capsys):
    options = "--rician-k-db 0 --outage-sinr-db 40 --trials 20"
    command = ["stress", str(SAMPLES / "result-format-1.json"), *options.split()]
    assert main([*command, "--json"]) == 0
    data = json.loads(capsys.readouterr().out)
    assert (data["rician_k_db"], data["outage_sinr_db"]) == (0, 40)
    first = data["outage"][0]
    low, high = first["probability_interval"]
    assert low < first["probability"] < high
    assert main(command) == 0
    table = capsys.readouterr().out.split("SINR under 40 dB")[1]
    assert first["uav"] in table and f"{100 * first['probability']:.3g}%" in table
