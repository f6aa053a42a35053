"""A plan as KML: a timed track for each UAV, the stops, BSs, watch points, zones and buildings.

The import knows this file by the names of its folders, and reads what a shape cannot show from
its placemark's data.
"""

import html
from collections.abc import Callable
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
from numpy.typing import ArrayLike

from skyslot.solver.exports.tidy import STOP_COLUMNS, slot_times_s, stop_rows
from skyslot.solver.geo.projection import Projection
from skyslot.solver.model.airspace import Obstacle
from skyslot.solver.model.antenna import array_frame
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result

_NAMESPACES = {
    "xmlns": "http://www.opengis.net/kml/2.2",
    "xmlns:gx": "http://www.google.com/kml/ext/2.2",
}
_START = datetime(2000, 1, 1, 12)  # a plan has no date, but a track needs one
_CIRCLE_SIDES = 96
_STATION_COLOUR, _ZONE_COLOUR, _BUILDING_COLOUR = "#FFFFFF", "#D62728", "#A0A0A0"
_WATCH_COLOUR = "#F0E442"
_BORESIGHT_M = 40.0  # the length of the line that shows where a panel faces


def kml_text(
    result: Result, projection: Projection, colour: Callable[[int], str], notice: str
) -> str:
    """The whole document. `colour(k)` is the #RRGGBB of UAV k."""
    scenario = result.scenario
    flown_m = flown_points(result.scenario, result.plan)
    times_s = slot_times_s(result)
    root = Element("kml", _NAMESPACES)
    document = _add(root, "Document", name=scenario.name, description=notice)

    folder = _add(document, "Folder", name="UAVs")
    for k, uav in enumerate(scenario.uavs):
        _add_track(_placemark(folder, uav.name, colour(k)), projection, flown_m[:, k], times_s)

    folder = _add(document, "Folder", name="Base stations")
    for station in scenario.base_stations:
        (place,) = _places(projection, [station.position_m], station.height_m)
        mark = _placemark(folder, station.name, _STATION_COLOUR)
        _add(mark, "Point", extrude="1", altitudeMode="relativeToGround", coordinates=place)
        if station.facing_deg is not None:
            bearing, tilt = station.facing_deg
            _add_data(mark, bearing=bearing % 360 or 360, tilt=tilt)  # lists write 0 for none
            east, north, up = _BORESIGHT_M * array_frame(station.facing_deg)[2]
            ahead = np.add([station.position_m], (east, north))
            line = " ".join([place, *_places(projection, ahead, station.height_m + up)])
            mark = _placemark(folder, f"{station.name} boresight", _STATION_COLOUR)
            _add(mark, "LineString", altitudeMode="relativeToGround", coordinates=line)

    if stops := stop_rows(result):
        folder = _add(document, "Folder", name="Stops")
    for k, *values in stops:
        row = dict(zip(STOP_COLUMNS[1:], values, strict=True))
        title = f"{scenario.uavs[k].name}, stop {row['stop']}, at {row['arrival_s']:g} s"
        mark = _placemark(folder, title, colour(k))
        _add_data(mark, **row)
        altitude_m = flown_m[row["arrival_slot"] - 1, k, 2]
        (place,) = _places(projection, [(row["x_m"], row["y_m"])], altitude_m)
        _add(mark, "Point", extrude="1", altitudeMode="relativeToGround", coordinates=place)

    if scenario.watch_points:
        folder = _add(document, "Folder", name="Watch points")
    tracks_m = watch_tracks_m(scenario, range(len(times_s))).swapaxes(0, 1)
    for point, track_m in zip(scenario.watch_points, tracks_m, strict=True):
        mark = _placemark(folder, point.name, _WATCH_COLOUR)
        if point.end_m is None:
            (place,) = _places(projection, [point.position_m], point.altitude_m)
            _add(mark, "Point", extrude="1", altitudeMode="relativeToGround", coordinates=place)
        else:
            _add_track(mark, projection, track_m, times_s)

    highest_m = flown_m[..., 2].max()
    for title, obstacles, shade in (
        ("No-fly zones", scenario.no_fly_zones, _ZONE_COLOUR),
        ("Buildings", scenario.buildings, _BUILDING_COLOUR),
    ):
        if obstacles:
            folder = _add(document, "Folder", name=title)
        for obstacle in obstacles:
            mark = _placemark(folder, obstacle.name, shade)
            has_top = obstacle.height_m is not None
            _add_data(mark, height=f"{obstacle.height_m} m" if has_top else "unlimited")
            walls = _add(mark, "Polygon", extrude="1", altitudeMode="relativeToGround")
            top_m = highest_m if obstacle.height_m is None else obstacle.height_m
            ring = " ".join(_places(projection, _ring(obstacle), top_m))
            _add(SubElement(walls, "outerBoundaryIs"), "LinearRing", coordinates=ring)

    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _add(parent: Element, tag: str, **children: str) -> Element:
    element = SubElement(parent, tag)
    for child, text in children.items():
        SubElement(element, child).text = text
    return element


def _add_track(mark: Element, projection: Projection, points_m: Array, times_s: Array) -> None:
    track = _add(mark, "gx:Track", altitudeMode="relativeToGround")
    for time_s in times_s:
        SubElement(track, "when").text = f"{(_START + timedelta(seconds=time_s)).isoformat()}Z"
    for place in _places(projection, points_m[:, :2], points_m[:, 2]):
        SubElement(track, "gx:coord").text = place.replace(",", " ")


def _add_data(mark: Element, **values: object) -> None:
    data = Element("ExtendedData")
    for name, value in values.items():
        _add(data, "Data", value=str(value)).set("name", name)
    mark.insert(2, data)  # KML wants it after the name and the style, and before the shape


def _placemark(folder: Element, name: str, colour: str) -> Element:
    mark = _add(folder, "Placemark", name=name)
    style = SubElement(mark, "Style")
    bgr = (colour[5:7] + colour[3:5] + colour[1:3]).lower()
    _add(style, "IconStyle", color=f"ff{bgr}")
    _add(style, "LineStyle", color=f"ff{bgr}", width="3")
    _add(style, "PolyStyle", color=f"50{bgr}")
    # A balloon is a web page with $[…] fields, and the default one would run a name as markup.
    _add(style, "BalloonStyle", text=html.escape(name).replace("$", "&#36;"))
    return mark


def _places(projection: Projection, points_m: ArrayLike, heights_m: ArrayLike) -> list[str]:
    """With one height for all the points, or one for each."""
    latitudes, longitudes = projection.to_degrees(points_m).T
    places = np.broadcast(longitudes, latitudes, heights_m)
    return [f"{lon:.9f},{lat:.9f},{height:.3f}" for lon, lat, height in places]


def _ring(zone: Obstacle) -> ArrayLike:
    """The closed outline, anticlockwise as KML requires."""
    import shapely

    if zone.radius_m is None:
        shape = shapely.Polygon(zone.polygon_m)
    else:
        shape = shapely.Point(zone.center_m).buffer(zone.radius_m, quad_segs=_CIRCLE_SIDES // 4)
    return np.array(shapely.orient_polygons(shape).exterior.coords)
