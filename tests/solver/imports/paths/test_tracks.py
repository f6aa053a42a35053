"""Logs, routes and our own flight files, as a point for each slot."""

import gzip

import h5py
import numpy as np
import pytest
import shapely
from cases import ROOT
from scipy.io import savemat
from study_cases import flying

from skyslot.app.cli.main import main
from skyslot.solver import InputError, Options, load_paths, load_result, load_scenario, with_values
from skyslot.solver.exports.flight_files import write_flight_files
from skyslot.solver.files.any_file import is_own_file
from skyslot.solver.geo.projection import Projection
from skyslot.solver.imports.kinds import kind_of
from skyslot.solver.plan import flown_points
from skyslot.solver.run import legal_paths

INPUTS = ROOT / "tests" / "inputs"
NORTH = load_scenario(INPUTS / "north.toml")
CORNERS = np.array([(0, 0), (200, 90), (500, 0)])
PLACES = Projection(NORTH.geo.origin_deg).to_degrees(CORNERS).tolist()
TIMES_S = [0, 13, 39]
TIMED = np.column_stack([np.interp(range(40), TIMES_S, axis) for axis in CORNERS.T])
EVEN = shapely.get_coordinates(
    shapely.LineString(CORNERS).interpolate(np.linspace(0, 1, 40), normalized=True)
)


def read(path, scenario=NORTH):
    return legal_paths(scenario, load_paths(path, scenario), Options())


def written(folder, text, name="a.txt"):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def rows(form):
    return "".join(
        form.format(t=t, ms=1000 * t, x=x, y=y, lat=lat, lon=lon)
        for t, (x, y), (lat, lon) in zip(TIMES_S, CORNERS, PLACES, strict=True)
    )


@pytest.mark.parametrize("name", ["solver-tolerance.csv", "named-vectors.mat", "v73.mat"])
def test_other_solvers_files(name):
    wanted = [(0, 0, 80), (166.667, 51.962, 80), (500, 0, 80)]
    assert read(INPUTS / name)[[0, 13, 39], 0] == pytest.approx(np.array(wanted), abs=0.01)


def test_a_ground_stations_route_and_a_log(caplog):
    assert read(INPUTS / "route.plan")[:, 0, :2] == pytest.approx(EVEN, abs=0.01)
    assert "an even 13.7 m/s" in caplog.text
    logged = read(INPUTS / "flight-log.csv")[:, 0, :2]
    assert logged[13] == pytest.approx((133.333, 60), abs=0.01)
    assert shapely.LineString(CORNERS).distance(shapely.points(logged)).max() < 0.01
    assert kind_of(INPUTS / "route.plan") == kind_of(INPUTS / "flight-log.csv") == "paths"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("t;x;y\n" + rows("{t},0;{x};{y}\n"), TIMED),
        ("time(millisecond),latitude,longitude\n0,0,0\n" + rows("{ms},{lat},{lon}\n"), TIMED),
        (
            "Timestamp,Lat,Lng,Alt (ft)\n" + rows("2025-06-30T14:05:{t:02}Z,{lat},{lon},262.467\n"),
            TIMED,
        ),
        ("timestamp,lat,lon,alt\n" + rows("5{t:02}000000,{lat},{lon},600\n"), TIMED),
        ("%time,pose.position.x,pose.position.y\n" + rows("17{t:02}000000000,{x},{y}\n"), TIMED),
        ("time,x,y,z\n09:59:50,0,0,0\n" + rows("10:00:{t:02},{x},{y},80\n"), TIMED),
        (
            "<gpx><trk><trkseg>"
            + rows(
                '<trkpt lat="{lat}" lon="{lon}"><ele>600</ele>'
                "<time>2025-06-30T14:05:{t:02}Z</time></trkpt>"
            )
            + "</trkseg></trk></gpx>",
            TIMED,
        ),
        ("<gpx><rte>" + rows('<rtept lat="{lat}" lon="{lon}"/>') + "</rte></gpx>", EVEN),
        ("step,time,x,y\n" + rows("{ms},6/30/2025 2:05:{t:02} PM,{x},{y}\n"), TIMED),
        ("x,y\n" + rows("{x},{y}\n"), EVEN),
        (
            "QGC WPL 110\n0 1 0 16 0 0 0 0 48.1 11.5 520 1\n"
            + rows("1 0 0 16 0 0 0 0 {lat} {lon} 600 1\n"),
            EVEN,
        ),
        (
            "<kml><Placemark><LineString><coordinates>"
            + rows("{lon},{lat},0 ")
            + "</coordinates></LineString></Placemark></kml>",
            EVEN,
        ),
        ('{"type": "LineString", "coordinates": [' + rows("[{lon}, {lat}],")[:-1] + "]}", EVEN),
    ],
)
def test_logs_keep_their_timing_and_routes_get_an_even_speed(text, wanted, tmp_path):
    path = written(tmp_path, text)
    assert read(path)[:, 0, :2] == pytest.approx(wanted, abs=0.01)
    assert kind_of(path) == "paths" or text.startswith("x,y")  # which may as well be sites


@pytest.mark.parametrize(
    ("headings", "cells", "altitude_m"),
    [
        ("alt", "600", 80),  # from the sea, and so left out
        ("alt", "85", 85),
        ("Alt,RelHomeAlt", "600,85", 85),
        ("altitude(m),photo_timeinterval", "85,−1", 85),
    ],
)
def test_altitudes_beside_degrees(headings, cells, altitude_m, tmp_path, caplog):
    path = written(tmp_path, f"lat,lon,{headings}\n" + rows("{lat},{lon}," + cells + "\n"))
    free = with_values(NORTH, {"uavs.altitude_range_m": (40, 100), "mission.max_climb_mps": 9})
    assert read(path, free)[20, 0, 2] == pytest.approx(altitude_m, abs=0.01)
    assert ("from the sea" in caplog.text) == (altitude_m == 80)


def test_a_stated_height_above_the_ground_is_never_left_out(tmp_path):
    with pytest.raises(InputError, match="miss of the start is 520 m"):
        read(written(tmp_path, "lat,lon,relative_alt\n" + rows("{lat},{lon},600\n")))


def test_mavlinks_whole_degrees_and_a_line_of_wkt(tmp_path):
    places = Projection(NORTH.geo.origin_deg).to_degrees(CORNERS)
    whole = "lat,lon\n" + "".join(f"{a * 1e7:.0f},{b * 1e7:.0f}.0\n" for a, b in places)
    line = f'name,WKT\nOut,"{shapely.LineString(places[:, ::-1]).wkt}"\n'
    for text in (whole, line):
        assert read(written(tmp_path, text))[:, 0, :2] == pytest.approx(EVEN, abs=0.02)


def test_a_long_log_in_seconds_keeps_its_clock(tmp_path, caplog):
    path = written(tmp_path, "time_s,x,y\n" + rows("{t},{x},{y}\n") + "20000,500,0\n")
    assert read(path)[:, 0, :2] == pytest.approx(TIMED)
    assert "resampled at the slots" in caplog.text


def test_a_slower_log_with_a_receivers_error_is_fitted_and_that_is_said(tmp_path, caplog):
    path = written(tmp_path, "time,x,y,alt\n0,2,1,81\n26,200,90,79\n78,499,0,80\n")
    assert read(path)[:, 0, :2] == pytest.approx(TIMED, abs=2)
    assert "takes 78 s, and is flown in 39 s" in caplog.text and "moved by up to" in caplog.text


def test_a_routes_corner_is_rounded_to_the_acceleration_limit():
    scenario = with_values(NORTH, {"mission.max_accel_mps2": 3})
    assert read(INPUTS / "route.plan", scenario)[:, 0, :2] == pytest.approx(EVEN, abs=8)


def test_vectors_with_times_of_their_own(tmp_path):
    savemat(tmp_path / "a.mat", {"uav_x": CORNERS[:, 0], "uav_y": CORNERS[:, 1], "t": TIMES_S})
    assert read(tmp_path / "a.mat")[:, 0, :2] == pytest.approx(TIMED)


def test_matlab_73_structs_and_cells(tmp_path):
    def add(group, name, values, kind="double"):
        group[name] = values
        group[name].attrs["MATLAB_class"] = np.bytes_(kind)
        return group[name]

    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        cell = add(file.create_group("#refs#"), "a", TIMED.T)
        add(file.create_group("solution"), "traj", np.array([[cell.ref]], h5py.ref_dtype), "cell")
        add(file, "note", np.zeros((2, 40), "u2"), "char")
    with open(tmp_path / "a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert read(tmp_path / "a.mat")[:, 0, :2] == pytest.approx(TIMED)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,x,y\n0,0,0\n9,5,5\n3,500,0\n", "must rise"),
        ("time,x,y\n0,0,0\nsoon,500,0\n", "In row 3, time must be seconds"),
        ("x,y\n0,0\n", "at least two points"),
        ("x,y\n0,60\n500,0\n", "miss of the start is 60 m"),
        ("uav,x,y\na,0,0\nb,0,0\n", "It has 2 UAVs"),
        ('{"mission": {"items": [{"command": 16}]}}', "incomplete or damaged"),
    ],
)
def test_a_bad_track_is_refused_by_its_cause(text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(written(tmp_path, text))


@pytest.mark.parametrize("kind", ["trajectory", "skybrush", "plan", "waypoints", "kml"])
def test_every_flight_file_comes_back(kind, tmp_path):
    waiting = [(0, 0, 80), (20, 0, 80), (20, 0, 80), (20, 0, 80), (20, 20, 84), (20, 30, 80)]
    other = [(x, -40, 60) for x in range(0, 120, 20)]
    changes = {"geo.origin_deg": (-33.9, 151.2), "uavs.1.name": "Zoë / 2", "uavs.2.name": "A 1"}
    result = flying([waiting, other], changes)
    files, _ = write_flight_files(result, kind, tmp_path)
    found = read(files[0] if len(files) == 1 else tmp_path, result.scenario)
    slack_m = 0.02 if kind in ("plan", "waypoints") else 0.001
    assert found == pytest.approx(flown_points(result.scenario, result.plan), abs=slack_m)


def test_a_compressed_result_serves_wherever_a_result_does(tmp_path):
    stored = ROOT / "scenarios" / "results" / "head-on.json.gz"
    result = load_result(stored)
    assert is_own_file(stored) and kind_of(stored) == "paths"
    assert np.array_equal(load_paths(stored, result.scenario)[..., :2], result.plan.positions_m)
    assert main(["check", str(stored)]) == 0
    assert main(["export", str(stored), "--to", "csv", "-o", str(tmp_path)]) == 0
    assert np.array_equal(load_paths(tmp_path, result.scenario)[..., :2], result.plan.positions_m)
    (tmp_path / "cut.json.gz").write_bytes(gzip.compress(b"{}" * 99)[:-9])
    with pytest.raises(InputError, match="not a whole gzip file"):
        load_result(tmp_path / "cut.json.gz")
