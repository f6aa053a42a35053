"""OpenStreetMap's elements, as Overpass gives them in JSON or XML."""

from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from skyslot.solver.errors import InputError
from skyslot.solver.imports.source import Feature, Features, feature, shown

Position = tuple[Any, Any]


def read_overpass(data: dict[str, Any]) -> Features:
    """Each element that has tags, or is no part of another, in any of Overpass's output modes."""
    try:
        items = _Elements(data["elements"]).features()
    except (TypeError, AttributeError, KeyError, ValueError):
        raise InputError('its "elements" are not OpenStreetMap\'s nodes and ways.') from None
    remark = data.get("remark")
    notes = (f"Overpass remarked {shown(remark)}, so the file may be incomplete.",)
    return Features(items, noun="element", notes=notes if remark else ())


def read_osm_xml(root: Element) -> Features:
    """The same, from XML."""

    def plain(element: Element) -> dict[str, Any]:
        centre = element.find("center")
        corners = element.findall("nd")
        return element.attrib | {
            "tags": {tag.get("k", ""): tag.get("v") for tag in element.findall("tag")},
            "nodes": [corner.get("ref") for corner in corners],
            "geometry": [corner.attrib for corner in corners if "lat" in corner.attrib],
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
            feature(self._geometry(each), each.get("tags"), id=f"{each['type']} {each.get('id')}")
            for each in self._all
            if each.get("tags") or (each["type"], each.get("id")) not in parts
        ]

    def _geometry(self, element: dict[str, Any]) -> dict[str, Any] | None:
        if line := self._line(element):
            return {"type": "LineString", "coordinates": [list(corner) for corner in line]}
        if outers := self._rings(element, ("outer", "outline", "")):
            inners = self._rings(element, ("inner",))
            polygons = [[ring, *(h for h in inners if _holds(ring, h))] for ring in outers]
            return {"type": "MultiPolygon", "coordinates": polygons}
        place = element.get("center") or element
        if "lat" in place:
            return {"type": "Point", "coordinates": [place.get("lon"), place["lat"]]}
        return None

    def _line(self, way: dict[str, Any]) -> list[Position]:
        """Empty unless every corner is in the file."""
        corners = way.get("geometry") or [
            self._by_id.get(("node", ref)) for ref in way.get("nodes", ())
        ]
        whole = all(corner and "lat" in corner for corner in corners)
        return [(corner["lon"], corner["lat"]) for corner in corners] if whole else []

    def _rings(self, relation: dict[str, Any], roles: tuple[str, ...]) -> list[list[list[Any]]]:
        """A ring may be made of several ways, in any order and direction."""
        lines = [
            self._line(member) or self._line(self._by_id.get(("way", member["ref"]), {}))
            for member in relation.get("members", ())
            if member["type"] == "way" and member.get("role", "") in roles
        ]
        lines = list(filter(None, lines))
        rings = []
        while lines:
            ring = lines.pop()
            while ring[0] != ring[-1]:
                following = next((each for each in lines if ring[-1] in (each[0], each[-1])), None)
                if following is None:
                    return []
                lines.remove(following)
                ring += following[1:] if following[0] == ring[-1] else following[-2::-1]
            rings.append([list(corner) for corner in ring])
        return rings
