"""Cities' and OpenStreetMap's footprints: their heights, their parts and their formats."""

import json

import pytest
import shapefile
import shapely
from cases import ROOT, made
from footprints import ORIGIN, degrees, feature, square, written

from skyslot.app.cli.main import main
from skyslot.solver import load_scenario
from skyslot.solver.imports import outlines
from skyslot.solver.imports.buildings.placing import BuildingFilter, place_buildings
from skyslot.solver.imports.outlines import read_outlines

INPUTS = ROOT / "tests" / "inputs"
MISSION = made([(0, -50)], [((-20, -20), (200, -20))], {"geo.origin_deg": ORIGIN})
FEET = {"height-unit": "ft"}


def placed(path, choices=None, scenario=MISSION):
    return place_buildings(read_outlines(path, "buildings", choices), scenario, BuildingFilter())


def heights(outcome):
    return [each.height_m for each in outcome.scenario.buildings]


def height_at(outcome, *point):
    over = [
        each.height_m
        for each in outcome.scenario.buildings
        if shapely.Polygon(each.polygon_m).contains(shapely.Point(point))
    ]
    return max(over, default=0)


@pytest.mark.parametrize(("fields", "choices", "height_m", "warns"), [
    ({"MIN_HEIGHT": 5, "AVG_HEIGHT": 30, "MAX_HEIGHT": 40}, {}, 40, '"MAX_HEIGHT"'),
    ({"HAUTEUR": 25, "NB_ETAGES": 7}, {}, 25, "only a guess"),
    ({"height": 0, "BLDG_HGT_FT": 100}, {}, 30.48, ""),
    ({"NumFloors": 12, "floor_area": 90}, {}, 36, ""),
    ({"height": 100, "height_unit": "Feet"}, {}, 30.48, ""),
    ({"height": 1210}, {}, 1210, "no building is so high"),
    ({"height": 1210}, FEET, 368.808, ""),
    ({"height": "20 m"}, FEET, 20, ""),
    ({"height": 60, "levels": 5}, {}, 60, "a storey would be about 12 m"),
    ({"hgt_maxcm": 9000, "hgt_median_m": 80}, {}, 90, ""),
    ({"height": 3, "levels": 30}, {}, 3, "too low for its storeys"),
    ({"height": 310}, {}, 310, "median of 310 m"),
    ({"OBJECTID": 77, "P3": 64}, {}, 10, 'may hold heights: "P3".'),
    ({"P3": 64}, {"height": "p3"}, 64, ""),
    ({"top": 560, "foot": 520}, {"height": "top", "ground": "foot"}, 40, ""),
    ({"top": 20, "foot": -2}, {"height": "top", "ground": "foot"}, 22, ""),
])  # fmt: skip
def test_heights_by_any_field(tmp_path, fields, choices, height_m, warns):
    outcome = placed(written(tmp_path, feature([square(0, 0)], fields)), choices)
    assert heights(outcome) == [pytest.approx(height_m)]
    assert warns in outcome.warnings[0] if warns else not outcome.warnings


def test_one_tower_whose_height_is_in_another_field(tmp_path):
    fields = [{"height": 20, "HEIGHTROOF": 21}] * 5 + [{"HEIGHTROOF": 200}]
    areas = [feature([square(30 * n, 0)], each) for n, each in enumerate(fields)]
    outcome = placed(written(tmp_path, *areas))
    assert heights(outcome) == [20] * 5 + [200]
    assert '"HEIGHTROOF"' in outcome.warnings[0]


def test_a_pier_with_a_height_is_no_building_where_none_is_tagged_yes(tmp_path):
    fields = {"building": "apartments", "height": 30}, {"man_made": "pier", "height": 2}
    areas = [feature([square(30 * n, 0)], each) for n, each in enumerate(fields)]
    assert heights(placed(written(tmp_path, *areas))) == [30]


def test_only_buildings_and_towers_are_buildings(tmp_path):
    tags = [
        {"building": "yes", "amenity": "school", "height": 1},
        {"man_made": "chimney", "height": 2},
        {"man_made": "storage_tank", "height": 3},
        {"man_made": "pier", "height": 4},
        {"public_transport": "platform"},
        {"shop": "mall", "name": "Arcade"},
        {"building": "demolished", "height": 5},
        {"building": "yes", "is_underground": True},
    ]
    areas = [feature([square(30 * at, 0)], each) for at, each in enumerate(tags)]
    assert heights(placed(written(tmp_path, *areas))) == [1, 2, 3]


def test_an_outline_stays_where_no_part_covers_it(tmp_path):
    outcome = placed(written(
        tmp_path,
        feature([square(0, 0, 100)], {"building": "yes", "height": 90}),
        feature([square(0, 0, 40)], {"building:part": "yes", "height": 15}),
        feature([square(60, 0, 40)], {"building:part": "yes"}),
        feature([square(0, 60, 40)], {"building:part": "yes", "building:levels": 2}),
    ))  # fmt: skip
    points = [(20, 20), (80, 20), (20, 80), (80, 80), (40, 20)]
    assert [height_at(outcome, *point) for point in points] == [15, 90, 6, 90, 90]


def test_clipped_buildings_are_named_and_other_clipped_things_are_not(tmp_path):
    nodes = [
        {"type": "node", "id": at, "lon": lon, "lat": lat}
        for at, (lon, lat) in enumerate(degrees(square(0, 0)[:4]))
    ]
    members = [{"type": "way", "ref": ref, "role": "outer"} for ref in (1, 2)]
    elements = [
        *nodes,
        {"type": "way", "id": 1, "nodes": [0, 1, 2, 3]},
        {"type": "relation", "id": 5, "members": members, "tags": {"building": "yes"}},
        {"type": "way", "id": 6, "nodes": [7, 8, 9, 7], "tags": {"building": "yes"}},
        {"type": "way", "id": 7, "nodes": [0, 8], "tags": {"highway": "path"}},
    ]
    (path := tmp_path / "cut.json").write_text(json.dumps({"elements": elements}))
    outcome = placed(path)
    assert height_at(outcome, 10, 10) == 10
    clipped = [each for each in outcome.warnings if "clipped" in each]
    assert [each.split(": ")[-1] for each in clipped] == ["1 (way 6).", "1 (relation 5)."]


@pytest.mark.parametrize("form", ["wkt", "bare wkt", "ewkt", "wkb", "geojson"])
def test_a_table_of_shapes(tmp_path, form):
    shape = shapely.Polygon(degrees(square(0, 0))).segmentize(1e-6 if form == "wkt" else 1)
    cell = {
        "wkt": f'"{shape.wkt}"',
        "bare wkt": shape.wkt,
        "ewkt": f"SRID=4326;{shape.wkt}",
        "wkb": shape.wkb_hex,
        "geojson": '"{}"'.format(shapely.to_geojson(shape).replace('"', '""')),
    }[form]
    (path := tmp_path / "city.csv").write_text(f"name\tform\theight\nHall\t{cell}\t12,5\nHut\t\t3")
    outcome = placed(path)
    assert (height_at(outcome, 10, 10), outcome.scenario.buildings[0].name) == (12.5, "Hall")
    assert 'row 3 "Hut"' in outcome.warnings[0]


def test_a_part_in_a_cityjson_sequence_counts_from_the_foot_of_its_building(tmp_path):
    model = json.loads((INPUTS / "blocks.city.json").read_text())
    objects = model["CityObjects"]
    for name in ("b1", "b2"):
        objects[name] |= {"type": "BuildingPart", "parents": ["b0"]}
    flat = {"type": "MultiSurface", "lod": "0", "boundaries": [[[0, 1, 2, 3]]]}
    objects["b0"]["geometry"] = [flat]
    for vertex in model["vertices"][16:]:
        vertex[2] += 20_000
    lines = [model | {"CityObjects": {}, "vertices": []}, model | {"type": "CityJSONFeature"}]
    (path := tmp_path / "city.jsonl").write_text("\n".join(map(json.dumps, lines)))
    assert heights(placed(path, scenario=load_scenario(INPUTS / "north.toml"))) == [20, 28]


@pytest.mark.parametrize(("name", "encoding", "page", "language"), [
    ("Café", "latin-1", "88591", 0),
    ("Łódź", "iso8859-2", "8859-2", 0),
    ("Дом", "cp866", "OEM 866", 0),
    ("Дом", "cp1251", "", 0xC9),
    ("大楼", "gbk", "System", 0x4D),
    ("大楼", "utf-8", "65001", 0),
    ("大楼", "utf-8", "", 0x57),
    ("Café", "cp1252", "", 0x57),
])  # fmt: skip
def test_a_shapefiles_code_page(tmp_path, name, encoding, page, language):
    with shapefile.Writer(tmp_path / "city", encoding=encoding) as writer:
        writer.field("name", "C")
        writer.field("building_l", "N")
        writer.poly([degrees(square(0, 0)[::-1])])
        writer.record(name, 5)
    table = bytearray((tmp_path / "city.dbf").read_bytes())
    table[29] = language
    (tmp_path / "city.dbf").write_bytes(table)
    (tmp_path / "city.cpg").write_text(page)
    (building,) = placed(tmp_path / "city.shp").scenario.buildings
    assert (building.name, building.height_m) == (name, 15)


def said(capsys, tmp_path, command, name, *flags):
    words = [command, INPUTS / name, INPUTS / "north.toml", "-o", tmp_path / "new.toml", *flags]
    return main(list(map(str, words))), capsys.readouterr().err


def test_doubtful_heights_are_said_first(tmp_path, capsys):
    _, text = said(capsys, tmp_path, "import-buildings", "unmarked-feet.zip")
    assert text.startswith("Warning: The heights") and "--height-unit" in text


def test_sites_take_the_unit_too(tmp_path, capsys):
    said(capsys, tmp_path, "import-sites", "antennaht.csv", "--height-unit", "ft")
    assert load_scenario(tmp_path / "new.toml").base_stations[0].height_m == 6.7056


def test_refusals_name_what_would_help(tmp_path, capsys, monkeypatch):
    status, text = said(capsys, tmp_path, "import-sites", "gbk.csv")
    assert status == 2 and "--encoding" in text

    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(outlines, "open_source", exhausted)
    _, text = said(capsys, tmp_path, "import-buildings", "podium.geojson")
    assert "not enough memory" in text and "cut it to your region" in text
