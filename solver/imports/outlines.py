"""Areas as a file gives them, whatever its format and whatever they stand for."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.reading import naming
from skyslot.solver.geo.crs import CoordinateSystem
from skyslot.solver.imports.area import on_map, route_ends, why_far
from skyslot.solver.imports.formats import geojson
from skyslot.solver.imports.formats.opening import open_source
from skyslot.solver.imports.source import Features, Tally, shown
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Spec
from skyslot.solver.scenario.mapping import fold
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.scenario.units import key_in_unit, with_unit

_RADIUS = Spec("number", "Radius", "", "m", low=1e-3, high=1e7)
_NOT_DEGREES = "its corners are not degrees in the order [longitude, latitude]"


@dataclass(frozen=True, eq=False)
class Outline:
    """One area. Each polygon is its outer ring, then its holes, as [n, (lat, lon)]."""

    where: str  # its place in the file, for a message
    tags: dict[str, str]  # keys in lower case, with ":" as "_"; no blank values
    polygons: list[list[Array]]
    radius_m: float = 0.0  # of a circle, whose one ring is just its centre

    @property
    def rings(self) -> list[Array]:
        return [ring for polygon in self.polygons for ring in polygon]

    @property
    def title(self) -> str:
        """Its place, with its name if it has one."""
        return f"{self.where} {shown(self.tags['name'])}" if "name" in self.tags else self.where

    def moved(self, points: Iterator[Array]) -> "Outline":
        """With the next of these points in place of its corners."""
        polygons = [
            [np.array(list(itertools.islice(points, len(ring)))) for ring in polygon]
            for polygon in self.polygons
        ]
        return replace(self, polygons=polygons)


@dataclass(frozen=True, eq=False)
class OutlineList:
    """A file's outlines in its order, of which there is at least one."""

    outlines: list[Outline]
    notes: tuple[str, ...]

    @cached_property
    def points(self) -> Array:
        """[n, (lat, lon)]: a corner of each."""
        return np.array([each.polygons[0][0][0] for each in self.outlines])

    def near(
        self, scenario: Scenario, margin_m: float, noun: str, tally: Tally
    ) -> Iterator[Outline]:
        """In metres, those that reach within the margin of the box round the routes and the BSs."""
        outlines = self.outlines
        corners = np.concatenate([ring for each in outlines for ring in each.rings])
        points = on_map(corners, scenario, f"{noun}s")
        firsts = np.cumsum([0, *(sum(map(len, each.rings)) for each in outlines[:-1])])
        stations = [station.position_m for station in scenario.base_stations]
        mission = np.concatenate([route_ends(scenario).reshape(-1, 2), stations])
        before = mission.min(0) - np.maximum.reduceat(points, firsts)
        after = np.minimum.reduceat(points, firsts) - mission.max(0)
        beyond = np.hypot(*np.maximum(before, after).clip(0).T) - [e.radius_m for e in outlines]
        if beyond.min() > margin_m:
            raise InputError(
                f"no {noun} is near the mission; the nearest, {outlines[beyond.argmin()].title}, "
                f"is {beyond.min() / 1000:,.2f} km from its area. {why_far(self.points, scenario)}",
                "margin_m",
            )
        too_far = f"Left out, as it is more than {margin_m:g} m from the mission's area"
        for outline, first, gap_m in zip(outlines, firsts, beyond, strict=True):
            if gap_m > margin_m:
                tally.add(too_far, outline.title)
            else:
                yield outline.moved(iter(points[first:]))


def read_outlines(
    path: PathLike, encoding: str | None = None, crs: str | None = None
) -> OutlineList:
    """A feature that is no area is left out, with a note. `crs` overrules the file's own."""
    source = open_source(path, encoding)
    tally = Tally()
    with naming(path):
        if not isinstance(source, Features):
            raise InputError("it holds no shapes. Give GeoJSON, KML, ED-269 or another map format.")
        outlines = list(_outlines(source, tally))
        notes = source.notes
        if outlines and (name := crs or source.crs):
            system = CoordinateSystem(name)
            corners = np.concatenate([ring for each in outlines for ring in each.rings])
            points = iter(system.to_degrees(corners[:, ::-1]))
            outlines = [each.moved(points) for each in outlines]
            notes = notes + system.notes()
        sound = []
        for outline in outlines:
            if all((np.abs(ring) <= (90, 180)).all() for ring in outline.rings):
                sound.append(outline)
            else:
                tally.add(f"Left out, as {_NOT_DEGREES}", outline.title)
        if not sound:
            why = " ".join(["there are no usable polygons in it.", *notes, *tally.notes()])
            raise InputError(why, "crs" if outlines else None)
    return OutlineList(sound, (*notes, *tally.notes()))


def tags_of(item: Any) -> dict[str, str]:
    """A feature's properties as text. One that holds others gives a tag for each."""
    tags = {}
    for key, value in geojson.properties_of(item).items():
        if fold(key) == "name" and isinstance(value, list) and isinstance(value[0], dict):
            value = value[0].get("text", "")  # ED-318 has a name for each language
        inner = value if isinstance(value, dict) else {"": value}
        for part, each in geojson.properties_of({"properties": inner}).items():
            tags[fold(f"{key}_{part}" if part else key).replace(":", "_")] = geojson.as_text(each)
    return tags


def volumes(item: Any) -> list[Any]:
    """A feature's parts. ED-318 gives each geometry its own heights and radius, as tags here."""
    geometry: Any = item.get("geometry") if isinstance(item, dict) else None
    if not geojson.kind(geometry):
        return [item]
    members = geometry.get("geometries")
    parts = [each for each in members if geojson.kind(each)] if isinstance(members, list) else []
    if not any("layer" in part or "extent" in part for part in parts):
        parts = [geometry]
    given = geojson.properties_of(item) | {"layer": geometry.get("layer")}
    return [
        item | {"geometry": part, "properties": given | {k: part[k] for k in keys}}
        for part in parts
        for keys in [{"layer", "extent"} & set(part)]
    ]


def radius_text(tags: dict[str, str]) -> str:
    """The radius that makes a point a circle, with its unit if it has one; empty if none."""
    for key, text in tags.items():
        if key in ("radius", "extent_radius"):
            return with_unit(text, tags.get("radius_unit") or tags.get("radius_units", ""))
        if other := key_in_unit(key, ["radius_m"]):
            return with_unit(text, other[1])
    return ""


def _outlines(source: Features, tally: Tally) -> Iterator[Outline]:
    for number, whole in enumerate(source.items, 1):
        for item in volumes(whole):
            bare = Outline(f"{source.noun} {number}", tags_of(item), [])
            try:
                yield from _shaped(bare, item)
            except ValueError as error:
                tally.add(f"Left out, as {str(error).rstrip('.')}", bare.title)


def _shaped(bare: Outline, item: Any) -> list[Outline]:
    """A line that ends where it began is an area too, as it is in OpenStreetMap."""
    members = item if isinstance(item, dict) else {}
    if members.get("left_out"):
        raise ValueError(members["left_out"])
    polygons = []
    centres = []
    for kind, coordinates in geojson.geometries(item):
        rings = coordinates if isinstance(coordinates, list) else []
        if kind == "polygon" and rings:
            polygons.append(rings)
        elif kind == "linestring" and len(rings) > 3 and rings[0] == rings[-1]:
            polygons.append([rings])
        elif kind == "point":
            centres.append(coordinates)
    if members.get("id") is not None:
        bare.tags.setdefault("id", str(members["id"]))
    if polygons:
        shaped = replace(bare, polygons=[list(map(_ring, rings)) for rings in polygons])
        if members.get("altitudes") == "ground" and members.get("extruded"):
            bare.tags["extruded_height"] = _highest([rings[0] for rings in polygons])
        return [shaped]
    if not (centres and (radius := radius_text(bare.tags))):
        raise ValueError("it is not an area")
    try:
        radius_m = _RADIUS.coerce(radius)
    except ValueError:
        raise ValueError("its radius is not a length") from None
    return [replace(bare, polygons=[[_ring([each])]], radius_m=radius_m) for each in centres]


def _highest(rings: list[Any]) -> str:
    try:
        return str(max(float(corner[2]) for ring in rings for corner in ring))
    except (IndexError, TypeError, ValueError, OverflowError):
        return "0"


def _ring(positions: Any) -> Array:
    try:
        ring = np.array([p[1::-1] for p in positions if isinstance(p, list)], float)
        sound = ring.shape == (len(positions), 2)
    except (TypeError, ValueError, OverflowError):
        sound = False
    if not sound:
        raise ValueError("a ring is not a list of [longitude, latitude]")
    return ring
