"""Site lists as regulators, operators and map programs write them."""

import io
import json
import sqlite3
import zipfile

import numpy as np
import openpyxl
import pytest
import shapefile
import shapely
from cases import ROOT
from pyproj import CRS

from skyslot.solver import InputError, load_scenario
from skyslot.solver.imports.sites.placing import SiteFilter, place_sites
from skyslot.solver.imports.sites.reading import open_table, read_sites

NORTH, SOUTH = (load_scenario(ROOT / "tests/inputs" / f"{n}.toml") for n in ("north", "south"))
LAT, LON, GRID = 48.101799, 11.501343, (686215.2, 5330641.3)  # each is (100, 200) on the map
AT = f"{LAT},{LON}"


def zipped(members):
    with zipfile.ZipFile(raw := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return raw.getvalue()


def kml(inside="", z="", mode="clampToGround"):
    point = f"<altitudeMode>{mode}</altitudeMode><coordinates>\n{LON}, {LAT}{z} </coordinates>"
    return f"<kml><Placemark><name>A</name>{inside}<Point>{point}</Point></Placemark></kml>"


def geojson(coordinates, properties=None, **members):
    geometry = {"type": "Point", "coordinates": coordinates}
    return json.dumps({"type": "Feature", "geometry": geometry, "properties": properties} | members)


def workbook(*rows):
    book = openpyxl.Workbook()
    book.active.append(["Read me", "first"])
    sheet = book.create_sheet("Sites")
    for row in rows:
        sheet.append(row)
    book.save(raw := io.BytesIO())
    return raw.getvalue()


def shapes():
    parts = {name: io.BytesIO() for name in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts) as writer:
        writer.field("ANT_HT", "N")
        writer.point(*GRID)
        writer.record(22)
    members = {f"a.{name}": part.getvalue() for name, part in parts.items()}
    return zipped(members | {"a.prj": CRS(25832).to_wkt("WKT1_ESRI")})


def geopackage():
    base = sqlite3.connect(":memory:")
    for table, names, row in (
        ("gpkg_geometry_columns", "table_name, column_name, srs_id", ("masts", "geom", 1)),
        ("gpkg_spatial_ref_sys", "srs_id, definition", (1, CRS(25832).to_wkt())),
        ("masts", "geom, height", (b"GP\0\1\1\0\0\0" + shapely.Point(GRID).wkb, 22)),
    ):
        base.execute(f"CREATE TABLE {table} ({names})")
        base.execute(f"INSERT INTO {table} VALUES ({','.join('?' * len(row))})", row)
    base.commit()
    return base.serialize()


@pytest.fixture
def place(tmp_path):
    def place(content, scenario=NORTH, columns=None, crs=None, **selection):
        (path := tmp_path / "list").write_bytes(
            content.encode() if type(content) is str else content
        )
        sites = read_sites(open_table(path), True, columns, crs)
        return place_sites(sites, scenario, SiteFilter(**selection))

    return place


def check(placed):
    (station,) = placed.scenario.base_stations
    assert (*station.position_m, station.height_m) == pytest.approx((100, 200, 22), abs=0.3)
    assert station.facing_deg is None


LISTS = {
    "antenna before mast": f"LATITUDE,LONGITUDE,SITE_ELEV,STRUCT_HT,TX_ANT_HT\n{AT},510,40,22",
    "ground is no height": f"lat,lon,Ground height,Height above sea level,AGL\n{AT},510,532,22",
    "look-alikes": f"lat,lon,H-pol,Azimuth BW,min_height,height,range_unit\n{AT},1,65,3,22,km",
    "exponents": "lat;min;sec;lon;min;sec;h\n4,8E+01;6,0E+00;6,475;11;30;4,835;22",
    "FCC": "LAT_DEG|LAT_MIN|LAT_SEC|LAT_DIR|LON_DEG|LON_MIN|LON_SEC|LON_DIR|STRUCHT\n"
    "48|6|6.48|N|11|30|4.83|E|22",
    "letters for parts": "lat_d,lat_m,lat_s,lon_d,lon_m,lon_s,h\n48,6,6.48,11,30,4.83,22",
    "decimal minutes": "lat;min;lon;min;h\n48;6,108;11;30,0806;22",
    "two header rows": "Latitude,,,Longitude,,,Height\nDeg,Min,Sec,Deg,Min,Sec,ft\n"
    "48,6,6.48,11,30,4.83,72.2",
    "both forms": f"lat_deg,lat_min,lon_deg,lon_min,Latitude,Longitude,h\n48,6,11,30,{AT},22",
    "French": f"Latitude,Longitude,SUP_NM_HAUT,AER_NB_ALT_BAS\n{AT},40,22",
    "German": f"Geografische Breite,Geografische Länge,Antennenhöhe ü. G.\n{AT},22",
    "compounds": f"lat,lon,Geländeoberhöhe,Bauwerkshöhe\n{AT},51,22",
    "Polish": f"Szerokość geograficzna,Długość geograficzna,Wysokość anteny [m]\n{AT},22",
    "Russian": f"Широта,Долгота,Высота подвеса (м)\n{AT},22",
    "Japanese": f"緯度,経度,標高,アンテナ高\n{AT},510,22",
    "Korean": f"위도,경도,안테나 높이\n{AT},22",
    "Chinese": f"基站纬度,基站经度,天线挂高(米)\n{AT},22",
    "feet in the cell": f"lat,lon,height\n{AT},72.2 ft",
    "feet and inches": f"lat\tlon\theight\n{LAT}\t{LON}\t72'2\"",
    "feet run in": f"lat,lon,HEIGHTFT\n{AT},72.2",
    "bare unit": f"lat,lon,height,UOM\n{AT},72.2,Feet",
    "packed": "lat,lon,h\n480606.48N,0113004.83E,22",
    "parts in one cell": "Lat (d m s),Lon (deg min sec),h\n48 6 6.48,11 30 4.83,22",
    "hyphens": "lat,lon,h\n48-06-06.48N,11d30m04.83s,22",
    "WKT": f"WKT,height\nPOINT ({LON} {LAT}),22",
    "pair, east first": f'Location,height\n"({LON}, {LAT})",22',
    "pair with letters": "GPS;height\n48°06'06.48\"N 11°30'04.83\"E;22",
    "pair with commas": "Koordinaten;Höhe\n48,101799 11,501343;22",
    "QGIS": f"X,Y,height\n{LON},{LAT},22",
    "spaces": f"name lat lon height\nA   {LAT}  {LON} 22",
    "system in a column": f"x,y,EPSG,h\n{GRID[0]},{GRID[1]},25832,22",
    "records": json.dumps([{"lat": LAT, "lng": LON, "height": 22}]),
    "GeoJSON on a grid": geojson(GRID, {"h": 22}, crs={"properties": {"name": "EPSG:25832"}}),
    "KML data": kml('<ExtendedData><Data name="h"><value>22</value></Data></ExtendedData>', ",9"),
    "KML text": kml("<description><![CDATA[<b>Height:</b> 22 m<br>Owner: X]]></description>"),
    "KMZ": zipped({"doc.kml": kml(z=",22", mode="relativeToGround"), "a.png": b"\0"}),
    "OSM": f'<osm><node id="1" lat="{LAT}" lon="{LON}"><tag k="height" v="22"/></node></osm>',
    "Overpass centre": json.dumps(
        {"elements": [{"type": "way", "center": {"lat": LAT, "lon": LON}, "tags": {"h": "22"}}]}
    ),
    "second sheet": workbook(["Masts"], [], ["Lat", "Lon", "Height"], [LAT, LON, 22.125]),
    "shapefile": shapes(),
    "GeoPackage": geopackage(),
}


@pytest.mark.parametrize("kind", LISTS)
def test_every_list_gives_the_same_mast(kind, place):
    check(place(LISTS[kind]))


@pytest.mark.parametrize(
    "text",
    [
        "lat,lat_ref,lon,lon_ref,h\n33.448197,South,70.658924,West,22",
        "Latitude (°S),Longitud Oeste,h\n33.448197,70.658924,22",
        "lat,,lon,,h\n-33.448197,S,70.658924,w,22",
        "LatDeg,LatMin,LatSec,LonDeg,LonMin,LonSec,h\n-33,26,53.51,-70,39,32.13,22",
    ],
)
def test_hemispheres(text, place):
    check(place(text, SOUTH))


@pytest.mark.parametrize(
    "text",
    [
        geojson([LON, LAT, 0]),
        geojson([LON, LAT, 47]),
        kml(z=",47"),
        kml(z=",47", mode="absolute"),
        f"lat,lon,altitude\n{AT},530",
        f"lat,lon,height\n{AT},tall",
    ],
)
def test_what_is_no_height_above_the_ground_gives_way_to_the_users(text, place):
    check(place(text, height_m=22))


def test_the_user_corrects_columns_and_names_the_grid(place):
    check(place(f"lat,lon,height,P7\n{AT},40,22", columns={"height": "p7"}))
    check(place(f"A,{AT},22", columns={"lat": "2", "lon": "3", "height": "4"}))
    check(place(f"lat,lon,h,az\n{AT},22,5", columns={"bearing": "none"}))
    check(place(f"x,y,h\n{GRID[1]},{GRID[0]},22", crs="25832"))  # x is north in some countries
    with pytest.raises(InputError, match='no column "hh"; its headings are "lat"'):
        place(f"lat,lon\n{AT}", columns={"height": "hh"})


@pytest.mark.parametrize(
    "rows",
    [
        [["A", LAT, LON, 22, 30, 2, 4], [None] * 4 + [150, 1, 5]],
        [["A", LAT, LON, 22, "30/150", "2/1", "4/5"]],
        [["A", LAT, LON, 22, bearing, 6, None] for bearing in (30, 150, 30)],
    ],
)
def test_sectors_become_panels(rows, place):
    placed = place(workbook(["Site", "Lat", "Lon", "H", "Azimuth", "M-Tilt", "E-Tilt"], *rows))
    made = [(bs.name, bs.height_m, bs.facing_deg) for bs in placed.scenario.base_stations]
    assert made == [("A 30°", 22, (30, 6)), ("A 150°", 22, (150, 6))]


def test_bad_rows_are_left_out_by_name_and_names_may_repeat(place):
    good = "".join(f"Mast,48.10{n},11.5,20\n" for n in range(4))
    bad = "Lost,,,20\nNull,0,0,20\nTypo,84.1,11.5,20\nTall,48.1,11.51,999\nA, B,48.1,11.5,20"
    placed = place(f"name,lat,lon,height\n{good}{bad}")
    names = [station.name for station in placed.scenario.base_stations]
    assert names == ["Mast", "Mast (2)", "Mast (3)", "Mast (4)", "Tall"]
    assert np.all(
        [f'"{n}"' in " ".join(placed.notes) for n in ("Lost", "Null", "Typo", "Tall", "A")]
    )


def test_gpx_gives_its_waypoints_but_not_its_tracks_or_elevations(place):
    waypoint = f'<wpt lat="{LAT}" lon="{LON}"><ele>532</ele><name>A</name></wpt>'
    track = '<trk><trkseg><trkpt lat="48.1" lon="11.5"/></trkseg></trk>'
    space = "http://www.topografix.com/GPX/1/1"
    check(place(f'<gpx xmlns="{space}">{waypoint}{track}</gpx>', height_m=22))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE kml [<!ENTITY a "b">]>' + kml("&a;"), "XML entities"),
        (zipped({"doc.kml": " " * 129 * 2**20}), "128 MiB"),
        (zipped({"doc.kml": kml()})[:60], "not a whole zip"),
        (zipped({"a.csv": "", "b.csv": ""}), "several files"),
        (zipped({"xl/workbook.xml": ""}), "damaged"),
        (" \n", "it is empty"),
        (f"lat,lon,datum\n{AT},NAD27\n{AT},NAD83", "both"),
        (f"lat,ns,lon\n-{LAT},N,{LON}", "does not fit the hemisphere"),
    ],
    ids=lambda value: value if len(value) < 30 and type(value) is str else "",
)
def test_refusals(content, message, place):
    with pytest.raises(InputError, match=message):
        place(content)


def test_a_geopackage_with_a_damaged_schema_gets_a_message(place):
    with pytest.raises(InputError, match="it is damaged"):
        place(geopackage().replace(b"CREATE TABLE masts", b"CREATE \xffABLE masts"))
