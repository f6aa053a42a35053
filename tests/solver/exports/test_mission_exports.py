"""Altitudes, energy, tracking and the objective in every export."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from pymavlink import mavwp
from pyproj import Geod
from scipy.io import loadmat
from study_cases import numbers, operated_result, plain_result, read_csv, small

from skyslot.solver.exports.flight_files import write_flight_files
from skyslot.solver.exports.mat_file import write_result_mat
from skyslot.solver.exports.tidy import write_tables
from skyslot.solver.scenario.objects import NoFlyZone

ALTITUDES_M = [80, 88, 96, 96.1, 96.1, 90, 84, 80]
EAST_M = [0, 40, 40, 40, 90, 140, 140.1, 190]  # with a vertical leg, and a creep each way


def climbing():
    scenario = small({"geo.origin_deg": (48.1, 11.6), "uavs.1.altitude_range_m": (40, 120)})
    zones = [
        NoFlyZone(name="Crossed", center_m=(65, 0), radius_m=9, height_m=95),
        NoFlyZone(name="Passed", center_m=(65, 30), radius_m=8, height_m=85),
        NoFlyZone(name="Low", center_m=(65, -30), radius_m=7, height_m=70),
    ]
    result = plain_result(replace(scenario, no_fly_zones=zones))
    positions, altitudes = result.plan.positions_m.copy(), np.full((8, 2), 80.0)
    positions[:, 0, 0], altitudes[:, 0] = EAST_M, ALTITUDES_M
    return replace(result, plan=replace(result.plan, positions_m=positions, altitudes_m=altitudes))


def test_a_mission_climbs_on_time(tmp_path):
    loader = mavwp.MAVWPLoader()
    loader.load(str(write_flight_files(climbing(), "waypoints", tmp_path)[0][0]))
    here, speeds, log = loader.wpoints[1], {}, [(0, 80)]
    for item in loader.wpoints[2:]:
        if item.command == 178:
            speeds[item.param1] = item.param2
            continue
        if item.command == 93:
            log.append((log[-1][0] + item.param1, here.z))
            continue
        length, rise = Geod(ellps="WGS84").inv(here.y, here.x, item.y, item.x)[2], item.z - here.z
        moves = {1: length, 2: rise, 3: -rise}
        leg_s = max((far / speeds[kind] for kind, far in moves.items() if far > 0), default=0)
        log.append((log[-1][0] + leg_s, (here := item).z))
    assert np.interp(2 * np.arange(8), *np.array(log).T) == pytest.approx(ALTITUDES_M, abs=5)
    assert all(z == pytest.approx(ALTITUDES_M[round(t / 2)], abs=0.2) for t, z in log)
    assert log[-1][0] == pytest.approx(14, abs=1e-3)


def test_what_is_flown_over_is_not_fenced(tmp_path):
    plan = json.loads(write_flight_files(climbing(), "plan", tmp_path)[0][0].read_text("utf-8"))
    assert [each["circle"]["radius"] for each in plan["geoFence"]["circles"]] == [8]


def test_kml_has_the_altitudes_and_the_watch_points(tmp_path):
    result = operated_result()
    root = ElementTree.parse(write_flight_files(result, "kml", tmp_path)[0][0])
    heights = [float(each.text.split()[2]) for each in root.findall(".//{*}coord")]
    assert heights == pytest.approx(result.plan.altitudes_m.T.ravel(), abs=1e-3)
    assert np.ptp(heights) > 1
    assert "Gate" in [each.text for each in root.findall(".//{*}Placemark/{*}name")]


def test_csv_adds_its_columns_after_the_released_ones(tmp_path):
    result = operated_result()
    tables = {path.stem: read_csv(path) for path in write_tables(result, tmp_path)}
    uavs, metrics = tables["uavs"], result.metrics
    assert list(uavs[0])[-5:-3] == ["longitude_deg", "climb_mps"]
    assert list(tables["result"][0])[-7:-4] == ["elapsed_s", "version", "objective"]
    for column, values in {
        "altitude_m": result.plan.altitudes_m,
        "energy_wh": metrics.energy_wh,
        "detection": metrics.detection[:, :2],
        "position_error_m": metrics.position_error_m[:, :2],
    }.items():
        assert np.array_equal(numbers(uavs, column), values.ravel())
    assert np.array_equal(numbers(tables["watch_points"], "detection"), metrics.detection[:, 2])
    assert numbers(tables["history"], "objective")[-1] == pytest.approx(result.objective)


def test_matlab_has_the_new_arrays_for_every_plan(tmp_path):
    write_result_mat(result := operated_result(), tmp_path / "all.mat")
    found = loadmat(tmp_path / "all.mat")
    assert np.array_equal(found["altitudes_m"], result.plan.altitudes_m)
    for name in ("energy_wh", "detection", "position_error_m"):
        assert np.array_equal(found[name], getattr(result.metrics, name))
    assert (found["objective"].item(), found["positions_m"].shape) == (result.objective, (8, 2, 2))
    write_result_mat(plain_result(small()), tmp_path / "plain.mat")
    found = loadmat(tmp_path / "plain.mat")
    assert (found["altitudes_m"] == 80).all() and np.isnan(found["position_error_m"]).all()
