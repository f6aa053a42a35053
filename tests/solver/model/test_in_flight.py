"""Sampling along the legs, in a result and in the stress test."""

from dataclasses import replace

import numpy as np
import pytest
from cases import solved
from scipy import stats
from study_cases import flying

from skyslot.solver import evaluate
from skyslot.solver.model.in_flight import closest_approach_late
from skyslot.solver.scenario.uncertainty import Errors, Reliability, Sampling
from skyslot.solver.studies.margins import harden
from skyslot.solver.trials.report import stress

IN_FLIGHT = Sampling(trials=30, samples_per_slot=8)


def along(points, slots):
    """Paths [N, K, 3] at the times [T, K]."""
    whole = np.arange(len(points))
    paths = zip(points.transpose(1, 2, 0), slots.T, strict=True)
    return np.array([[np.interp(t, whole, x) for x in path] for path, t in paths]).transpose(
        2, 0, 1
    )


def test_in_flight_figures_are_means_over_each_slot():
    points = np.random.default_rng(0).uniform(50, 110, (5, 2, 3))
    result, samples = flying(points.swapaxes(0, 1)), []
    for shift in np.arange(-7, 8, 2) / 16:
        at = along(points, np.tile(np.arange(5)[:, None] + shift, 2))
        plan = replace(result.plan, positions_m=at[..., :2], altitudes_m=at[..., 2])
        samples.append(evaluate(result.scenario, plan))
    flown = result.in_flight
    assert flown.rate == pytest.approx(np.mean([each.rate for each in samples], 0))
    assert flown.mi == pytest.approx(np.mean([each.mi for each in samples], 0))
    assert flown.tracking.snr == pytest.approx(np.mean([each.tracking.snr for each in samples], 0))
    assert flown.objective == pytest.approx(flown.sum_rate) != result.sum_rate


def test_the_papers_case_misses_its_mi_in_flight_until_it_has_a_margin():
    result = solved("setting1-mi60")
    assert 0.93 < result.in_flight.sum_rate / result.sum_rate < 0.995
    assert [check.key for check in result.missed_in_flight] == ["mi"]
    report = stress(result, Errors(), IN_FLIGHT)
    assert report["mi_bits"].values == pytest.approx(result.in_flight.mi_bits)
    assert not harden(report, Reliability()).check.result.missed_in_flight


@pytest.mark.parametrize("spread", [0, 0.4, 3])
def test_the_closest_approach_of_late_uavs_against_sampling(spread):
    random = np.random.default_rng(1)
    points, late = random.uniform(0, 50, (6, 3, 3)), spread * random.normal(size=3)
    times = np.arange(-10_000, 15_001) / 1000
    at = along(points, times[:, None] - late)
    gaps = np.linalg.norm(at - np.roll(at, 1, axis=1), axis=-1).min(1)
    at_slots, on_legs = closest_approach_late(points, late)
    assert at_slots == pytest.approx(gaps[10_000:15_001:1000])
    legs = np.split(gaps, range(11_000, 15_000, 1000))
    assert on_legs == pytest.approx([leg.min() for leg in legs], abs=0.1)


def test_a_timing_error_closes_a_gap_and_cuts_no_corner():
    """One UAV follows another at 10 m/s, 40 m behind; a third turns round a zone's corner."""
    paths = [[(x + 10 * n, 0, 80) for n in range(9)] for x in (0, 40)]
    paths.append([(min(10 * n, 40), 500 + max(10 * n - 40, 0), 80) for n in range(9)])
    zone = {"polygon_m": [(10, 500), (40, 500), (40, 530), (10, 530)]}
    report = stress(flying(paths, zones=[zone]), Errors(timing_error_s=1), Sampling(trials=150))
    expected = stats.norm.cdf(20 / (10 * np.sqrt(2)))
    assert report["separation_m"].passed.mean() == pytest.approx(expected, abs=0.06)
    assert report["zone_clearance_m"].passed.all()
    assert report["sum_rate"].values.std() > 0
