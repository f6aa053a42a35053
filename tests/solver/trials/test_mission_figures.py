"""The stress test under the mission and tracking keys."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm
from study_cases import operated_result

from skyslot.solver.scenario.uncertainty import Errors, Sampling
from skyslot.solver.trials import table
from skyslot.solver.trials.report import stress
from skyslot.solver.trials.trial import Trial


def flown(trials=30, **errors):
    return stress(operated_result(), Errors(**errors), Sampling(trials=trials))


def test_with_no_error_every_figure_is_the_plans_and_the_objective_leads():
    report = flown(2)
    assert report.figures[0].planned == operated_result().objective
    assert all((figure.values == figure.planned).all() for figure in report.figures)
    assert report.chance.value == 1
    labels = {row[0] for row in table.rows(report)}
    assert {"Least detection", "Largest position error (m)", "Battery used (%)"} <= labels


def test_position_errors_take_no_energy():
    battery = flown(position_error_m=5, altitude_error_m=5)["battery_used_percent"]
    assert (battery.values == battery.planned).all()


def test_each_uav_is_judged_by_its_own_battery():
    shares = operated_result().metrics.energy_wh[-1] / [0.7, 0.6]
    chance = norm.cdf((1 / shares - 1) / 0.2).prod()
    battery = flown(400, energy_error_percent=20)["battery_used_percent"]
    assert battery.passed.mean() == pytest.approx(chance, abs=0.07)


def test_altitude_errors_are_asked_for_and_leave_the_other_errors_alone():
    result = operated_result()
    level, bumpy, wild = (
        Trial(result, Errors(position_error_m=2, altitude_error_m=up)).fly(np.random.default_rng(0))
        for up in (0, 3, 1000)
    )
    assert np.array_equal(level.plan.altitudes_m, result.plan.altitudes_m)
    assert np.array_equal(level.plan.positions_m, bumpy.plan.positions_m)
    assert (bumpy.plan.altitudes_m - result.plan.altitudes_m).std() == pytest.approx(3, rel=0.4)
    assert wild.plan.altitudes_m.min() == 1 and np.isfinite(wild.metrics.rate).all()


def test_an_infinite_position_error_fails_and_is_null_in_json():
    report = flown(2)
    lost = replace(report["position_error_bound_m"], values=np.array([1.0, np.inf]))
    report = replace(report, figures=(lost,))
    data = json.loads(json.dumps(report.to_dict(), allow_nan=False))[lost.name]
    assert (data["min"], data["max"], data["probability"]) == (1, None, 0.5)
    assert table.rows(report)[0][2] == "inf"
