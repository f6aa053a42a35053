import numpy as np
import pytest
from cases import bundled
from pyproj import Proj

from skyslot.solver import InputError, with_values
from skyslot.solver.imports.area import centring_origin
from skyslot.solver.imports.sites.placing import SiteFilter, place_sites
from skyslot.solver.imports.sites.reading import read_sites
from skyslot.solver.imports.sites.tables import site_table

ORIGIN = (-16.8, 179.999)  # the mission's area, x 0 to 500 and y −200 to 200, spans 180°
GRID = Proj(proj="aeqd", lat_0=ORIGIN[0], lon_0=ORIGIN[1], ellps="WGS84")
SCENARIO = bundled("setting1-mi60", {"geo.origin_deg": ORIGIN})


def cells(*points_m):
    places = (GRID(*point, inverse=True) for point in points_m)
    return "\n".join(
        f"LTE,542,1,7,{100 + n},0,{lon:.8f},{lat:.8f},1000,5,1,0,0,0"
        for n, (lon, lat) in enumerate(places)
    )


def place(text, scenario=SCENARIO, **selection):
    return place_sites(read_sites(site_table(text)), scenario, SiteFilter(**selection))


def column(placed, field):
    return [getattr(station, field) for station in placed.scenario.base_stations]


def positions(placed):
    return [tuple(np.round(point, 2)) for point in column(placed, "position_m")]


def test_only_the_stations_change():
    placed = place("name,x,y,height\n<b>x</b>,1.5,2,25\n,9000,4,\nBS 2,5,6,0")
    assert column(placed, "name") == ["<b>x</b>", "BS 2 (2)", "BS 2"]
    assert column(placed, "position_m") == [(1.5, 2), (9000, 4), (5, 6)]
    assert column(placed, "height_m") == [25, 0, 0]
    assert placed.notes == ("No height was read for 1 of 3 BSs; they get 0 m.",)
    assert vars(placed.scenario) | {"base_stations": 0} == vars(SCENARIO) | {"base_stations": 0}
    assert column(place("x,y,h\n1,2,\n3,4,9", height_m=30), "height_m") == [30, 9]


def test_cells_are_cut_to_the_area_and_merged_into_masts():
    text = cells((400, 300), (-499, 0), (406, 300), (1001, 0), (403, 309), (9e5, 0), (400, 340))
    placed = place(text)
    assert positions(placed) == [(403, 303), (-499, 0), (400, 340)]
    assert column(placed, "name") == ["Cell 100", "Cell 101", "Cell 106"]
    assert placed.sources == ("row 1 and 2 more", "row 2", "row 7")
    assert "2 of 7 entries lie more than 500 m" in placed.notes[0]
    assert "5 were merged into 3" in placed.notes[1]
    assert len(positions(place(text, margin_m=600, merge_m=0))) == 6
    longer = with_values(SCENARIO, {"mission.duration_s": 80})
    assert (1001, 0) in positions(place(text, longer))


def test_a_street_of_masts_does_not_chain_into_one():
    assert len(positions(place(cells(*((0, 300 + 20 * n) for n in range(6)))))) == 3


def test_a_plain_list_merges_only_what_is_the_same():
    placed = place("name,x,y,h\nA,1,1,20\nA,1,1,20\nB,1,1,30\nC,2,1,20")
    assert column(placed, "name") == ["A", "B", "C"]


def test_too_many_sites_need_a_choice():
    text = "x,y\n" + "\n".join(f"250,{1500 - n}" for n in range(1001))
    with pytest.raises(InputError, match="more than the 1,000 BSs"):
        place(text)
    assert positions(place(text, nearest=2)) == [(250, 501), (250, 500)]
    assert len(positions(place(text, nearest=600))) == 600


def test_antennas_above_the_uavs_are_kept():
    placed = place("x,y,h\n1,200,20\n3,400,140\n5,600,540")
    assert [each.height_m for each in placed.scenario.base_stations] == [20, 140, 540]
    assert "the lowest that any UAV flies: 2 (row 3, row 4)" in " ".join(placed.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n11.6,48.1", "in row 2.* seem to be swapped"),
        ("lat,lon\n40,-3", "no site is near.*origin_deg"),
        ("easting,northing\n691000,5334000", "national grid.*EPSG:32632"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_placed_is_named(text, message):
    with pytest.raises(InputError, match=message):
        place(text, with_values(SCENARIO, {"geo.origin_deg": [48.1, 11.6]}))


def test_degrees_need_an_origin_and_one_is_suggested():
    bare, text = bundled("setting1-mi60"), cells((-300, 50), (0, 0), (900, -50))
    with pytest.raises(InputError, match=r"no geo\.origin_deg"):
        place(text, bare)
    origin = centring_origin(read_sites(site_table(text)).points, bare)
    placed = place(text, with_values(bare, {"geo.origin_deg": origin}), margin_m=1000)
    assert positions(placed)[1] == pytest.approx((250, 0), abs=1)


@pytest.mark.parametrize(
    "text",
    ["lat;lon\n48.1 N;11.6 O", "lat;lon;E/O\n48.1;11.6;O", "position\n48°6'N 11°36'O"],
)
@pytest.mark.parametrize("longitude", [11.6, -11.6])
def test_o_is_west_or_east_as_the_mission_has_it(text, longitude):
    scenario = with_values(SCENARIO, {"geo.origin_deg": [48.1, longitude]})
    assert positions(place(text, scenario)) == [(0, 0)]
