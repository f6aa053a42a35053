"""Stops, stated velocities and moving watch points in every export."""

import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.io import loadmat
from study_cases import flying, numbers, read_csv

from skyslot.solver import load_paths
from skyslot.solver.exports.flight_files import write_flight_files
from skyslot.solver.exports.mat_file import write_result_mat
from skyslot.solver.exports.tidy import write_tables
from skyslot.solver.geo.projection import Projection
from skyslot.solver.plan import flown_points
from skyslot.solver.scenario.objects import WatchPoint

ORIGIN = (48.1, 11.6)
# It grazes one stop on a straight leg, and drifts along the rim of the next for 3 s.
PLACES = [(0, 0), (10, 0), (25, 0), (40, 0), (60, 0), (63, 1), (65, 5), (65, 5), (65, 25), (65, 35)]
PATH = [(*place, 80) for place in PLACES]
STOPS = [
    {"position_m": (25, -1), "radius_m": 1},
    {"position_m": (60, 5), "hold_s": 2.5, "window_s": (4, 7)},
]
OTHER = [(10 * n, -60, 80) for n in range(10)]


def delivery(changes=None, **more):
    changes = {"geo.origin_deg": ORIGIN, "uavs.1.stops": STOPS} | (changes or {})
    result = flying([PATH, OTHER], changes, **more)
    intruder = WatchPoint(name="Intruder", position_m=(0, 90), end_m=(90, 0), altitude_m=50)
    return replace(result, scenario=replace(result.scenario, watch_points=(intruder,)))


def tables(result, folder):
    files, notice = write_flight_files(result, "trajectory", folder)
    return [np.loadtxt(file, delimiter=",", skiprows=1) for file in files], notice


@pytest.mark.parametrize("zones", [(), [{"center_m": (60, 5), "radius_m": 3}]])
def test_a_mission_waits_inside_each_stop(zones, tmp_path):
    files, notice = write_flight_files(delivery(zones=zones), "plan", tmp_path)
    waypoints = []  # x, y, acceptance radius and wait
    for item in json.loads(files[0].read_text())["mission"]["items"]:
        if item["command"] == 16:
            place = Projection(ORIGIN).to_metres(item["params"][4:6])
            waypoints.append([*place, item["params"][1], 0])
        elif item["command"] == 93:
            waypoints[-1][3] += item["params"][0]
    x, y, acceptance, wait = np.array(waypoints).T
    assert (np.hypot(x - 25, y + 1) + acceptance <= 1.02).any()
    away = np.hypot(x - 60, y - 5)
    if zones:  # they leave no room for one waypoint, so it goes round the rim
        assert np.count_nonzero(away < 5.02) >= 2 and away.min() > 3
    else:
        assert wait[away + acceptance <= 5.02].sum() == 3
    assert "UAV 1 may miss the window of stop 2, from 4 to 7 s" in notice


def test_a_wide_window_is_said_to_be_kept(tmp_path):
    result = delivery({"uavs.1.stops": [STOPS[1] | {"window_s": (4, 90)}]})
    assert "should keep the window" in write_flight_files(result, "waypoints", tmp_path)[1]


def test_a_trajectory_stays_within_a_stop_for_its_hold(tmp_path):
    def furthest_m(result):
        (table, _), notice = tables(result, tmp_path)
        held = table[(table[:, 0] >= 4) & (table[:, 0] <= 7)]
        return np.hypot(held[:, 1] - 60, held[:, 2] - 5).max(), notice

    assert furthest_m(flying([PATH, OTHER]))[0] > 5.1
    distance_m, notice = furthest_m(delivery())
    assert distance_m < 5.001 and "keep the plan's limits" in notice


@pytest.mark.parametrize("everyone", [True, False])
@pytest.mark.parametrize("start", [(0, 0, 0), (8, 3, 0)])
def test_a_trajectory_has_the_stated_velocities_and_no_run_up(start, everyone, tmp_path):
    key = "uavs" if everyone else "uavs.1"
    changes = {f"{key}.start_velocity_mps": start, f"{key}.end_velocity_mps": (0, 0, 0)}
    (table, other), notice = tables(delivery(changes), tmp_path)
    assert table[0, :7] == pytest.approx([0, *PATH[0], *start], abs=1e-4)
    assert table[-1, :7] == pytest.approx([9, *PATH[-1], 0, 0, 0], abs=1e-4)
    assert (other[0, 0] == 0) == everyone == ("with their stated velocities" in notice)
    assert "Do not fly" not in notice


def test_a_velocity_that_cannot_be_flown_is_named(tmp_path):
    _, notice = tables(delivery({"uavs.1.start_velocity_mps": (10, 0, 2)}), tmp_path)
    assert "UAV 1 is 2 m/s off its start velocity" in notice


def test_numbers_have_the_arrivals_and_the_tracks(tmp_path):
    result = delivery()
    found = {path.stem: read_csv(path) for path in write_tables(result, tmp_path)}
    write_result_mat(result, tmp_path / "a.mat")
    arrays = loadmat(tmp_path / "a.mat", simplify_cells=True)
    wanted = {"arrival_slot": [3, 5], "arrival_s": [2, 4], "departure_s": [2, 7], "x_m": [25, 60]}
    for column, values in wanted.items():
        assert list(numbers(found["stops"], column)) == list(arrays["stops"][column]) == values
    assert list(arrays["stops"]["uav"]) == [1, 1] and found["stops"][0]["uav"] == "UAV 1"
    assert numbers(found["watch_points"], "x_m") == pytest.approx(range(0, 91, 10))
    assert arrays["watch_tracks_m"][3] == pytest.approx([30, 60, 50])


def test_kml_has_the_stops_and_the_intruder_and_its_paths_come_back(tmp_path):
    result = delivery()
    (path,), _ = write_flight_files(result, "kml", tmp_path)
    marks = {m.findtext("{*}name"): m for m in ElementTree.parse(path).iterfind(".//{*}Placemark")}
    assert "UAV 1, stop 2, at 4 s" in marks and len(marks["Intruder"].findall(".//{*}coord")) == 10
    planned = flown_points(result.scenario, result.plan)
    assert load_paths(path, result.scenario) == pytest.approx(planned, abs=0.005)
