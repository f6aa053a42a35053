"""The flight files, read back by the ground stations' own parsers."""

import json
import sys
from dataclasses import replace
from xml.etree import ElementTree

import fastkml
import numpy as np
import pytest
from cases import uniform_plan
from pymavlink import mavwp
from pymavlink.dialects.v20 import common
from pyproj import Geod, Proj

from skyslot.solver import InputError, Options, Result
from skyslot.solver.exports.flight_files import KML_NOTICE, write_flight_files
from skyslot.solver.scenario.mapping import from_dict

GEOD = Geod(ellps="WGS84")
ORIGINS = [(48.1, 11.6), (-33.87, 151.2), (40.7, -74.0), (-34.6, -58.4), (-16.8, 179.9995)]
NAMES = ["<b>x</b> & $[name]", "../基站 1"]
CORNERS = [[0, -90], [60, -60], [120, -90], [120, -40], [0, -40]]
# Full speed, a dwell, a shiver of 1 cm, a creep of 8 cm a slot, and slower legs.
STEPS = [(1, 0), (1, 0), 0, 0, 0.01, -0.01, 0.08, 0.08, 0.02, 0.02, (0.6, 0.8), (0.9, -0.1), 0]


def flight(origin=(48.1, 11.6), slot_s=2.0, method="fast", other=(0, 200)):
    moves = [np.multiply(s, 25 * slot_s) if isinstance(s, tuple) else (s, 0) for s in STEPS]
    path = np.cumsum([(40, 0), *moves], axis=0)
    scenario = from_dict(
        {
            "name": "../Trial <i>1</i>",
            "mission": {"slots": len(path), "duration_s": slot_s * len(path), "min_mi_bits": 0},
            "geo": {"origin_deg": origin},
            "base_stations": [{"name": "=1+1", "position_m": [150, 250], "height_m": 25}],
            "uavs": [
                {"name": NAMES[0], "start_m": path[0], "end_m": path[-1], "altitude_m": 90},
                {"name": NAMES[1], "start_m": other, "end_m": other, "altitude_m": 90},
            ],
            "no_fly_zones": [
                {"name": "Round", "center_m": [60, 100], "radius_m": 30},
                {"name": "Notched", "polygon_m": CORNERS[::-1]},
            ],
        }
    )
    positions = np.stack([path, np.broadcast_to(other, path.shape)], axis=1)
    plan = replace(uniform_plan(scenario), positions_m=positions)
    options = Options(method=method)
    return Result(scenario=scenario, options=options, status="converged", plan=plan, history=())


def files_of(*arguments):
    return write_flight_files(*arguments)[0]


def metres(origin, lat, lon):
    grid = Proj(proj="aeqd", lat_0=origin[0], lon_0=origin[1], ellps="WGS84")
    return np.stack(grid(lon, lat), axis=-1)


@pytest.fixture(scope="module")
def ground_station():
    """MAVSDK's mission reader. Its one link is in memory, fed a single heartbeat."""
    if sys.platform == "win32":
        pytest.skip("MAVSDK's own library crashes under Wine, and has not been tried on Windows.")
    mavsdk = pytest.importorskip("mavsdk")
    from mavsdk.plugins.mission_raw import MissionRaw

    kind = mavsdk.ComponentType.GROUND_STATION
    with mavsdk.Mavsdk(mavsdk.Configuration.create_with_component_type(kind)) as sdk:
        sdk.add_any_connection("raw://")
        link = common.MAVLink(None, srcSystem=1, srcComponent=1)
        sdk.pass_received_raw_bytes(link.heartbeat_encode(2, 12, 0, 0, 3).pack(link))
        yield MissionRaw(sdk.first_autopilot(10))


def read(path, ground_station):
    """Rows of (command, frame, param 1, param 2, latitude, longitude, altitude)."""
    if path.suffix == ".plan":
        items = ground_station.import_qgroundcontrol_mission(str(path)).mission_items
        return [(i.command, i.frame, i.param1, i.param2, i.x / 1e7, i.y / 1e7, i.z) for i in items]
    loader = mavwp.MAVWPLoader()
    loader.load(str(path))
    return [(i.command, i.frame, i.param1, i.param2, i.x, i.y, i.z) for i in loader.wpoints[1:]]


def fly(rows):
    """(time, latitude, longitude) on reaching and on leaving each waypoint."""
    log, speed = [], None
    for command, frame, first, second, lat, lon, altitude in rows:
        if command == 178:
            assert first == 1 and 0.2 <= round(second, 4) <= 25
            speed = second
            continue
        if command == 93:
            log.append((log[-1][0] + first, *log[-1][1:]))
            continue
        assert (first, second) == (0, 2 * (command == 16))
        assert frame in (3, 6) and altitude == 90
        time, *here = log[-1] if log else (0, lat, lon)
        if length := GEOD.inv(here[1], here[0], lon, lat)[2]:
            time += length / speed
        log.append((time, lat, lon))
    return np.array(log).T


@pytest.mark.parametrize("kind", ["plan", "waypoints"])
@pytest.mark.parametrize("slot_s", [0.5, 2.0])
@pytest.mark.parametrize("origin", ORIGINS)
def test_missions_follow_the_plan_on_paper(origin, slot_s, kind, ground_station, tmp_path):
    result = flight(origin, slot_s)
    paths = files_of(result, kind, tmp_path)
    assert len(paths) == 2
    for planned, path in zip(result.plan.positions_m.swapaxes(0, 1), paths, strict=True):
        rows = read(path, ground_station)
        assert rows[0][0] == 22
        times, lat, lon = fly(rows)
        assert np.abs(lon).max() <= 180
        slots = slot_s * np.arange(len(planned))
        assert times[-1] == pytest.approx(slots[-1], rel=1e-3)
        flown = np.stack([np.interp(slots, times, axis) for axis in metres(origin, lat, lon).T], 1)
        assert np.linalg.norm(flown - planned, axis=1).max() < 5


def test_the_last_origin_puts_the_route_across_180_degrees(ground_station, tmp_path):
    path, _ = files_of(flight(ORIGINS[-1]), "waypoints", tmp_path)
    _, _, lon = fly(read(path, ground_station))
    assert lon[0] > 179.99 and lon[-1] < -179.99


@pytest.mark.parametrize("origin", ORIGINS)
def test_kml_has_timed_tracks_stations_and_zones(origin, tmp_path):
    result = flight(origin, slot_s=0.5)
    (path,) = files_of(result, "kml", tmp_path, ["#0072B2", "#D55E00"].__getitem__)
    (document,) = fastkml.KML.parse(path, validate=False).features
    uavs, (station,), (circle, polygon) = (folder.features for folder in document.features)
    assert (document.name, document.description) == ("../Trial <i>1</i>", KML_NOTICE)
    assert [mark.name for mark in (*uavs, station)] == [*NAMES, "=1+1"]

    def placed(coords):
        lon, lat, height = np.array(coords).T
        return np.column_stack([metres(origin, lat, lon), height])

    for k, mark in enumerate(uavs):
        track = mark.kml_geometry
        assert track.altitude_mode.value == "relativeToGround"
        places = placed([item.coord.coords[0] for item in track.track_items])
        assert places[:, :2] == pytest.approx(result.plan.positions_m[:, k], abs=0.005)
        assert set(places[:, 2]) == {90}
        times = [item.when.dt.timestamp() for item in track.track_items]
        assert np.diff(times) == pytest.approx(0.5)
    assert placed(station.geometry.coords)[0] == pytest.approx([150, 250, 25], abs=0.005)
    rim = placed(circle.geometry.exterior.coords)[:, :2]
    assert np.linalg.norm(rim - [60, 100], axis=1) == pytest.approx(30, abs=0.005)
    corners = placed(polygon.geometry.exterior.coords)[:, :2].round(2).tolist()
    first = CORNERS.index(corners[0])
    assert corners == [*CORNERS[first:], *CORNERS[: first + 1]]


def test_kml_colours_tracks_and_keeps_markup_out_of_balloons(tmp_path):
    (path,) = files_of(flight(), "kml", tmp_path, lambda _: "#D55E00")
    tree = ElementTree.parse(path)
    assert tree.findtext(".//{*}LineStyle/{*}color") == "ff005ed5"
    assert tree.findtext(".//{*}BalloonStyle/{*}text") == "&lt;b&gt;x&lt;/b&gt; &amp; &#36;[name]"


def test_zones_become_exclusion_fences(ground_station, tmp_path):
    path, _ = files_of(flight(), "plan", tmp_path)
    fence = ground_station.import_qgroundcontrol_mission(str(path)).geofence_items
    found = {
        (item.command, item.param1, *metres(ORIGINS[0], item.x / 1e7, item.y / 1e7).round(1))
        for item in fence
    }
    assert found == {(5004, 30, 60, 100), *((5002, 5, *corner) for corner in CORNERS)}


def test_what_the_parsers_forgive_is_right_too(tmp_path):
    plan = json.loads(files_of(flight(), "plan", tmp_path)[0].read_text())
    items = plan["mission"]["items"]
    assert (plan["fileType"], plan["rallyPoints"]) == ("Plan", {"version": 2, "points": []})
    assert [item["doJumpId"] for item in items] == list(range(1, len(items) + 1))
    assert {len(item["params"]) for item in items} == {7}
    assert plan["mission"]["plannedHomePosition"] == [*items[0]["params"][4:6], 0]
    head, *rows = files_of(flight(), "waypoints", tmp_path)[0].read_text().splitlines()
    assert head == "QGC WPL 110" and rows[0].startswith("0\t1\t0\t16\t")
    assert {len(row.split("\t")) for row in rows} == {12}


@pytest.mark.parametrize("kind", ["kml", "plan", "waypoints", "trajectory", "skybrush"])
def test_names_cannot_leave_the_folder(kind, tmp_path):
    paths = files_of(flight(), kind, tmp_path / "out")
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == set(paths)
    assert {path.parent for path in paths} == {tmp_path / "out"}


def test_a_plan_with_no_origin_is_refused_before_anything_is_made(tmp_path):
    with pytest.raises(InputError, match=r"geo\.origin_deg"):
        files_of(flight(None), "plan", tmp_path / "out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", ["kml", "plan"])
def test_the_notice_warns_of_a_collision_between_slots(kind, tmp_path):
    assert "Do not fly" not in write_flight_files(flight(), kind, tmp_path)[1]
    _, notice = write_flight_files(flight(method="paper", other=(65, 0)), kind, tmp_path)
    assert notice.startswith("Do not fly this plan: the separation between slots is 0 m")
