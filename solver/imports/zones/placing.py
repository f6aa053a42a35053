"""Putting restricted areas on a mission's map, as its no-fly zones."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from skyslot.solver.errors import InputError
from skyslot.solver.geo.polygons import OVERLAP_M, enclosed, has_holes, has_long_ring, pieces
from skyslot.solver.imports.imported import Imported
from skyslot.solver.imports.outlines import Outline, OutlineList
from skyslot.solver.imports.sites.columns import Columns
from skyslot.solver.imports.source import Tally, as_name, free_names
from skyslot.solver.imports.zones import limits
from skyslot.solver.model.constraints.zones import CONSTRAINT
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.limits import COUNTS
from skyslot.solver.scenario.objects import NoFlyZone
from skyslot.solver.scenario.tables import Scenario

MAX_ZONES = COUNTS["no_fly_zones"][1]

_WIDEST_M = 1e6  # of a radius
_ROUND_SHARE = 0.998  # of its circle, which a ring must fill to become that circle
_ARC_SIDES = 16  # to a quarter of a buffer's circle
_GROWTH_SHARE = 0.005  # of its width, by which a large zone may grow to stay in one piece


# fmt: off
@dataclass(frozen=True, kw_only=True)
class ZoneFilter(Table):
    """Which areas to take, and how to read their heights."""

    margin_m: float | None = stated(
        None, "number", "Margin", "Keep the zones within this distance of the mission's area.",
        unit="m", low=0, high=1e7)
    ground_m: float | None = stated(
        None, "number", "Ground elevation",
        "Of the lowest ground, above the sea. Without it, a top that counts from the sea is "
        "taken as no top.", unit="m", low=-500, high=9000)
    radius_m: float | None = stated(
        None, "number", "Default radius", "For the points and lines that give none.",
        unit="m", low=0.001, high=_WIDEST_M)
# fmt: on


class ZoneImport(Imported):
    """The new zones come last in the scenario."""

    @property
    def zones(self) -> tuple[NoFlyZone, ...]:
        return self.scenario.no_fly_zones[-len(self.sources) :]


def place_zones(
    areas: OutlineList, scenario: Scenario, selection: ZoneFilter, keep: bool = False
) -> ZoneImport:
    """Replace the scenario's zones, or with `keep` add to them.

    Raises InputError, whose `key` may name a remedy.
    """
    tally = Tally()
    losses = Tally()
    columns = limits.find_columns(areas)
    radii_m = dict(_usable(areas, columns, selection, losses))
    near = areas.near([*radii_m], scenario, selection.margin_m, "zone", tally, [*radii_m.values()])
    in_the_way = list(_in_the_way(near, columns, scenario, selection, tally))
    sources = []
    zones = list(scenario.no_fly_zones) if keep else []
    for outline in _cells_joined(in_the_way, columns):
        height_m, of_top = limits.top_m(outline, columns, selection.ground_m)
        shapes, of_shape = _shapes(outline, _radius_m(outline, columns, selection))
        made = [NoFlyZone(**shape, height_m=height_m) for shape in shapes]
        present = {replace(zone, name=NoFlyZone.name) for zone in zones}
        if not (new := [zone for zone in made if zone not in present]):
            why = "it is there already" if made else "its outline encloses nothing"
            tally.add(f"Left out, as {why}", outline.title)
            continue
        floor_m = limits.floor_m(outline, columns, selection.ground_m)
        of_floor = "Extended down to the ground" if floor_m != 0 else ""
        for remark in filter(None, (of_top, of_floor, of_shape, *limits.remarks(outline.tags))):
            tally.add(remark, outline.title)
        names = free_names(_name(outline, columns), {zone.name for zone in zones})
        zones += [replace(zone, name=name) for zone, name in zip(new, names, strict=False)]
        sources += [outline.where] * len(new)
        if len(zones) > MAX_ZONES:
            raise InputError(
                f"the area has more than the {MAX_ZONES} zones that a scenario may have. "
                "Set a smaller margin.",
                "margin_m",
            )
    notes = [*areas.table.notes, *tally.notes()]
    if not sources:
        why = " ".join(["it gives no zones.", *losses.notes(), *notes])
        raise InputError(why, "radius_m" if any("radius" in e for e in losses.places) else None)
    if scenario.no_fly_zones and not keep:
        notes.append(f"The scenario's own zones were replaced: {len(scenario.no_fly_zones)}.")
    placed = replace(scenario, no_fly_zones=tuple(zones))
    warnings = (*(problem.message for problem in CONSTRAINT.problems(placed)), *losses.notes())
    return ZoneImport(placed, tuple(sources), tuple(notes), warnings)


def shape_of(zone: NoFlyZone) -> str:
    """In a few words."""
    return f"{len(zone.polygon_m)} corners" if zone.polygon_m else f"radius {zone.radius_m:g} m"


def _radius_m(outline: Outline, columns: Columns, selection: ZoneFilter) -> float:
    default_m = 0.0 if outline.is_area else selection.radius_m or 0.0
    return round(min(limits.radius_m(outline, columns), _WIDEST_M), 3) or default_m


def _usable(
    areas: OutlineList, columns: Columns, selection: ZoneFilter, losses: Tally
) -> Iterator[tuple[Outline, float]]:
    """Each that covers something, with its radius. The user is warned of all the others."""
    for outline in areas.outlines:
        radius_m = _radius_m(outline, columns, selection)
        if not outline.shape.is_empty and (radius_m or outline.is_area):
            is_inclusion = limits.is_inclusion(outline.tags)
            yield _as_inclusion(outline, columns, losses) if is_inclusion else outline, radius_m
            if outline.flaw:
                losses.add(f"Closed only in part, as {outline.flaw}", outline.title)
        else:
            why = outline.flaw or "it is a point or a line with no radius that can be read"
            losses.add(f"Left open, as {why}", outline.title)


def _as_inclusion(outline: Outline, columns: Columns, losses: Tally) -> Outline:
    """Its radius and heights are those of the inside, so the closed area must not take them."""
    if outline.text(columns, "height"):
        losses.add("Left open above its top, which a fence to stay inside loses", outline.title)
    sizes = {column.heading for role in columns if role != "name" for column in columns[role]}
    fields = {heading: text for heading, text in outline.fields.items() if heading not in sizes}
    return replace(outline, fields=fields, is_inclusion=True)


def _in_the_way(
    near: Iterator[Outline], columns: Columns, scenario: Scenario, selection: ZoneFilter,
    tally: Tally,
) -> Iterator[Outline]:  # fmt: skip
    highest_m = max(uav.altitudes_m[1] for uav in scenario.uavs)
    highest = f"{highest_m:g} m, the highest that any UAV flies"
    for outline in near:
        why = (
            "it is marked as having no restriction" if limits.is_unrestricted(outline.tags) else ""
        )
        if (limits.floor_m(outline, columns, selection.ground_m) or 0) > highest_m:
            why = f"it begins above {highest}"
        elif limits.allowed_m(outline, columns) >= highest_m:
            why = f"its ceiling allows {highest}"
        if why:
            tally.add(f"Left out, as {why}", outline.title)
        else:
            yield outline


def _cells_joined(outlines: list[Outline], columns: Columns) -> list[Outline]:
    """The closed cells of a grid of ceilings as one area, so that no UAV passes between two."""
    cells = [each for each in outlines if each.text(columns, "ceiling") and each.shape.area]
    if len(cells) < 2:
        return outlines
    grown = [enclosed(each.shape).buffer(OVERLAP_M, join_style="mitre") for each in cells]
    joined = shapely.union_all(grown).buffer(-OVERLAP_M, join_style="mitre")
    where = f"{len(cells):,} cells from {cells[0].where}"
    others = [each for each in outlines if each not in cells]
    return [replace(cells[0], where=where, shape=joined), *others]


def _shapes(outline: Outline, radius_m: float) -> tuple[list[dict[str, Any]], str]:
    """The keys of each zone that it takes, and a remark if it was reshaped."""
    corners = shapely.get_coordinates(outline.shape)
    if outline.shape.geom_type == "MultiPoint":
        return [_circle(each, radius_m) for each in corners if radius_m], ""
    area = enclosed(outline.shape).normalize()
    remark = ""
    if radius_m:  # with the sides of each arc outside the true circle
        area = enclosed(area.buffer(radius_m / math.cos(math.pi / 4 / _ARC_SIDES), _ARC_SIDES))
        remark = "Grown by its buffer"
    elif area.area and not has_holes(area):
        (centre,) = shapely.get_coordinates(outline.shape.centroid)
        reach_m = np.hypot(*(corners - centre).T).max()
        if area.area > _ROUND_SHARE * math.pi * reach_m**2:
            return [_circle(centre, round(reach_m, 3))], ""
    growth_m = max(1.0, _GROWTH_SHARE * math.sqrt(area.area))
    if has_holes(area):
        remark = "Cut into overlapping parts, to keep a hole open"
    elif has_long_ring(area):
        remark = "Simplified outward or cut, for its many corners"
    return [{"polygon_m": part} for part in pieces(area, growth_m)], remark


def _circle(centre: Any, radius_m: float) -> dict[str, Any]:
    return {"center_m": (centre.round(3) + 0.0).tolist(), "radius_m": radius_m}


def _name(outline: Outline, columns: Columns) -> str:
    name = as_name(outline.text(columns, "name")) or outline.where.split()[-1]
    return f"Zone {name}" if name.isdecimal() else name
