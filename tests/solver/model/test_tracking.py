"""Detection and position error, against a radar package and a simulated estimator."""

from dataclasses import replace

import numpy as np
import pytest
from cases import everything, lopsided, random_plan, uniform_plan
from phased_array_systems.models.radar.detection import compute_pd_from_snr
from scipy.optimize import least_squares

from skyslot.solver import evaluate, with_values
from skyslot.solver.model.antenna import array_frame
from skyslot.solver.model.bounds import tracking_ceiling
from skyslot.solver.model.probes import tracking_at
from skyslot.solver.model.tracking import Tracking
from skyslot.solver.plan import straight_lines
from skyslot.solver.scenario.objects import WatchPoint

TARGET = np.array([90.0, 40.0, 70.0])
GATE = WatchPoint(position_m=(90, 40), altitude_m=70)
WIDE = {"radio.bandwidth_hz": 2e7}


def seen(snr, scenario=None):
    """One target, with an SNR at each of two BSs."""
    return Tracking(scenario or lopsided(), TARGET[None, None], np.reshape(snr, (1, 2, 1)))


def one_station(snr_db, false_alarm=1e-6):
    scenario = lopsided({"sensing.false_alarm": false_alarm})
    return Tracking(scenario, TARGET[None, None], np.full((1, 1, 1), 10 ** (snr_db / 10)))


def test_detection_has_the_textbook_values():
    assert one_station(13).detection.item() == pytest.approx(0.517178, abs=5e-7)
    assert one_station(21.1435).detection < 0.9 < one_station(21.1445).detection
    assert seen([10**1.3] * 2).detection.item() == pytest.approx(1 - (1 - 0.517178) ** 2, abs=1e-6)


@pytest.mark.parametrize("false_alarm", [1e-2, 1e-6, 1e-9])
@pytest.mark.parametrize("snr_db", [0, 13, 25])
def test_detection_agrees_with_phased_array_systems(snr_db, false_alarm):
    theirs = compute_pd_from_snr(snr_db, false_alarm, swerling=1)
    assert one_station(snr_db, false_alarm).detection.item() == pytest.approx(theirs, rel=1e-5)


def test_maximum_likelihood_reaches_the_error_bound_at_high_snr():
    """Each BS samples the echo on its elements and 8 tones, with an unknown complex gain."""
    scenario = lopsided(WIDE | {"base_stations.2.facing_deg": (300, 8)})
    snr, random = np.array([2000.0, 500.0]), np.random.default_rng(0)
    tones_hz = 2e7 * ((np.arange(8) + 0.5) / 8 - 0.5)
    rows, columns = np.arange(5)[:, None, None], np.arange(3)[:, None]

    frames = {station: array_frame(station.facing_deg) for station in scenario.base_stations}

    def signatures(point):
        for station, frame in frames.items():
            ray = point - (*station.position_m, station.height_m)
            first, second, _ = frame @ ray / np.linalg.norm(ray)
            delay_s = 2 * np.linalg.norm(ray) / 299_792_458
            cycles = 0.7 * (rows * first + columns * second) + tones_hz * delay_s
            yield np.exp(-2j * np.pi * cycles).ravel() / np.sqrt(cycles.size)

    def unexplained(point, echoes):
        pairs = zip(signatures(point), echoes, strict=True)
        return np.concatenate([echo - s * np.vdot(s, echo) for s, echo in pairs]).view(float)

    gains = np.sqrt(snr) * np.exp([1j, 2j])
    clean, misses = gains[:, None] * list(signatures(TARGET)), []
    for _ in range(600):
        noise = random.normal(0, np.sqrt(0.5), (2, 2 * clean.shape[1])).view(complex)
        fit = least_squares(unexplained, TARGET + 0.5, args=(clean + noise,), method="lm")
        misses.append(np.sum((fit.x - TARGET) ** 2))
    bound_m = seen(snr, scenario).position_error_m.item()
    assert np.sqrt(np.mean(misses)) == pytest.approx(bound_m, rel=0.1)


def test_a_slot_with_no_scan_has_only_false_alarms_and_no_bound():
    scenario = lopsided(WIDE)
    metrics = evaluate(scenario, replace(uniform_plan(scenario), delta=[0.5, 0, 0.5, 0.5]))
    assert metrics.detection[1] == pytest.approx(2e-6, rel=1e-5)
    assert np.isinf(metrics.position_error_m).sum(1).tolist() == [0, 3, 0, 0]
    assert evaluate(lopsided(), uniform_plan(scenario)).position_error_m is None


def test_a_watch_point_is_only_a_probe():
    scenario = lopsided(WIDE)
    plan = random_plan(scenario)
    plain, watched = (evaluate(replace(scenario, watch_points=w), plan) for w in ([], [GATE]))
    assert np.array_equal(plain.mi, watched.mi)
    assert watched.position_error_m[:, :3] == pytest.approx(plain.position_error_m)
    probe = tracking_at(scenario, plan, 2, TARGET[None])
    assert watched.position_error_m[2, 3] == pytest.approx(probe.position_error_m.item())


@pytest.mark.parametrize("combiner", ["matched", "scan"])
@pytest.mark.parametrize("peak_w", [None, 40])
def test_no_plan_passes_the_tracking_ceiling(combiner, peak_w):
    changes = WIDE | {"sensing.combiner": combiner, "sensing.peak_power_w": peak_w}
    scenario = replace(with_values(everything(), changes), watch_points=[GATE])
    ceiling, random = tracking_ceiling(scenario), np.random.default_rng(0)
    nearest = 0.0
    for seed in range(60):
        plan = random_plan(scenario, seed)
        shares = random.dirichlet(np.full(21, 0.05), (4, 2)).reshape(4, 2, 3, 7)
        power_w = np.minimum(shares * 21 * 10 / 0.9, peak_w or np.inf)
        plan = replace(
            plan, positions_m=straight_lines(scenario), sensing_power_w=power_w, delta=[0.9] * 4
        )
        found = evaluate(scenario, plan).tracking
        nearest = max(nearest, (found.snr[[0, -1]] / ceiling.snr).max())
        assert (found.position_error_m[[0, -1]] >= ceiling.position_error_m * (1 - 1e-9)).all()
    assert 0.7 < nearest <= 1 + 1e-9
