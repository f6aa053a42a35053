"""Exports of a plan with panels, buildings, a loss map and a zone that has a top."""

import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from cases import made, uniform_plan
from footprints import ORIGIN, square
from scipy.io import loadmat

from skyslot.solver import Options, Result, with_loss_map
from skyslot.solver.exports.export import export
from skyslot.solver.scenario.objects import Building


@pytest.fixture
def exported(tmp_path):
    changes = {"geo.origin_deg": ORIGIN, "base_stations.1.facing_deg": (90, -30)}
    zones = [{"center_m": (100, 100), "radius_m": 20, "height_m": 70}]
    uavs = [((0, 0), (200, 0), 50), ((0, 100), (200, 100), 100)]
    blocks = {"Tower": (-10, -40, 80), "Far": (900, 0, 200), "Shed": (-10, 90, 5)}
    buildings = [
        Building(name=name, polygon_m=square(x, y), height_m=top)
        for name, (x, y, top) in blocks.items()
    ]
    scenario = replace(made([(0, -100), (300, 0)], uavs, changes, zones), buildings=buildings)
    scenario = with_loss_map(scenario, 2, lambda x, y, z: z / 10, [0, 1, 2], [0, 1], [0, 200])
    plan = uniform_plan(scenario)
    result = Result(scenario=scenario, options=Options(), status="converged", plan=plan, history=())
    return lambda kind: export(result, kind, tmp_path, lambda _: "#000000")


def test_a_uav_is_fenced_from_what_reaches_it_nearby(exported):
    paths, notice = exported("plan")
    fences = [json.loads(path.read_text())["geoFence"] for path in paths]
    assert [(len(f["circles"]), len(f["polygons"])) for f in fences] == [(1, 1), (0, 0)]
    assert "UAV 2 starts above Shed" in notice and "UAV 1 starts" not in notice


def test_kml_has_tops_and_boresights(exported):
    (path,), _ = exported("kml")
    lasts = {
        mark.findtext("{*}name"): np.array(text.split()[-1].split(","), float)
        for mark in ElementTree.parse(path).findall(".//{*}Placemark")
        if (text := mark.findtext(".//{*}coordinates"))
    }
    assert [lasts[name][2] for name in ("Zone 1", "Tower", "BS 1 boresight")] == [70, 80, 20]
    assert lasts["BS 1 boresight"][0] > lasts["BS 1"][0]


def test_numbers_hold_the_radio(exported):
    (path,), _ = exported("mat")
    data = loadmat(path, simplify_cells=True)
    assert data["bs_facings_deg"][0].tolist() == [90, -30]
    assert data["bs_loss_maps"][1].loss_db[1, 0, 2] == 20
    assert data["buildings"]["heights_m"].tolist() == [80, 200, 5]
    assert data["buildings"]["polygons_m"][1][0].tolist() == [900, 0]
    exported("csv")
    rows = list(csv.DictReader((path.parent / "links.csv").read_text().splitlines()))
    losses = [(float(row["buildings_db"]), float(row["loss_map_db"])) for row in rows[:4]]
    assert losses == [(20, 0), (20, 0), (0, 5), (0, 10)]
