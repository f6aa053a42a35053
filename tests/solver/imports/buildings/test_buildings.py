"""Importing footprints."""

import json

import numpy as np
import pytest
import shapely
from cases import made
from footprints import ORIGIN, feature, square, written

from skyslot.app.cli.main import main
from skyslot.solver import InputError, load_scenario, save_scenario
from skyslot.solver.imports.buildings import placing
from skyslot.solver.imports.buildings.placing import BuildingFilter, place_buildings
from skyslot.solver.imports.outlines import read_outlines

BARE = made([(0, -50)], [((-20, -20), (200, -20))])
MISSION = made([(0, -50)], [((-20, -20), (200, -20))], {"geo.origin_deg": ORIGIN})


def placed(path, scenario=MISSION, keep=False, **choices):
    return place_buildings(read_outlines(path), scenario, BuildingFilter(**choices), keep)


def shapes(outcome):
    return [shapely.Polygon(each.polygon_m) for each in outcome.scenario.buildings]


@pytest.mark.parametrize(("tags", "height_m"), [
    *(({"height": text}, height_m) for text, height_m in [
        (12.5, 12.5), ("12 m", 12), ("12m", 12), ("12,5", 12.5), ("100 ft", 30.48), ("100'", 30.48),
        ("12'6\"", 3.81), ("12′ 6″", 3.81), ("12'-6\"", 3.81), ("1,250 ft", 381), ("12;15 m", 15),
        ("12, 15", 15), ([12, "18"], 18), ("['12', '18']", 18), ("50-100 ft", 30.48), ("~20", 20),
        ("20 Metres", 20), ("tall", 10), ("-5", 10), (0, 10), ("nan", 10), (True, 10),
        ("9999", 9999), ("1,250", 1250), (45000, 10000), (1.125, 1.125), ("1500 cm", 15),
    ]),
    ({"height": None, "building:levels": "5"}, 15),
    ({"height": "?", "building:levels": "2,5"}, 7.5),
    ({"building_levels": "3,4", "roof:levels": 1}, 15),
    ({"HEIGHT": 21, "building:levels": 2}, 21),
    ({"other_tags": '"building:levels"=>"2","height"=>"12\'6\\""'}, 3.81),
    ({"tags": {"building": "yes", "height": "33"}}, 33),
    (None, 10),
])  # fmt: skip
def test_heights(tmp_path, tags, height_m):
    (building,) = placed(written(tmp_path, feature([square(0, 0)], tags))).scenario.buildings
    assert building.height_m == pytest.approx(height_m)
    assert sorted(building.polygon_m) == sorted(square(0, 0)[:-1])


def test_courtyards_stay_open_and_no_cut_leaves_a_seam(tmp_path):
    rings = [square(0, 0, 100), square(10, 10), square(10, 60), square(60, 40, 30)]
    parts = shapes(placed(written(tmp_path, feature(rings))))
    whole = shapely.Polygon(rings[0], rings[1:])
    assert shapely.union_all(parts).symmetric_difference(whole).area < 1e-6
    shrunk = shapely.union_all([part.buffer(-0.1, join_style="mitre") for part in parts])
    assert shrunk.covers(whole.buffer(-0.2))


@pytest.mark.parametrize("teeth_m", [0, 10])
def test_a_long_ring_only_grows(tmp_path, teeth_m):
    turns = np.linspace(0, 2 * np.pi, 900, endpoint=False)
    points = (200 + teeth_m * (np.arange(900) % 6 < 3)) * np.exp(1j * turns) + 300j
    ring = [(point.real, point.imag) for point in points]
    union = shapely.union_all(shapes(placed(written(tmp_path, feature([ring])))))
    assert union.buffer(0.002).covers(shapely.Polygon(ring))
    assert shapely.Polygon(ring).buffer(2).covers(union)


def test_an_export_with_everything_in_it(tmp_path):
    house = {"building": "yes", "name": "Hall\n1", "height": 30}
    features = [
        feature(square(0, 0), house, "LineString"),  # osmium writes a closed way twice
        feature([[square(0, 0)]], house, "MultiPolygon"),
        feature([[square(30, 0)], [square(60, 0)]], house, "MultiPolygon"),
        feature([[(0, 50), (20, 70), (20, 50), (0, 70)]], {"height": "tall"}),
        feature((5, 5), house, "Point"),
        feature([square(0, 0, 300)], {"building": None, "leisure": "park"}),
        feature([square(5000, 0)], house),
        feature([[(0, 0), (9, 9)]], house),
        {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[["a", 1], None]]}},
        feature([square(-30, -30)], {"height": 90}),
    ]
    path = tmp_path / "city.geojsonseq"
    path.write_text("".join(f"\x1e{json.dumps(each)}\n" for each in features))
    outcome = placed(path)
    assert [each.area for each in shapes(outcome)] == [400, 400, 400, 100, 100, 400]
    assert [each.name for each in outcome.scenario.buildings[:2]] == ["Hall 1", "Hall 1 (2)"]
    for words in (
        "there already: 1 (feature 2)",
        "default height of 10 m: 1 (feature 4)",
        '"tall" in feature 4',
        "not an area: 1 (feature 5 ",
        "not a building: 1 (feature 6)",
        "500 m from the mission's area: 1 (feature 7 ",
        "encloses nothing: 1 (feature 8)",
    ):
        assert words in " ".join(outcome.notes)
    assert "start point of UAV 1 is 10 m inside" in outcome.warnings[1]
    assert "latitude]: 1 (feature 9)" in outcome.warnings[0]
    tall = placed(path, min_height_m=50).scenario
    assert len(tall.buildings) == 1 and len(placed(path, tall, keep=True).sources) == 5


def test_refusals_name_a_remedy(tmp_path, monkeypatch):
    swapped = feature([square(0, 0)])
    for position in swapped["geometry"]["coordinates"][0]:
        position.reverse()
    with pytest.raises(InputError, match="seem to be swapped"):
        placed(written(tmp_path, swapped))
    with pytest.raises(InputError, match="not an area"):
        placed(written(tmp_path, feature((0, 0), kind="Point")))
    monkeypatch.setattr(placing, "MAX_BUILDINGS", 1)
    with pytest.raises(InputError, match="smaller margin"):
        placed(written(tmp_path, feature([square(0, 0)]), feature([square(30, 0)])))


def test_the_command_suggests_an_origin_that_works(tmp_path, capsys):
    save_scenario(BARE, old := tmp_path / "old.toml")
    path, new = written(tmp_path, feature([square(0, 0)])), tmp_path / "new.toml"
    words = ["import-buildings", str(path), str(old), "-o", str(new), "--height-m", "25"]
    assert main(words) == 2 and not new.exists()
    origin = capsys.readouterr().err.split("--origin")[1].split()[:2]
    assert main([*words, "--origin", *origin]) == 0
    assert "default height of 25 m" in capsys.readouterr().err
    (building,) = load_scenario(new).buildings
    assert building.height_m == 25
    assert shapely.Polygon(building.polygon_m).distance(shapely.Point(90, -20)) < 1
