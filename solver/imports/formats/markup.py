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
_OWN_FOLDERS = {"Base stations": "sites", "No-fly zones": "zones", "Buildings": "buildings"}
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
    folders = {each.findtext("name", ""): each for each in root.findall("Document/Folder")}
    if list(folders)[:2] == ["UAVs", "Base stations"] and "timed trajectories" in text:
        return Features(list(_own_placemarks(folders)), noun="placemark", own=True)
    items = [_placemark(each) for each in root.iter("Placemark")]
    if root.find(".//NetworkLink") is None:
        return Features(items, noun="placemark")
    notes = ("Its links to other files were not followed; save their content from Google Earth.",)
    return Features(items, noun="placemark", notes=notes)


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


def _own_placemarks(folders: dict[str, Element]) -> Iterator[Feature]:
    """Those of Skyslot's export. It draws a zone with no top only as high as the flights."""
    for name, folder in folders.items():
        for mark in folder.iter("Placemark"):
            item = _placemark(mark)
            if name == "No-fly zones":
                item["properties"].pop("extruded_height", None)
            is_line = mark.find("LineString") is not None
            yield item | {"holds": None if is_line else _OWN_FOLDERS.get(name)}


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
