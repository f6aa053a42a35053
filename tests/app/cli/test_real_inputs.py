"""Files of the kinds that people really have, each with its right answer in expected.json."""

import json
import re

import numpy as np
import pytest
from cases import ROOT

from skyslot.app.cli.main import main
from skyslot.solver import load_scenario
from skyslot.solver.model.airspace import clearance, footprint

INPUTS = ROOT / "tests" / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text("utf-8"))


def area_m2(zone):
    return 3.14159 * zone.radius_m**2 if zone.radius_m else footprint(zone).area


def is_closed(scenario, point_m):
    point = np.array([point_m], float)
    obstacles = (*scenario.no_fly_zones, *scenario.buildings)
    return any(clearance(each, point, point)[0] < 0 for each in obstacles)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_file_gives_its_answer(name, tmp_path, capsys):
    case, made = EXPECTED[name], tmp_path / "new.toml"
    if case["command"] == "check":
        words, made = [], INPUTS / name
    else:
        words = [INPUTS / case["scenario"], "-o", made, *case["flags"]]
    assert main([case["command"], *map(str, [INPUTS / name, *words])]) == 0
    assert re.search(case.get("says", ""), capsys.readouterr().err)
    scenario = load_scenario(made)
    if "value" in case:
        section, key, value = case["value"]
        assert getattr(getattr(scenario, section), key) == pytest.approx(value, rel=1e-5)
    if "base_stations" in case:
        for station, wanted in zip(scenario.base_stations, case["base_stations"], strict=True):
            for key, value in ({"facing_deg": None} | wanted).items():
                slack = 0.3 if key == "position_m" else 0.005
                assert getattr(station, key) == pytest.approx(value, abs=slack)
    if areas := case.get("zone_areas_m2"):
        zones = sorted(scenario.no_fly_zones, key=area_m2, reverse=True)
        assert list(map(area_m2, zones)) == pytest.approx(areas, rel=0.01)
        assert [z.height_m for z in zones] == case.get("zone_heights_m", [None] * len(areas))
    if areas := case.get("building_areas_m2"):
        assert list(map(area_m2, scenario.buildings)) == pytest.approx(areas, rel=0.01)
        heights = [each.height_m for each in scenario.buildings]
        assert heights == pytest.approx(case["building_heights_m"])
    assert all(is_closed(scenario, point) for point in case.get("closed_points_m", ()))
    assert not any(is_closed(scenario, point) for point in case.get("open_points_m", ()))
