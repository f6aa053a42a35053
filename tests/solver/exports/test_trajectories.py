"""Timed trajectories, judged from the files alone."""

import io
import zipfile

import numpy as np
import pytest
import shapely
from cases import solved
from pyproj import Proj
from study_cases import flying

from skyslot.solver import InputError
from skyslot.solver.exports.flight_files import write_flight_files
from skyslot.solver.exports.trajectories import smoothing
from skyslot.solver.plan import flown_points

# A straight, then a left turn: a free curve swings out to the right before it.
TURN = [(0, 0, 80), (20, 0, 80), (40, 0, 80), (60, 0, 80), (60, 20, 80), (60, 40, 80)]
ROOF = [(x, 0, z) for x, z in zip(range(0, 120, 20), (80, 80, 80, 80, 84, 88), strict=True)]
SLAB = [(5, -9), (58, -9), (58, 9), (5, 9)]
WALL = [(10, 0), (58, 0), (58, -30), (10, -30)]
GRAZES = {
    "wall": flying([TURN], zones=[{"polygon_m": WALL}]),
    "run-up": flying([TURN], zones=[{"center_m": (-25, 1), "radius_m": 20}]),
    "zone's top": flying([ROOF], zones=[{"polygon_m": SLAB, "height_m": 80}]),
    "roof": flying([ROOF], {"mission.building_clearance_m": 3}, buildings=[(SLAB, 77)]),
    "neighbour": flying([TURN, [(x, -20, 80) for x in range(0, 120, 20)]]),
}


def export(result, folder, kind="trajectory"):
    paths, notice = write_flight_files(result, kind, folder)
    return np.array([np.loadtxt(path, delimiter=",", skiprows=1) for path in paths]), notice


def least_room_m(scenario, points):
    """Of samples [K, T, 3], over the separation and every obstacle."""
    mission, rooms = scenario.mission, [np.inf]
    for k, path in enumerate(points):
        rooms += [
            np.linalg.norm(path - o, axis=1).min() - mission.min_separation_m for o in points[:k]
        ]
        places = shapely.points(path[:, :2])
        for each in (*scenario.no_fly_zones, *scenario.buildings):
            if each.polygon_m:
                shape = shapely.Polygon(each.polygon_m)
                level = shape.exterior.distance(places) * np.where(shape.contains(places), -1, 1)
            else:
                level = np.linalg.norm(path[:, :2] - each.center_m, axis=1) - each.radius_m
            gap = np.maximum(level, path[:, 2] - (each.height_m or np.inf)).min()
            rooms.append(gap - mission.building_clearance_m * (each in scenario.buildings))
    return min(rooms)


def assert_flyable(result, tables):
    mission, times = result.scenario.mission, tables[0, :, 0]
    assert times[0] < 0 and np.diff(times).max() <= 0.1
    slots = np.abs(times - mission.slot_s * np.arange(mission.slots)[:, None]).argmin(1)
    planned = flown_points(result.scenario, result.plan).swapaxes(0, 1)
    assert tables[:, slots, 1:4] == pytest.approx(planned, abs=1e-4)
    assert not tables[:, [0, -1], 4:10].any()
    steps = np.diff(tables[..., 1:4], axis=1) / np.diff(times)[:, None]
    for velocity in (steps, tables[..., 4:7]):
        assert np.linalg.norm(velocity[..., :2], axis=-1).max() <= 1.02 * mission.max_speed_mps
        assert np.abs(velocity[..., 2]).max() <= 1.02 * mission.max_climb_mps
    for uav, table in zip(result.scenario.uavs, tables, strict=True):
        low, high = uav.altitudes_m
        assert low - 1e-4 <= table[:, 3].min() and table[:, 3].max() <= high + 1e-4
    assert least_room_m(result.scenario, tables[..., 1:4]) > -1e-3


def test_a_real_plan_is_smooth_on_time_and_placed(tmp_path):
    result = solved("harbour")
    tables, notice = export(result, tmp_path)
    assert_flyable(result, tables)
    slopes = np.gradient(tables[..., 1:7], tables[0, :, 0], axis=1)
    assert np.abs(slopes[..., :3] - tables[..., 4:7]).max() < 0.01
    assert np.abs(slopes[..., 3:] - tables[..., 7:10]).max() < 1
    peak = np.linalg.norm(tables[..., 7:10], axis=-1).max()
    assert peak < 9.8 and "more than an ordinary" not in notice
    assert float(notice.split("acceleration of ")[1].split()[0]) == pytest.approx(peak, abs=0.2)
    lat, lon = result.scenario.geo.origin_deg
    grid = Proj(proj="aeqd", lat_0=lat, lon_0=lon, ellps="WGS84")
    assert np.array(grid(*tables[0].T[[11, 10]])) == pytest.approx(tables[0].T[1:3], abs=1e-3)


@pytest.mark.parametrize("name", GRAZES)
def test_a_curve_that_would_cut_in_is_kept_out_or_reported(name, tmp_path, monkeypatch):
    result = GRAZES[name]
    tables, notice = export(result, tmp_path)
    assert_flyable(result, tables)
    assert "keep the plan's limits" in notice

    monkeypatch.setattr(smoothing, "_ROUNDS", 1)
    tables, notice = export(result, tmp_path)
    assert least_room_m(result.scenario, tables[..., 1:4]) < -0.05
    assert notice.startswith("Do not fly these trajectories: the ") and "UAV 1" in notice


def test_reversals_at_top_speed_and_climb_keep_the_limits_and_name_their_price(tmp_path):
    result = flying([[(25 * (n % 2), 0, 120 - 5 * (n % 2)) for n in range(7)]])
    tables, notice = export(result, tmp_path)
    assert_flyable(result, tables)
    assert "no acceleration limit" in notice and "Set mission.max_accel_mps2" in notice


@pytest.mark.parametrize("slot_s", [0.01, 0.37, 200])
@pytest.mark.parametrize("speed", [0, 25])
def test_two_slots_of_any_length(slot_s, speed, tmp_path):
    changes = {"mission.duration_s": 2 * slot_s}
    result = flying([[(5e6, 0, 80), (5e6 + speed * slot_s, 0, 80)]], changes)
    assert_flyable(result, export(result, tmp_path)[0])


def test_a_collision_between_slots_is_reported(tmp_path):
    path = [(x, 0, 80) for x in (-37.5, -12.5, 12.5, 37.5)]
    _, notice = export(flying([path, path[::-1]], method="paper"), tmp_path)
    assert notice.startswith("Do not fly these trajectories: the separation of UAV 1 and UAV 2")


def test_an_endless_flight_is_refused(tmp_path):
    with pytest.raises(InputError, match="shorter mission"):
        export(flying([TURN, ROOF, ROOF[::-1]], {"mission.duration_s": 1e6}), tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_skybrush_and_crazyswarm_hold_the_same_curve(tmp_path):
    result = GRAZES["zone's top"]
    (table,), _ = export(result, tmp_path)
    times = table[:, 0] - table[0, 0]

    (path,), notice = write_flight_files(result, "skybrush", tmp_path, lambda _: "#D55E00")
    with zipfile.ZipFile(path) as archive:
        head, rows = archive.read("UAV_1.csv").decode().split("\n", 1)
    assert head == "Time_msec,x_m,y_m,z_m,Red,Green,Blue"
    show = np.loadtxt(io.StringIO(rows), delimiter=",")
    assert show[:, :4] == pytest.approx(np.column_stack([1000 * times, table[:, 1:4]]), abs=1e-4)
    assert show[0, 4:].tolist() == [213, 94, 0]
    assert f"first slot is at time {-table[0, 0]:g} s" in notice

    (pieces,), notice = export(result, tmp_path, "crazyswarm")
    assert pieces.shape[1] == 33 and not pieces[:, 25:].any() and "stores 31" in notice
    starts = np.append(0, pieces[:, 0].cumsum())
    assert starts[-1] == pytest.approx(times[-1])
    piece = np.searchsorted(starts[:-1], times, "right") - 1
    powers = (times - starts[piece])[:, None] ** np.arange(8)
    flown = np.einsum("tac,tc->ta", pieces[piece, 1:25].reshape(-1, 3, 8), powers)
    assert flown == pytest.approx(table[:, 1:4], abs=1e-5)


@pytest.mark.parametrize(
    ("scale", "words"), [(0.1, "Stream them"), (1, "Nor can they be streamed")]
)
def test_a_crazyflie_is_advised_to_stream_only_what_fits(scale, words, tmp_path):
    result = flying([scale * np.array([*TURN, (60, 60, 80), (60, 80, 80)])])
    assert words in export(result, tmp_path, "crazyswarm")[1]


def test_a_curve_keeps_clear_of_a_high_antenna(tmp_path):
    changes = {"base_stations.1.position_m": (48, -10), "base_stations.1.height_m": 80}
    (table,), notice = export(flying([TURN], changes), tmp_path)
    assert np.linalg.norm(table[:, 1:4] - (48, -10, 80), axis=1).min() > 10 - 1e-3
    assert "from an antenna" in notice


def test_a_steep_climb_from_the_floor_is_told_to_start_from_a_hover(tmp_path):
    climb = [(10 * n, 0, 80 + 5 * n) for n in range(4)] + [(40, 0, 96), (50, 0, 96)]
    limits = {"mission.max_accel_mps2": 5, "mission.max_climb_mps": 5}
    _, notice = export(flying([climb], limits | {"uavs.altitude_range_m": (80, 100)}), tmp_path)
    assert "Set uavs.1.start_velocity_mps to [0, 0, 0]" in notice
