"""KML, GPX and OpenStreetMap's XML. No entity is resolved, and no link is followed."""

import html
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from skyslot.solver.errors import InputError
from skyslot.solver.imports.formats import osm
from skyslot.solver.imports.source import Feature, Features, check_most, feature, shown

_MOST_TAGS = 4_000_000
_ALTITUDES = {"relativeToGround": "ground", "absolute": "sea"}  # any other mode clamps
_OWN_FOLDERS = {  # of Skyslot's export, with what each holds
    "UAVs": "paths", "Base stations": "sites", "No-fly zones": "zones", "Buildings": "buildings",
    "Watch points": "watch points", "Stops": "stops",
}  # fmt: skip
_DESCRIPTION_LENGTH = 20_000
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<>]*)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>", re.IGNORECASE)
_LABELLED = re.compile(r"^([^:=\n]{1,40})[:=](.*)", re.MULTILINE)


def read_markup(text: str) -> Features:
    """The features of whichever of the three it is."""
    root = _parsed(text)
    if root.tag == "osm":
        return osm.read_osm_xml(root)
    if root.tag == "gpx":
        return Features([_waypoint(each) for each in root.iter("wpt")], noun="waypoint")
    if root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise InputError(f"it is XML, but {shown(root.tag)} is not KML, GPX or OpenStreetMap's.")
    marks = {each: _placemark(each) for each in root.iter("Placemark")}
    own = _label_own_export(root, marks)
    items = list(marks.values())
    if root.find(".//NetworkLink") is None:
        return Features(items, noun="placemark", own=own)
    notes = ("Its links to other files were not followed; save their content from Google Earth.",)
    return Features(items, noun="placemark", notes=notes, own=own)


def _parsed(text: str) -> Element:
    """With no namespaces, which differ between versions of each format."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    check_most(text.count("<"), "tags", _MOST_TAGS)
    try:
        root = fromstring(text.lstrip())
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are not read.") from None
    except ParseError as error:
        if "out of memory" in str(error):
            raise MemoryError from None
        raise InputError(f"this is not valid XML ({error}).") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _waypoint(point: Element) -> Feature:
    geometry = {"type": "Point", "coordinates": [point.get("lon"), point.get("lat")]}
    return feature(geometry, {"name": point.findtext("name"), "elevation": point.findtext("ele")})


def _label_own_export(root: Element, marks: dict[Element, Feature]) -> bool:
    """If Skyslot wrote the file, say what each of its placemarks holds, and return True."""
    folders = {each.findtext("name", ""): each for each in root.iter("Folder")}
    if "Base stations" not in folders or root.find(".//Folder[name='UAVs']//Track") is None:
        return False
    for name in folders.keys() & _OWN_FOLDERS:
        for mark in folders[name].iter("Placemark"):
            is_boresight = name == "Base stations" and mark.find("Point") is None
            marks[mark]["holds"] = "boresights" if is_boresight else _OWN_FOLDERS[name]
            if name == "No-fly zones":  # one with no top is drawn only as high as the flights
                marks[mark]["properties"].pop("extruded_height", None)
    return True


def _placemark(mark: Element) -> Feature:
    properties: dict[str, Any] = {"name": mark.findtext("name")}
    given = [
        *((each.get("name", ""), each.findtext("value")) for each in mark.iter("Data")),
        *((each.get("name", ""), each.text) for each in mark.iter("SimpleData")),
        *_described(mark.findtext("description", "")[:_DESCRIPTION_LENGTH]),
    ]
    for key, value in given:
        properties[key] = properties.get(key) or value
    modes = {(each.text or "").strip() for each in mark.iter("altitudeMode")}
    altitudes = _ALTITUDES.get(modes.pop()) if len(modes) == 1 else None
    shapes = list(_shapes(mark, bool(altitudes)))
    extruded = any((each.text or "").strip() in ("1", "true") for each in mark.iter("extrude"))
    if extruded and altitudes == "ground":
        rings = [ring for s in shapes if s["type"] == "Polygon" for ring in s["coordinates"]]
        with suppress(IndexError, ValueError):
            highest_m = max(float(corner[2]) for ring in rings for corner in ring)
            properties["extruded_height"] = f"{highest_m:.4f} m"
    geometry = {"type": "GeometryCollection", "geometries": shapes}
    return feature(geometry, properties, altitudes=altitudes)


def _described(description: str) -> Iterator[tuple[str, str]]:
    """GIS programs put a feature's fields in a table there, and people write "Height: 22 m"."""
    text = re.sub(r"</?(b|i|strong|em|font|span)\b[^<>]*>", "", description, flags=re.IGNORECASE)
    for key, value in _TABLE_ROW.findall(text) or _LABELLED.findall(re.sub("<[^<>]*>", "\n", text)):
        yield html.unescape(key).strip(" :"), html.unescape(value).strip()


def _shapes(mark: Element, with_altitude: bool) -> Iterator[dict[str, Any]]:
    def lines(element: Element, path: str) -> list[list[list[str]]]:
        texts = (
            re.sub(r" ?, ?", ",", " ".join((e.text or "").split())) for e in element.findall(path)
        )
        return [[p.split(",")[: 2 + with_altitude] for p in text.split()] for text in texts]

    for points in lines(mark, ".//Point/coordinates"):
        yield {"type": "MultiPoint", "coordinates": points}
    for path in (".//LineString/coordinates", "LinearRing/coordinates"):
        yield {"type": "MultiLineString", "coordinates": lines(mark, path)}
    for polygon in mark.iter("Polygon"):
        outer, inner = (lines(polygon, f"{s}BoundaryIs//coordinates") for s in ("outer", "inner"))
        yield {"type": "Polygon", "coordinates": outer and outer + inner}
