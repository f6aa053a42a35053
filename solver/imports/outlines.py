"""Shapes as a file gives them, whatever its format and whatever they stand for."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.reading import naming
from skyslot.solver.geo.crs import CoordinateSystem
from skyslot.solver.geo.polygons import outside, traced
from skyslot.solver.imports.area import FAR_M, default_margin_m, on_map, route_ends, why_far
from skyslot.solver.imports.formats import geojson
from skyslot.solver.imports.formats.opening import open_source
from skyslot.solver.imports.shape_tables import table_features
from skyslot.solver.imports.sites.columns import Column, Columns, corrected
from skyslot.solver.imports.sites.headings import unit_in
from skyslot.solver.imports.sites.tables import SiteTable, site_table
from skyslot.solver.imports.source import Features, Tally, shown
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_NOTHING = shapely.Point()
_LARGEST = 1e9  # no coordinate is, on any grid
_NOT_DEGREES = "its corners are not degrees in the order [longitude, latitude]"


@dataclass(frozen=True, eq=False)
class Outline:
    """A feature's polygons, which may be invalid; or its lines; or its points."""

    where: str  # its place in the file, for a message
    fields: dict[str, str]  # by heading; none is blank
    shape: shapely.Geometry = _NOTHING  # in longitude and latitude, until it is placed
    flaw: str = ""  # why the shape is empty, or is only a part of the true one
    is_inclusion: bool = False  # whether it stands for all that is outside its shape

    @cached_property
    def tags(self) -> dict[str, str]:
        """The fields, by `tag_key`."""
        return {tag_key(heading): text for heading, text in self.fields.items()}

    @property
    def is_area(self) -> bool:
        return shapely.get_dimensions(self.shape) == 2

    @property
    def title(self) -> str:
        """Its place, with its name if it has one."""
        return f"{self.where} {shown(self.tags['name'])}" if "name" in self.tags else self.where

    def cells(self, columns: Columns, role: str) -> list[tuple[Column, str]]:
        """What it has in the columns of a role, the best first."""
        given = (each for each in columns.get(role, ()) if each.heading in self.fields)
        return [(column, self.fields[column.heading]) for column in given]

    def text(self, columns: Columns, role: str) -> str:
        """The best of those, or nothing."""
        return next((text for _, text in self.cells(columns, role)), "")


@dataclass(frozen=True, eq=False)
class OutlineList:
    """A file's outlines in its order, of which at least one has a shape."""

    outlines: list[Outline]
    table: SiteTable  # their fields
    choices: Mapping[str, str] = field(default_factory=dict)  # the user's, of columns
    shape_columns: Columns = field(default_factory=dict)  # if the file is a table
    grid_in_feet: bool = False
    own: bool = False  # see Features

    @cached_property
    def points(self) -> Array:
        """[n, (lat, lon)]: the corners of them all."""
        return shapely.get_coordinates([each.shape for each in self.outlines])[:, ::-1]

    def columns_like(self, *patterns: str) -> list[Column]:
        """Those whose whole `tag_key` matches, in the order of the patterns."""
        return [
            Column(index, heading, unit=unit_in(heading))
            for pattern in patterns
            for index, heading in enumerate(self.table.headings)
            if re.fullmatch(pattern, tag_key(heading))
        ]

    def corrected(self, found: Columns, roles: Mapping[str, str]) -> Columns:
        """The columns that were found for the roles, with the user's choices in their place."""
        return corrected(found | self.shape_columns, self.table, self.choices, roles)

    def near(
        self, outlines: Sequence[Outline], scenario: Scenario, margin_m: float | None, noun: str,
        tally: Tally, radii_m: Sequence[float] | float = 0.0,
    ) -> Iterator[Outline]:  # fmt: skip
        """In metres, those that reach within the margin of the box round the routes and the BSs.

        A fence to stay inside gives the area that it closes, which is the one outside it.
        """
        margin_m = default_margin_m(scenario) if margin_m is None else margin_m
        stations = [station.position_m for station in scenario.base_stations]
        mission = np.concatenate([route_ends(scenario).reshape(-1, 2), stations])
        reach_m = np.abs(mission).max() + margin_m + FAR_M
        shapes = np.array([each.shape for each in outlines], object)
        if scenario.geo.origin_deg and not self.own:
            shapes = traced(shapes, scenario.geo.origin_deg, reach_m)
        shapes = shapely.transform(shapes, lambda xy: on_map(xy[:, ::-1], scenario, f"{noun}s"))
        for index, radius_m in enumerate(np.broadcast_to(radii_m, len(outlines))):
            if (outline := outlines[index]).is_inclusion:
                shapes[index] = outside(shapes[index], 0 if outline.is_area else radius_m, reach_m)
        beyond = shapely.distance(shapes, shapely.multipoints(mission).envelope) - radii_m
        if outlines and beyond.min() > margin_m:
            raise InputError(
                f"no {noun} is near the mission; the nearest, {outlines[beyond.argmin()].title}, "
                f"is {beyond.min() / 1000:,.2f} km from its area. {why_far(self.points, scenario)}",
                "margin_m",
            )
        too_far = f"Left out, as it is more than {margin_m:g} m from the mission's area"
        for outline, shape, gap_m in zip(outlines, shapes, beyond, strict=True):
            if gap_m > margin_m:
                tally.add(too_far, outline.title)
            else:
                yield replace(outline, shape=shape)


def read_outlines(
    path: PathLike,
    kind: str = "zones",
    choices: Mapping[str, str] | None = None,
    encoding: str | None = None,
    crs: str | None = None,
    sheet: str | None = None,
) -> OutlineList:
    """The "zones" or the "buildings" of a file. `crs` overrules its own coordinate system."""
    source = open_source(path, encoding)
    with naming(path):
        table = SiteTable([], lambda: iter(()))
        used: Columns = {}
        if isinstance(source, Features):
            source = replace(source, crs=crs or source.crs)
        else:
            table = site_table(source, sheet)
            source, used = table_features(table, choices or {}, crs)
        outlines = [
            outline
            for number, whole in source.holding(kind)
            for item in geojson.volumes(whole)
            for outline in _outlines(f"{source.noun} {number}", item)
        ]
        shapes = np.array([each.shape for each in outlines], object)
        notes = source.notes
        if system := CoordinateSystem(source.crs) if source.crs and outlines else None:
            shapes = system.shapes_in_degrees(shapes)
            notes += system.notes()
        corners, owners = shapely.get_coordinates(shapes, return_index=True)
        astray = set(owners[(np.abs(corners) > (360, 90)).any(1)].tolist())  # masks reach 360°
        outlines = [replace(e, shape=shape) for e, shape in zip(outlines, shapes, strict=True)]
        for index in astray:
            outlines[index] = replace(outlines[index], shape=_NOTHING, flaw=_NOT_DEGREES)
        if all(each.shape.is_empty for each in outlines):
            tally = Tally()
            for each in outlines:
                tally.add(f"Left out, as {each.flaw}", each.title)
            why = " ".join([f"there are no usable {kind} in it.", *notes, *tally.notes()])
            raise InputError(why, "crs" if astray else None)
    table = _with_fields(replace(table, noun=source.noun, notes=notes), outlines)
    in_feet = system is not None and system.unit_m not in (None, 1)
    return OutlineList(outlines, table, choices or {}, used, in_feet, source.own)


def tag_key(heading: str) -> str:
    """In lower case, with ":" as "_", which is how many programs write it."""
    return heading.strip().lower().replace(":", "_")


def _with_fields(table: SiteTable, outlines: list[Outline]) -> SiteTable:
    """The commonest fields of areas come first, and so do the rows of areas."""
    ordered = sorted(outlines, key=lambda each: not each.is_area)
    counts = Counter(heading for each in ordered for heading in each.fields)
    headings = table.headings + [heading for heading in counts if heading not in table.headings]

    def rows() -> Iterator[tuple[int, list[str]]]:
        return enumerate([each.fields.get(heading, "") for heading in headings] for each in ordered)

    return replace(table, headings=headings, rows=rows)


def _outlines(where: str, item: Any) -> list[Outline]:
    members = item if isinstance(item, dict) else {}
    fields = geojson.fields_of(item)
    where = members.get("where", where)
    if members.get("id") is not None:
        fields.setdefault("id", str(members["id"]))
    try:
        return [Outline(where, fields, shape, members.get("flaw", "")) for shape in _shapes(item)]
    except ValueError as error:
        return [Outline(where, fields, flaw=members.get("flaw") or str(error).rstrip("."))]


def _shapes(item: Any) -> list[shapely.Geometry]:
    """Its areas, its lines and its points, without those that only mark the first, as labels do.

    A line that ends where it began is an area too, as it is in OpenStreetMap.
    """
    polygons = []
    lines = []
    points = []
    for kind, coordinates in geojson.geometries(item):
        if not (isinstance(coordinates, list) and coordinates):
            continue
        if kind == "point":
            points.append(_corners([coordinates], 1)[0])
        elif kind == "linestring" and (len(coordinates) < 4 or coordinates[0] != coordinates[-1]):
            lines.append(_corners(coordinates, 2))
        else:
            rings = coordinates if kind == "polygon" else [coordinates]
            outer, *holes = (_corners(ring, 4) for ring in rings)
            polygons.append(shapely.Polygon(outer, holes))
    kinds = (
        (shapely.multipolygons, polygons),
        (shapely.MultiLineString, lines),
        (shapely.multipoints, points),
    )
    if not (shapes := [gather(parts) for gather, parts in kinds if parts]):
        raise ValueError("it has no shape that can be read")
    first, *others = shapes
    return [first, *(each for each in others if not shapely.make_valid(first).covers(each))]


def _corners(positions: Any, least: int) -> Array:
    """[n, 2], repeated if there are too few to make a shape."""
    try:
        corners = np.array([p[:2] for p in positions if isinstance(p, list)], float)
        sound = corners.shape == (len(positions), 2) and (np.abs(corners) < _LARGEST).all()
    except (TypeError, ValueError, OverflowError):
        sound = False
    if not sound:
        raise ValueError("a ring is not a list of [longitude, latitude]")
    return corners if len(corners) >= least else np.resize(corners, (least, 2))
