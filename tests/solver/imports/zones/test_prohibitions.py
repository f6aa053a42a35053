"""No closed airspace is opened, and Skyslot's own exports come back the same."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from cases import made, uniform_plan
from pyproj import Geod, Transformer

from skyslot.solver import InputError, Options, Result
from skyslot.solver.exports.flight_files import write_flight_files
from skyslot.solver.geo.projection import Projection
from skyslot.solver.imports.buildings.placing import BuildingFilter, place_buildings
from skyslot.solver.imports.outlines import read_outlines
from skyslot.solver.imports.sites.placing import SiteFilter, place_sites
from skyslot.solver.imports.sites.reading import open_table, read_sites
from skyslot.solver.imports.zones.placing import ZoneFilter, place_zones
from skyslot.solver.model.airspace import clearance
from skyslot.solver.scenario.objects import BaseStation, Building, NoFlyZone

ORIGIN = 48.1, 11.5


def mission(origin=ORIGIN):
    return made([(200, 50)], [((0, 0), (500, 0))], {"geo.origin_deg": origin})


def area(shape_m, fields=None, origin=ORIGIN):
    shape = shapely.transform(shape_m, lambda xy: Projection(origin).to_degrees(xy)[:, ::-1])
    return in_degrees(shape, fields)


def in_degrees(shape, fields=None):
    return {"type": "Feature", "properties": fields, "geometry": shape.__geo_interface__}


@pytest.fixture
def place(tmp_path):
    def place(data, origin=ORIGIN, choices=None, crs=None, **selection):
        (path := tmp_path / "zones").write_text(data if isinstance(data, str) else json.dumps(data))
        areas = read_outlines(path, "zones", choices, crs=crs)
        return place_zones(areas, mission(origin), ZoneFilter(**selection))

    return place


def closed(placed, *points_m):
    points = np.c_[points_m, np.full(len(points_m), 80)]
    return np.any([clearance(zone, points, points) < 0 for zone in placed.zones], 0).tolist()


def across(point_deg, origin=ORIGIN):
    """Points 5 cm to the south of this one, and as far to the north, and 3 m to the north."""
    return Projection(origin).to_metres(point_deg) + np.array([(0, -0.05), (0, 0.05), (0, 3)])


@pytest.mark.parametrize("origin", [ORIGIN, (-33.9, 151.2), (-16.8, 179.5), (78.2, 15.6)])
@pytest.mark.parametrize("half_width_deg", [180, 360])
def test_a_ban_on_the_world_but_for_a_hole(origin, half_width_deg, place):
    hole = area(shapely.box(-300, -300, 800, 150), origin=origin)["geometry"]["coordinates"]
    world = shapely.box(-half_width_deg, -90, half_width_deg, 90).exterior
    placed = place(in_degrees(shapely.Polygon(world, hole)), origin)
    assert closed(placed, (250, 140), (250, 151), (-9e4, 0), (9e4, 0)) == [False, True, True, True]


def test_a_point_or_a_line_beside_an_area_is_not_lost(place):
    yard = shapely.box(200, 100, 300, 180)
    others = shapely.Point(400, 200), shapely.LineString([(0, 300), (99, 300)])
    mixed = shapely.GeometryCollection([yard, *others])
    assert all(closed(place(area(mixed, {"radius": 30})), (250, 150), (420, 200), (50, 320)))
    assert "Left open" in place(area(mixed)).warnings[0]
    labelled = place(area(shapely.GeometryCollection([yard, yard.centroid])))
    assert len(labelled.zones) == 1 and not labelled.warnings


def test_a_zone_across_180_degrees_is_not_a_belt_round_the_world(place):
    origin = -16.8, 179.999
    placed = place(area(shapely.box(0, 100, 900, 300), origin=origin), origin)
    assert closed(placed, (50, 200), (800, 200), (-50, 200)) == [True, True, False]


def test_a_long_edge_is_straight_in_the_files_own_coordinates(place):
    south = place(in_degrees(shapely.box(11.1, 47.9, 11.9, 48.098)))
    assert closed(south, *across((48.098, 11.5))[::2]) == [True, False]
    north = shapely.box(11.1, 48.102, 11.9, 48.3)
    assert closed(place(in_degrees(north)), *across((48.102, 11.5))[1:]) == [True, True]
    mercator = Transformer.from_crs(4326, 3857, always_xy=True).transform
    on_grid = shapely.transform(north, mercator, interleaved=False)
    assert closed(place(in_degrees(on_grid), crs="3857"), *across((48.102, 11.5))[1:]) == [True] * 2


@pytest.mark.parametrize(("fields", "radius_m"), [
    ({"buffer_km": 0.125}, 125), ({"Bufferzone": "1,500 m"}, 1500), ({"Radius (ft)": 500}, 152.4),
    ({"rayon": "0,2 km"}, 200), ({"radius": "1.852 km"}, 1852), ({"radius_nm": 0.1}, 185.2),
    ({"radius": 500, "radius_unit": "ft"}, 152.4),
])  # fmt: skip
def test_a_points_buffer(fields, radius_m, place):
    (zone,) = place(area(shapely.Point(250, 300), fields)).zones
    assert (zone.center_m, zone.radius_m) == ((250, 300), radius_m)


def test_lines_and_areas_grow_by_their_buffers(place):
    for shape in shapely.LineString([(0, 200), (400, 200)]), shapely.box(0, 200, 400, 300):
        placed = place(area(shape, {"buffer": 50}))
        assert closed(placed, (200, 150.1), (-35.3, 164.7), (200, 149)) == [True, True, False]


def test_the_user_may_give_a_radius(place):
    point = area(shapely.Point(250, 300), {"R1": 70})
    with pytest.raises(InputError, match="no radius") as refusal:
        place(point)
    assert refusal.value.key == "radius_m"
    assert place(point, radius_m=40).zones[0].radius_m == 40
    assert place(point, choices={"radius": "R1"}).zones[0].radius_m == 70
    (zone,) = place("name,lat,lon,radius_m\nMast,48.103,11.5,90").zones
    assert (zone.name, zone.radius_m) == ("Mast", 90)


def test_a_ceiling_opens_a_cell_only_in_a_grid(place):
    cells = [
        area(shapely.box(100 * at, 100, 100 * at + 100, 200), {"CEILING": feet})
        for at, feet in enumerate([0, 200, 300])
    ]
    assert closed(place(cells), (50, 150), (100, 150), (150, 150), (250, 150)) == [1, 1, 1, 0]
    assert closed(place(cells[1:]), (150, 150), (250, 150)) == [True, False]
    bans = [cells[2], area(shapely.box(0, 300, 50, 350), {"CEILING": 100})]
    assert closed(place(bans), (250, 150)) == [True]
    assert closed(place(bans, choices={"ceiling": "CEILING"}), (250, 150)) == [False]


OPENAIR = """* A comment
AC CTR
AN Fan
AL SFC
AH 1000F AGL
SP 0,1,0,0,255
V X=48:06:30N 011:30:00E
DP 48:06.5 N 011:30.0 E
{}

AC Q
AN Round * a remark
AL 0
AH 2500 MSL
V X=48:05:30 N, 011:30:00 E
DC 0.25
AC C
AN Upper
AL FL100
AH FL195
V X=48:06:00 N 011:30:00 E
DC 9
AC P
AN Broken
DP 48:06:xx N 011:30:00 E
"""


@pytest.mark.parametrize(("arc", "quarters"), [
    ("DA 0.25,90,180", 1),
    ("V D=-\nDA 0.25,90,180", 3),
    ("DB 48:06:30 N 011:30:22.383 E, 48:06:15.01 N 011:30:00 E", 1),
])  # fmt: skip
def test_openair(arc, quarters, place):
    placed = place(OPENAIR.format(arc), ground_m=520, margin_m=2000)
    fan, circle = placed.zones
    area_m2 = quarters * math.pi * 463**2 / 4
    assert shapely.Polygon(fan.polygon_m).area == pytest.approx(area_m2, rel=0.002)
    assert (fan.height_m, circle.name, circle.radius_m) == (304.8, "Round", 463)
    assert circle.height_m == 762 - 520
    assert '"Upper"' in " ".join(placed.notes) and '"Broken"' in placed.warnings[0]


def test_an_openair_edge_covers_its_parallel_and_its_great_circle(place):
    corners = ["48:06 N 011:06 E", "48:06 N 011:54 E", "48:00 N 011:54 E", "48:00 N 011:06 E"]
    placed = place("AC R\n" + "\n".join(f"DP {corner}" for corner in corners))
    ((lon, lat),) = Geod(ellps="WGS84").npts(11.1, 48.1, 11.9, 48.1, 1)
    assert closed(placed, across((lat, lon))[0], across((48, 11.5))[1]) == [True, True]


@pytest.mark.parametrize("kind", ["kml", "plan"])
def test_an_export_comes_back_the_same(kind, tmp_path):
    corners = (-2000.0, 300.0), (3000.0, 300.0), (100.0, 900.5)
    scenario = replace(
        mission(),
        base_stations=tuple(
            BaseStation(name=name, position_m=(x, 50), height_m=95.125, facing_deg=(0, 6))
            for name, x in (("A", 100), ("B", 300))
        ),
        no_fly_zones=(
            NoFlyZone(name="Round", center_m=(60.25, -100), radius_m=30.5),
            NoFlyZone(name="Wide", polygon_m=corners, height_m=120.125),
        ),
        buildings=(Building(name="Hut", polygon_m=((0, 90), (9, 90), (9, 99)), height_m=20),),
    )
    result = Result(scenario=scenario, plan=uniform_plan(scenario), options=Options(),
                    status="converged", history=())  # fmt: skip
    (path,), _ = write_flight_files(result, kind, tmp_path)
    zones = place_zones(read_outlines(path), mission(), ZoneFilter()).zones
    circle, polygon = sorted(zones, key=lambda zone: zone.name)
    slack_m = 0.02 if kind == "plan" else 0  # it has seven decimals of a degree
    assert circle.center_m == pytest.approx((60.25, -100), abs=slack_m)
    assert replace(circle, center_m=(60.25, -100)) == scenario.no_fly_zones[0]
    assert np.array(sorted(polygon.polygon_m)) == pytest.approx(
        np.array(sorted(corners)), abs=slack_m
    )
    assert (polygon.name, polygon.height_m) == ("Wide", 120.125)
    if kind == "kml":
        sites = place_sites(read_sites(open_table(path)), mission(), SiteFilter())
        assert sites.scenario.base_stations == scenario.base_stations
        pin = "<Placemark><name>Mine</name><Point><coordinates>11.5,48.102</coordinates></Point>"
        path.write_text(path.read_text().replace("</Document>", f"{pin}</Placemark></Document>"))
        assert len(place_zones(read_outlines(path), mission(), ZoneFilter(radius_m=9)).zones) == 3
        footprints = read_outlines(path, "buildings")
        (hut,) = place_buildings(footprints, mission(), BuildingFilter()).scenario.buildings
        assert (hut.name, hut.height_m, len(hut.polygon_m)) == ("Hut", 20, 3)
