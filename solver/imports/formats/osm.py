"""OpenStreetMap's elements, as Overpass gives them in JSON or XML."""

import math
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from skyslot.solver.errors import InputError
from skyslot.solver.imports.source import Feature, Features, feature, shown

Position = tuple[float, float]

_OUTER = ("outer", "outline", "")
_CLIPPED = "the download was clipped, and some of its nodes or ways are missing"


def read_overpass(data: dict[str, Any]) -> Features:
    """Each element that has tags, or is no part of another, in any of Overpass's output modes."""
    try:
        items = _Elements(data["elements"]).features()
    except (TypeError, AttributeError, KeyError, ValueError, OverflowError):
        raise InputError('its "elements" are not OpenStreetMap\'s nodes and ways.') from None
    remark = data.get("remark")
    notes = (f"Overpass remarked {shown(remark)}, so the file may be incomplete.",)
    return Features(items, noun="element", notes=notes if remark else ())


def read_osm_xml(root: Element) -> Features:
    """The same, from XML."""

    def plain(element: Element) -> dict[str, Any]:
        centre = element.find("center")
        corners = element.findall("nd")
        drawn = any("lat" in each.attrib for each in corners)
        return element.attrib | {
            "tags": {tag.get("k", ""): tag.get("v") for tag in element.findall("tag")},
            "nodes": [corner.get("ref") for corner in corners],
            "geometry": [each.attrib for each in corners] if drawn else [],
            "center": None if centre is None else centre.attrib,
        }

    elements = [
        plain(each) | {"type": each.tag, "members": list(map(plain, each.findall("member")))}
        for each in root
        if each.tag in ("node", "way", "relation")
    ]
    return read_overpass({"elements": elements, "remark": root.findtext("remark")})


def _holds(ring: list[Any], hole: list[Any]) -> bool:
    return shapely.Polygon(np.array(ring, float)).covers(shapely.multipoints(np.array(hole, float)))


class _Elements:
    def __init__(self, elements: list[Any]) -> None:
        self._all = elements
        self._by_id = {(each["type"], each.get("id")): each for each in elements}

    def features(self) -> list[Feature]:
        parts = {("node", ref) for each in self._all for ref in each.get("nodes", ())}
        parts |= {(m["type"], m["ref"]) for each in self._all for m in each.get("members", ())}
        return [
            self._feature(each)
            for each in self._all
            if each.get("tags") or (each["type"], each.get("id")) not in parts
        ]

    def _feature(self, element: dict[str, Any]) -> Feature:
        name = f"{element['type']} {element.get('id')}"
        ways = [element] if element["type"] == "way" else self._ways(element, _OUTER)
        whole = all((corners := self._corners(way)) and all(corners) for way in ways)
        geometry = self._geometry(element, whole)
        flaw = "" if whole else _CLIPPED
        return feature(geometry, element.get("tags"), id=name, where=name, flaw=flaw)

    def _geometry(self, element: dict[str, Any], whole: bool) -> dict[str, Any] | None:
        if line := self._line(element):
            nodes = element.get("nodes") or [0, 1]
            if not whole and (nodes[0] == nodes[-1] or "building" in element.get("tags", ())):
                line.append(line[0])
            return {"type": "LineString", "coordinates": [list(corner) for corner in line]}
        if outers := self._rings(element, _OUTER, close=not whole):
            inners = self._rings(element, ("inner",), close=False)
            polygons = [[ring, *(h for h in inners if _holds(ring, h))] for ring in outers]
            return {"type": "MultiPolygon", "coordinates": polygons}
        place = element.get("center") or element
        if "lat" in place:
            return {"type": "Point", "coordinates": [place.get("lon"), place["lat"]]}
        return None

    def _corners(self, way: dict[str, Any]) -> list[Position | None]:
        """None for each that the file lacks."""
        nodes = (self._by_id.get(("node", ref)) for ref in way.get("nodes", ()))
        corners = way.get("geometry") or nodes
        return [(float(c["lon"]), float(c["lat"])) if c and "lat" in c else None for c in corners]

    def _line(self, way: dict[str, Any]) -> list[Position]:
        return list(filter(None, self._corners(way)))

    def _ways(self, relation: dict[str, Any], roles: tuple[str, ...]) -> list[dict[str, Any]]:
        return [
            member if member.get("geometry") else self._by_id.get(("way", member["ref"]), {})
            for member in relation.get("members", ())
            if member["type"] == "way" and member.get("role", "") in roles
        ]

    def _rings(
        self, relation: dict[str, Any], roles: tuple[str, ...], close: bool
    ) -> list[list[list[Any]]]:
        """A ring may be made of several ways, in any order and direction.

        With `close`, a gap is bridged by a straight line. Without it, that ring is left out.
        """
        ways = [way for way in self._ways(relation, roles) if close or all(self._corners(way))]
        lines = list(filter(None, map(self._line, ways)))
        rings = []
        while lines:
            ring = lines.pop()
            while lines and ring[0] != ring[-1]:
                gaps = [[math.dist(ring[-1], each[end]) for end in (0, -1)] for each in lines]
                index, backward = divmod(int(np.argmin(gaps)), 2)
                if min(gaps[index]) and not close:
                    break
                ring += lines.pop(index)[:: -1 if backward else 1]
            if len(ring) > 2 and (close or ring[0] == ring[-1]):
                rings.append([list(corner) for corner in ring])
        return rings
