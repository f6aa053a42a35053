"""What waypoint missions hold, and what is said of them."""

import json
import re

import numpy as np
import pytest
from cases import solved
from pyproj import Geod
from study_cases import flying

from skyslot.solver.exports.flight_files import write_flight_files
from skyslot.solver.exports.missions.notes import path_distance_m

SPHERE, EARTH = Geod(a=6_371_000, f=0), Geod(ellps="WGS84")


@pytest.fixture
def export(tmp_path):
    def plans_and_notice(paths, changes=None, **more):
        result = flying(paths, {"geo.origin_deg": (60, 10), **(changes or {})}, **more)
        files, notice = write_flight_files(result, "plan", tmp_path)
        return [json.loads(file.read_text()) for file in files], notice

    return plans_and_notice


def items(plan, command):
    return [item["params"] for item in plan["mission"]["items"] if item["command"] == command]


def line(first, last, slots=11):
    return np.linspace(first, last, slots)


def durations(notice):
    return [float(each) for each in re.findall(r"(\d+) s on ", notice)]


def test_a_straight_is_one_leg_and_a_wait_keeps_its_fraction(export):
    path = [
        *line((0, 0, 80), (150, 0, 80)),
        *[(150, 0, 80)] * 2,
        *line((150, 0, 80), (150, 150, 80)),
    ]
    (plan,), notice = export([path], {"mission.duration_s": 1.5 * len(path)})
    assert [params[:2] for params in items(plan, 16)] == [[0, 2]] * 3
    assert items(plan, 93) == [[4.5, -1, -1, -1, 0, 0, 0]]
    # Two legs of 15 s, each with one ramp to 10 m/s more: 6.5 s on ArduPilot, and 4.1 s on PX4.
    assert durations(notice) == [pytest.approx(47.5, abs=0.6), pytest.approx(42.7, abs=0.6)]
    assert len(notice.splitlines()) == 1


def test_a_real_plan_is_thinned(tmp_path):
    result = solved("harbour")
    files, notice = write_flight_files(result, "plan", tmp_path)
    counts = [len(items(json.loads(file.read_text()), 16)) for file in files]
    assert np.mean(counts) < result.scenario.mission.slots / 2
    assert all(70 < seconds < 140 for seconds in durations(notice))


@pytest.mark.parametrize("radius_m", [60, 3000])
def test_legs_round_a_zone_clear_it_on_px4s_sphere_too(export, radius_m):
    turn = 20 / radius_m
    angles, out_m = turn * np.arange(9), radius_m / np.cos(turn / 2)
    path = np.column_stack([out_m * np.cos(angles), out_m * np.sin(angles), [80] * 9])
    (plan,), notice = export([path], zones=[{"center_m": (0, 0), "radius_m": radius_m}])
    places = np.array(items(plan, 16))[:, 4:6].astype(float)
    lat, lon = np.linspace(places[:-1], places[1:]).reshape(-1, 2).T
    for earth in (SPHERE, EARTH):
        assert earth.inv(0 * lon + 10, 0 * lat + 60, lon, lat)[2].min() > radius_m + 0.95
    assert "room to clear" not in notice


def test_a_gap_with_no_room_is_reported(export):
    zones = [{"polygon_m": [(30, 0), (70, 0), (70, y), (30, y)]} for y in (-20, 20)]
    _, notice = export([line((0, 0, 80), (100, 0, 80))], zones=zones)
    assert "PX4 may reject the mission" in notice


def test_thinning_does_not_cut_through_a_roof(export):
    path = line((0, 0, 80), (100, 0, 80))
    path[4:7, 2] = 83
    assert len(items(export([path])[0][0], 16)) == 2
    (plan,), _ = export([path], buildings=[([(40, -9), (60, -9), (60, 9), (40, 9)], 83)])
    assert [params[6] for params in items(plan, 16)].count(83) >= 2


@pytest.mark.parametrize(
    ("other", "apart"),
    [
        (line((90, -60, 80), (90, 140, 80)), False),
        (line((90, -60, 103), (90, 140, 103)), True),
        (line((90, -60, 101), (90, 140, 101)), False),  # a cut corner could take up the rest
        (line((90, 0, 110), (90, 140, 110)), False),  # its take-off climbs through the other's leg
    ],
)
def test_whether_separation_depends_on_timing(export, other, apart):
    _, notice = export([line((0, 0, 80), (100, 0, 80)), other])
    assert ("whatever their timing" in notice, "depends on timing" in notice) == (apart, not apart)


def test_the_distance_between_paths_against_sampling():
    for one, other in np.random.default_rng(0).uniform(0, 10, (10, 2, 3, 3)):
        a, b = (np.linspace(p[:-1], p[1:], 200).reshape(-1, 3) for p in (one, other))
        sampled = np.linalg.norm(a[:, None] - b, axis=-1).min()
        assert sampled - 0.05 <= path_distance_m(one, other) <= sampled + 1e-9


def test_the_autopilots_limits_are_named(export):
    _, notice = export([[(n, 20 * (n % 2), 80) for n in range(520)]])
    assert "caps speed at 12 m/s (up to 20 here)" in notice
    assert "500 on PX4" in notice and "go 519 m out and 80 m up" in notice


def replayed_legs(plan, autopilot):
    """The length over the ground, rise, and speeds in force, of each leg as one reads the items."""
    speeds, here, legs = {}, None, []
    for item in plan["mission"]["items"]:
        kind, speed, *_, lat, lon, altitude = item["params"]
        if item["command"] == 178:
            speeds[1 if autopilot == "PX4" else kind] = speed
        elif item["command"] in (16, 22):
            if here:
                length = EARTH.inv(here[1], here[0], lon, lat)[2]
                legs.append((length, altitude - here[2], dict(speeds)))
            here = lat, lon, altitude
    return [leg for leg in legs if leg[0] or leg[1]]


@pytest.mark.parametrize("autopilot", ["PX4", "ArduPilot"])
def test_each_autopilot_reads_the_planned_ground_speed(export, autopilot):
    steps = [(10, 0, 0), (0, 10, 2), (10, 0, -1), (0, 0, 3), (0, 10, 0), (4, 0, 3), (0, 4, -4)]
    path = np.cumsum([(0, 0, 80), *np.repeat(steps, 6, axis=0)], axis=0)
    (plan,), notice = export(
        [path], {"uavs.end_altitude_m": 98, "uavs.altitude_range_m": (40, 130)}
    )
    for step, (length, rise, speeds) in zip(steps, replayed_legs(plan, autopilot), strict=True):
        if length:
            assert speeds[1] == pytest.approx(np.hypot(*step[:2]), abs=0.01)
        if rise and autopilot == "ArduPilot":
            assert speeds[2 if rise > 0 else 3] == abs(step[2])
    assert "PX4 takes no speed of climb" in notice


@pytest.mark.parametrize(("corners", "too_many"), [(63, False), (64, True)])
def test_px4s_fence_points_are_counted(export, corners, too_many):
    angles = np.linspace(0, 2 * np.pi, corners, endpoint=False)
    ring = 30 * np.column_stack([np.cos(angles), 3 + np.sin(angles)])
    zones = [{"polygon_m": ring.tolist()}, {"center_m": (0, -90), "radius_m": 9}]
    _, notice = export([line((0, 0, 80), (100, 0, 80))], zones=zones)
    assert ("have 65 points, but PX4 stores only 64" in notice) == too_many


def test_thinning_keeps_clear_of_a_high_antenna(export):
    path = line((50, 141, 80), (150, 141, 80))
    path[4:7, 1] = 139.9
    assert len(items(export([path])[0][0], 16)) == 2
    (plan,), _ = export([path], {"base_stations.1.height_m": 80})
    assert len(items(plan, 16)) > 2
