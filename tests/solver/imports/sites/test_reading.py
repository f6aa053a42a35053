"""Site lists as people, spreadsheets and map programs write them."""

import gzip
import json
from contextlib import suppress

import numpy as np
import pytest
from cases import bundled
from hypothesis import given, settings
from hypothesis import strategies as st

from skyslot.solver import InputError
from skyslot.solver.files.reading import naming
from skyslot.solver.imports.sites import tables
from skyslot.solver.imports.sites.placing import SiteFilter, place_sites
from skyslot.solver.imports.sites.reading import open_table, read_sites
from skyslot.solver.imports.source import MAX_FILE_BYTES, MAX_TREE_BYTES

CLEAN = "name,lat,lon,height\nMünster,-33.875,-70.625,25.5\nCafé,-33.5,-70.25,30\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
CELL = "LTE,262,1,4711,26226945,0,11.57,48.13,1000,5,1,1459692000,1459692000,0\n"
CELL_HEADER = (
    "radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal\n"
)


def point(coordinates, **properties):
    geometry = {"type": "Point", "coordinates": coordinates}
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


GEOJSON = collection(
    point([-70.625, -33.875], Name="Münster", height_m=25.5, id=7),
    point([-70.25, -33.5, 30], name="Café", height=None),
)
SPELLINGS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows code page": GERMAN.encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons with points": CLEAN.replace(",", ";"),
    "sep line": f"sep=;\n{GERMAN}",
    "title": f"Sites, by name; 2024;;;\n;;;\n{GERMAN}",
    "empty rows and columns": "\n" + CLEAN.replace("\n", ",,\n,,,,,\n\n"),
    "spaces": CLEAN.replace(",", " , "),
    "comments, header again": CLEAN.replace("Café", "# more\nname,lat,lon,height\nCafé"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "order and case": "LNG,Antenna height (m),ID,Latitude [°],Site Name\n"
    "-70.625,25.5 m,1,-33.875,Münster\n-70.25,3e1,2,-33.5,Café",
    "quoted decimal commas": 'name,lat,lon,h,remark\nMünster,"-33,875","-70,625","25,5","a\nb"\n'
    '"Café","-33,5","-70,25",30',
    "compass": "name;lat;long;height\nMünster;33°52'30\"S;70° 37,5′ W;25,5\nCafé;S33.5;70.25°w;30",
    "feet": f"name,lat,lon,height_ft\nMünster,-33.875,-70.625,{25.5 / 0.3048}\n"
    f"Café,-33.5,-70.25,{30 / 0.3048}",
    "GeoJSON": GEOJSON,
    "GeoJSON in UTF-16": GEOJSON.encode("utf-16"),
}


@pytest.fixture
def read(tmp_path):
    def read(content, name="sites.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        table = open_table(tmp_path / name)
        with naming(name):
            return read_sites(table, **options)

    return read


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_sites(spelling, read):
    sites = read(SPELLINGS[spelling])
    assert [name.strip() for name in sites.names] == ["Münster", "Café"]
    assert sites.geographic and not sites.cells
    assert sites.points.tolist() == [[-33.875, -70.625], [-33.5, -70.25]]
    assert np.fmax(sites.heights_m, sites.altitudes_m) == pytest.approx([25.5, 30])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x,y\n1.250,7", [1.25, 7]),
        ("x;y\n1,250;7", [1.25, 7]),
        ("x;y\n1.250;7,5", [1250, 7.5]),
        ("x;y\n1.250;7.5", [1.25, 7.5]),
        ("x;y\n-1.250,5;1 000", [-1250.5, 1000]),
        ('x,y\n"1,250","2,000.5"', [1250, 2000.5]),
        ("x;y\n1'250;0,125", [1250, 0.125]),
        ("North (km),East (km)\n0.5,2", [2000, 500]),
        ("x_m,y_m\n11.575,48.137", [11.575, 48.137]),
    ],
)
def test_metres_follow_the_files_own_decimal_mark(text, expected, read):
    sites = read(text)
    assert not sites.geographic and sites.points.tolist() == [expected]


@pytest.mark.parametrize("text", [CELL_HEADER + CELL, CELL, "Cells\n\n" + CELL.replace(",", ";")])
def test_opencellid_has_longitude_first_with_or_without_a_header(text, read):
    for sites in (read(text), read(gzip.compress(text.encode()), "262.csv.gz")):
        assert sites.cells and sites.points.tolist() == [[48.13, 11.57]]
        assert sites.names == ("26226945",) and np.isnan(sites.heights_m).all()


def test_doubts_with_one_sound_reading_become_notes(read):
    both = "x,y,lat,lon,elevation\n1,2,3,4,520"
    assert read(both, prefer_degrees=False).points.tolist() == [[1, 2]]
    sites = read(both)
    assert sites.points.tolist() == [[3, 4]] and np.isnan(sites.heights_m).all()
    assert '"elevation" was not used' in sites.notes[1] and '"lat" and "lon"' in sites.notes[0]
    totalled = read("name,x,y\nA,1,2\nB,3,4\nTotal,4,6")
    assert totalled.names == ("A", "B") and 'summary: 1 (row 4 "Total")' in totalled.notes[0]


def test_geojson_takes_every_point_and_says_what_it_left(read):
    road = {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[0, 0], [1, 1]]}}
    pair = point([], name="Twin")
    pair["geometry"] = {"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}
    sites = read(collection(road, pair, {"type": "Feature", "geometry": None}))
    assert sites.names == ("Twin", "Twin") and sites.points.tolist() == [[2, 1], [4, 3]]
    assert sites.where(1) == "feature 2" and "no point: 2" in sites.notes[0]
    assert read(json.dumps(point([5, 6]))).points.tolist() == [[6, 5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lat,lon\n\nB,48,", 'row 3 "B": "lon" is empty'),
        ("lat,lon\n48,11\na,1\nb,2", "2 of 3 cannot be read"),
        ("Title\nlat,lon\nnan,11", 'row 3: "lat" must be degrees'),
        ("lat,lon\n48 E,11", 'row 2: "lat" must be degrees'),
        ("lat,lon\n-48 S,11", 'row 2: "lat" must be degrees'),
        ("lat;lon\n48.137.400;11", 'row 2: "lat" must be degrees'),
        ("lat,lon\n151.2,-33.9", "row 2: .* may be swapped"),
        ("name,x,y\nA,150,5,250,5", "row 2.* has 5 cells.* decimal comma"),
        ("x;y\n1.250;7", 'row 2: "x" is "1.250", which may mean 1250 or 1.250'),
        ('x,y\n7,"1,250"', 'row 2: "y" is "1,250", which may mean 1250 or 1.250'),
        ("x,y\n1e999,2", 'row 2: "x" must be a number'),
        ("lat,lon\n5330641,686215", "too large for degrees"),
        ("lat,Latitude,lon\n1,2,3", '"lat" and "Latitude" mean the same'),
        ('x,y,name\n1,2,"A\n3,4,B', "row 2 opens a quotation mark"),
        ("name,lat,where\nA,1,2", 'no column is headed as a position.* "name", "lat", "where"'),
        ("A,48.1,11.5", "no column is headed as a position"),
        ("lat,lon\n\n", "no rows below the header in row 1"),
        ("x,y\n1,2" + "," * 1000, "row 2 is too long"),
        (GEOJSON[:90], "line 1, column .* not valid JSON"),
        ('{"format": 1}', "not GeoJSON"),
        ('{"a":' + "[" * 100_000, "nests too deeply"),
        (collection(), "no points"),
        (collection(point([-33.9, 151.2])), "feature 1: .* may be swapped"),
        (collection(point([1, "a"])), "feature 1: .*latitude.* must be degrees"),
        (collection(point([1, 2]), crs={"properties": {"name": "EPSG:1"}}), "is not known"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_wrong_or_ambiguous_is_named(text, message, read):
    with pytest.raises(InputError, match=rf"sites\.csv: .*{message}"):
        read(text)


def test_other_files_are_told_apart(read):
    with pytest.raises(InputError, match="save it as XLSX or CSV"):
        read(b"\xd0\xcf\x11\xe0", "sites.xls")
    with pytest.raises(InputError, match="not a whole gzip file"):
        read(gzip.compress(CLEAN.encode())[:-9], "sites.csv.gz")


def test_size_limits(read, tmp_path):
    with pytest.raises(InputError, match="the limit is 1,500,000"):
        read("x,y\n" + "1,2\n" * tables.MAX_ROWS)
    with pytest.raises(InputError, match="the limit is 100,000"):
        read(json.dumps({"type": "MultiPoint", "coordinates": [[1, 2]] * 100_001}))
    with pytest.raises(InputError, match="64 MiB"):
        read(GEOJSON + " " * MAX_TREE_BYTES)
    with pytest.raises(InputError, match="128 MiB"):
        read(gzip.compress(b"0" * 2**20) * 129, "sites.csv.gz")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="128 MiB"):
        open_table(tmp_path / "huge.csv")


SCENARIO = bundled("setting1-mi60", {"geo.origin_deg": [-33.7, -70.4]})
SCRAPS = st.binary(max_size=3) | st.sampled_from(
    [scrap.encode() for scrap in (*'",;\n\r\0{}[]-.°', "1e308", "null", "NaN", "9" * 5000)]
)
JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=4), inner),
    max_leaves=4,
)


def sound_or_refused(path, raw):
    path.write_bytes(raw)
    with suppress(InputError):
        sites = read_sites(open_table(path))
        assert len(sites.points) == len(sites.names) == len(sites.numbers) > 0
        assert place_sites(sites, SCENARIO, SiteFilter()).scenario.uavs == SCENARIO.uavs


@settings(max_examples=400)
@given(
    st.sampled_from([*SPELLINGS.values(), CELL, "x;y;z\n1.250,5;20;3\n5;6;7"]),
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 9), SCRAPS), min_size=1, max_size=3),
)
def test_a_damaged_file_gives_sound_sites_or_a_message(tmp_path_factory, content, cuts):
    raw = content.encode() if isinstance(content, str) else content
    for at, length, scrap in cuts:
        at %= len(raw) + 1
        raw = raw[:at] + scrap + raw[at + length :]
    sound_or_refused(tmp_path_factory.getbasetemp() / "damaged.csv", raw)


@settings(max_examples=200)
@given(st.integers(0, 9), JSON_VALUES)
def test_any_value_anywhere_in_geojson_gives_sound_sites_or_a_message(tmp_path_factory, at, value):
    data = json.loads(GEOJSON)
    feature = data["features"][0]
    geometry, properties = feature["geometry"], feature["properties"]
    holder, key = [
        (data, "features"), (data, "crs"), (data["features"], 0), (feature, "geometry"),
        (feature, "properties"), (geometry, "type"), (geometry, "coordinates"),
        (geometry["coordinates"], 1), (properties, "Name"), (properties, "height_m"),
    ][at]  # fmt: skip
    holder[key] = value
    sound_or_refused(tmp_path_factory.getbasetemp() / "odd.json", json.dumps(data).encode())
