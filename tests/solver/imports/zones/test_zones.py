"""Importing no-fly zones, and telling them from sites and buildings."""

import json
from contextlib import suppress

import numpy as np
import pytest
import shapely
from cases import ROOT
from hypothesis import given, settings
from hypothesis import strategies as st

from skyslot.solver import InputError, load_scenario
from skyslot.solver.geo.projection import Projection
from skyslot.solver.imports.buildings.placing import BuildingFilter, place_buildings
from skyslot.solver.imports.kinds import kind_of
from skyslot.solver.imports.outlines import read_outlines
from skyslot.solver.imports.zones.placing import ZoneFilter, place_zones

INPUTS = ROOT / "tests" / "inputs"
SCENARIO = load_scenario(INPUTS / "north.toml")
SQUARE_M = [(100, 100), (200, 100), (200, 200), (100, 200), (100, 100)]


def lon_lat(points_m):
    return Projection(SCENARIO.geo.origin_deg).to_degrees(points_m)[..., ::-1].tolist()


SQUARE = {"type": "Polygon", "coordinates": [lon_lat(SQUARE_M)]}


def area(properties=None, geometry=SQUARE):
    return {"type": "Feature", "properties": properties, "geometry": geometry}


def ed269(upper=120, reference="AGL", unit="M", lower=0, **zone):
    volume = {
        "uomDimensions": unit, "lowerLimit": lower, "lowerVerticalReference": "AGL",
        "upperLimit": upper, "upperVerticalReference": reference, "horizontalProjection": SQUARE,
    }  # fmt: skip
    return {"UASZoneList": [{"identifier": "Z", "geometry": [volume], **zone}]}


def kml(mode, extrude=1):
    corners = " ".join(f"{lon},{lat},90" for lon, lat in lon_lat(SQUARE_M))
    return (
        f"<kml><Placemark><Polygon><extrude>{extrude}</extrude><altitudeMode>{mode}</altitudeMode>"
        f"<outerBoundaryIs><LinearRing><coordinates>{corners}</coordinates></LinearRing>"
        "</outerBoundaryIs></Polygon></Placemark></kml>"
    )


@pytest.fixture
def written(tmp_path):
    def written(data):
        (tmp_path / "areas").write_text(data if isinstance(data, str) else json.dumps(data))
        return tmp_path / "areas"

    return written


@pytest.fixture
def place(written):
    def place(data, scenario=SCENARIO, keep=False, **choices):
        return place_zones(read_outlines(written(data)), scenario, ZoneFilter(**choices), keep)

    return place


@pytest.mark.parametrize(
    ("data", "top", "says"),
    [
        (ed269(400, unit="FT"), 121.92, ""),
        (ed269(600, "AMSL"), None, "counts from the sea"),
        (ed269(None), None, "no top"),
        (ed269(lower=50), 120, "down to the ground"),
        (ed269(applicability=[{"permanent": "NO"}]), 120, "always active"),
        (ed269(restriction="REQ_AUTHORISATION"), 120, "taken as closed"),
        (
            area({}, SQUARE | {"layer": {"upper": 100, "upperReference": "AGL", "uom": "ft"}}),
            30.48,
            "",
        ),
        (
            area({"upperLimit": {"value": 65, "unit": "FL", "referenceDatum": "STD"}}),
            None,
            "no top",
        ),
        (area({"upperLimit": {"value": 900, "unit": 1, "referenceDatum": 1}}), None, "no top"),
        (area({"UPPER_VAL": 500, "UPPER_UOM": "FT", "UPPER_CODE": "MSL"}), None, "the sea"),
        (area({"upper": "1,000 ft AGL", "lower": "GND"}), 304.8, ""),
        (area({"height_ft": 100}), 30.48, ""),
        (area({"height": 100}), 100, "taken as metres"),
        (area({"height": 0}), None, "no top"),
        (area({"CEILING": 100}), None, "unclear"),
        (kml("relativeToGround"), 90, ""),
        (kml("relativeToGround", extrude=0), None, ""),
        (kml("absolute"), None, ""),
    ],
)
def test_a_doubtful_height_errs_on_the_safe_side(data, top, says, place):
    (zone,) = (placed := place(data)).zones
    assert zone.height_m == top and shapely.Polygon(zone.polygon_m).area == pytest.approx(1e4)
    assert says in " ".join(placed.notes) and (says or not placed.notes)


def test_the_grounds_elevation_gives_a_top_from_the_sea(place):
    assert place(ed269(600, "AMSL"), ground_m=510).zones[0].height_m == 90


@pytest.mark.parametrize(("floor", "kept"), [("{} AGL", True), ("{} m AGL", False)])
def test_a_floor_with_no_unit_is_in_feet_which_is_the_lower_reading(floor, kept, place):
    highest_m = max(uav.altitude_m for uav in SCENARIO.uavs)
    circle = {"type": "Point", "coordinates": lon_lat((0, 0)), "extent": {"radius": 20}}
    high = area({"name": "High", "lower": floor.format(round(3.2 * highest_m))})
    zones = place([high, area({"name": "Low"}, circle)]).zones
    assert ("High" in [zone.name for zone in zones]) == kept


def test_what_is_left_out_is_named(place):
    circle = {"type": "Point", "coordinates": lon_lat((3000, 0)), "extent": {"radius": 2600}}
    far = {"type": "Polygon", "coordinates": [lon_lat(np.add(SQUARE_M, 9000))]}
    placed = place([
        area({"name": [{"text": "Airport", "lang": "en"}]}, circle),
        area({"name": "Free", "type": "NO_RESTRICTION"}),
        area({"name": "High", "lower": "300 m AGL"}),
        area({"name": "Far"}, far),
        area({"name": "Pin"}, {"type": "Point", "coordinates": lon_lat((0, 0))}),
    ])  # fmt: skip
    assert [(zone.name, zone.radius_m) for zone in placed.zones] == [("Airport", 2600)]
    assert all(f'"{name}"' in " ".join(placed.notes) for name in ("Free", "High", "Far"))
    assert "Left open" in placed.warnings[1] and '"Pin"' in placed.warnings[1]
    assert "end point of UAV 1 is 100 m inside" in placed.warnings[0]
    assert len(place(area(), placed.scenario, keep=True).scenario.no_fly_zones) == 2


def lat_lon(points_m):
    return np.array(lon_lat(points_m))[..., ::-1].tolist()


FIELD_M = [(-100, -300), (700, -300), (700, 300), (-100, 300)]
FIELD = {"inclusion": True, "polygon": lat_lon(FIELD_M)}
ROUND = {"inclusion": True, "circle": {"center": lat_lon((250, 0)), "radius": 400}}
FIELD_AREA = {"type": "Polygon", "coordinates": [lon_lat(FIELD_M)]}


def plan(station="QGroundControl", **fence):
    return {"fileType": "Plan", "groundStation": station, "geoFence": fence}


@pytest.mark.parametrize(
    ("data", "open_m", "closed_m"),
    [
        (plan(polygons=[FIELD]), [(699, 299), (-99, 0)], [(701, 0), (0, -301)]),
        (plan("Skyslot", polygons=[FIELD]), [(699, 299)], [(701, 0)]),
        (plan(polygon=FIELD["polygon"]), [(699, 299)], [(701, 0)]),
        (plan(circles=[ROUND]), [(649, 0), (250, 399)], [(650.1, 0), (530, 286)]),
        (plan(polygons=[FIELD], circles=[ROUND]), [(250, 299)], [(250, 301), (690, 0)]),
        (plan(polygons=[FIELD | {"polygon": lat_lon(np.add(FIELD_M, 3e5))}]), [], [(0, 0)]),
        (area({"inclusion": True, "upper": 50, "lower": "900 m AGL"}, FIELD_AREA), [(0, 0)], []),
    ],
)
def test_all_that_is_outside_a_fence_to_stay_inside_is_closed(data, open_m, closed_m, place):
    zones = (placed := place(data)).zones
    closed = shapely.union_all([shapely.Polygon(zone.polygon_m) for zone in zones])
    assert closed.covers(shapely.multipoints([*closed_m, (-9e4, 9e4)]))
    assert not any(closed.covers(shapely.Point(point)) for point in open_m)
    assert {zone.height_m for zone in zones} == {None}
    assert "Closed on the outside" in " ".join(placed.notes)
    assert ("above its top" in " ".join(placed.warnings)) == ("properties" in data)


@pytest.mark.parametrize("radius_m", [60, 5000])
def test_a_long_ring_only_grows(radius_m, place):
    angles = np.linspace(0, 2 * np.pi, 1500)
    ring = radius_m * (1 + 0.02 * np.sin(20 * angles)) * np.exp(1j * angles)
    ring = np.stack([ring.real, ring.imag + 1.2 * radius_m], -1)
    zones = place(area({}, {"type": "Polygon", "coordinates": [lon_lat(ring)]}), margin_m=9e3).zones
    made = shapely.union_all([shapely.Polygon(zone.polygon_m) for zone in zones])
    assert made.covers(shapely.Polygon(ring)) and made.area < 1.03 * shapely.Polygon(ring).area


def test_buildings_come_from_overpass_and_kml(written):
    hole = [(140, 140), (160, 140), (160, 160), (140, 160), (140, 140)]
    members = [
        {"type": "way", "ref": 1, "role": role, "geometry": [{"lon": x, "lat": y} for x, y in line]}
        for role, points in (("outer", SQUARE_M[:3]), ("outer", SQUARE_M[:1:-1]), ("inner", hole))
        for line in [lon_lat(points)]
    ]
    relation = {"type": "relation", "members": members, "tags": {"building": "yes", "height": 90}}
    for data, area_m2 in (({"elements": [relation]}, 9600), (kml("relativeToGround"), 1e4)):
        made = place_buildings(read_outlines(written(data)), SCENARIO, BuildingFilter()).scenario
        covered = shapely.union_all([shapely.Polygon(each.polygon_m) for each in made.buildings])
        assert covered.area == pytest.approx(area_m2) and made.buildings[0].height_m == 90
    assert kind_of(written({"elements": [relation]})) == "buildings"


def slots(data):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        yield from slots(value) if isinstance(value, dict | list) else ()


@settings(max_examples=150, deadline=None)
@given(
    st.sampled_from(["ed269.json", "fence.plan", "overpass.json", "nad83.geojson"]),
    st.integers(0, 99),
    st.sampled_from([None, True, -1, 1e308, 10**400, float("nan"), "", "x", [], [[]], {}, [{}]]),
)
def test_any_value_anywhere_gives_zones_or_a_message(tmp_path_factory, name, at, value):
    places = list(slots(data := json.loads((INPUTS / name).read_text("utf-8"))))
    holder, key = places[at % len(places)]
    holder[key] = value
    (path := tmp_path_factory.getbasetemp() / "odd.json").write_text(json.dumps(data))
    with suppress(InputError):
        assert kind_of(path) in ("sites", "zones", "buildings")
        assert place_zones(read_outlines(path), SCENARIO, ZoneFilter()).zones


def test_a_files_kind_is_told_by_its_content():
    for name, case in json.loads((INPUTS / "expected.json").read_text("utf-8")).items():
        if case["command"].startswith("import") and "--encoding" not in case["flags"]:
            assert f"import-{kind_of(INPUTS / name)}" == case["command"]
