"""Putting footprints on a mission's map, as its buildings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import shapely

from skyslot.solver.errors import InputError
from skyslot.solver.geo.polygons import enclosed, has_long_ring, pieces
from skyslot.solver.imports.area import default_margin_m
from skyslot.solver.imports.buildings import tags
from skyslot.solver.imports.outlines import Outline, OutlineList
from skyslot.solver.imports.source import Tally, as_name, free_names, shown
from skyslot.solver.model.constraints.buildings import CONSTRAINT
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.limits import COUNTS, MAX_BUILDING_CORNERS
from skyslot.solver.scenario.objects import Building
from skyslot.solver.scenario.tables import Scenario

MAX_BUILDINGS = COUNTS["buildings"][1]


# fmt: off
@dataclass(frozen=True, kw_only=True)
class BuildingFilter(Table):
    """Which footprints to take, and how high those are that do not say."""

    margin_m: float | None = stated(
        None, "number", "Margin", "Keep the buildings within this distance of the mission's area.",
        unit="m", low=0, high=1e7)
    min_height_m: float = stated(
        0.0, "number", "Least height", "Leave out the buildings that are lower.",
        unit="m", low=0, high=tags.HIGHEST_M)
    level_height_m: float = stated(
        3.0, "number", "Storey height", "For the buildings that give only their levels.",
        unit="m", low=1, high=20)
    height_m: float = stated(
        10.0, "number", "Default height", "For those that give neither height nor levels.",
        unit="m", low=0, high=tags.HIGHEST_M)
# fmt: on


@dataclass(frozen=True)
class BuildingImport:
    """The scenario with its new buildings, and what the user should know of them."""

    scenario: Scenario
    count: int  # of the new buildings, which come last
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # of end points and antennas that are now indoors


def place_buildings(
    footprints: OutlineList, scenario: Scenario, selection: BuildingFilter, keep: bool = False
) -> BuildingImport:
    """Replace the scenario's buildings, or with `keep` add to them.

    Raises InputError, whose `key` may name a remedy.
    """
    tally = Tally()
    buildings = list(scenario.buildings) if keep else []
    kept = len(buildings)
    corners = sum(len(each.polygon_m) for each in buildings)
    names = {each.name for each in buildings}
    seen = {(each.polygon_m, each.height_m) for each in buildings}
    for outline, area in _near(footprints, scenario, selection, tally):
        height_m, remark = _height(outline, selection)
        if height_m < selection.min_height_m or not height_m:
            tally.add(f"Left out, as it is below {selection.min_height_m:g} m", outline.where)
            continue
        parts = [part for part in pieces(area.normalize()) if (part, height_m) not in seen]
        if not parts:
            tally.add("Left out, as it is there already", outline.where)
            continue
        _remark_on(outline, area, remark, tally)
        for part, name in zip(parts, _free_names(outline, names), strict=False):
            buildings.append(Building(name=name, polygon_m=part, height_m=height_m))
            names.add(name)
            seen.add((part, height_m))
            corners += len(part)
        if len(buildings) > MAX_BUILDINGS or corners > MAX_BUILDING_CORNERS:
            raise InputError(
                f"the area has more than the {MAX_BUILDINGS:,} buildings or "
                f"{MAX_BUILDING_CORNERS:,} corners that a scenario may have. "
                "Set a smaller margin, or a least height.",
                "margin_m",
            )
    notes = [*footprints.notes, *tally.notes()]
    if len(buildings) == kept:
        raise InputError(" ".join(["it gives no buildings.", *notes]))
    if scenario.buildings and not keep:
        notes.append(f"The scenario's own buildings were replaced: {len(scenario.buildings):,}.")
    placed = replace(scenario, buildings=tuple(buildings))
    warnings = tuple(problem.message for problem in CONSTRAINT.problems(placed))
    return BuildingImport(placed, len(buildings) - kept, tuple(notes), warnings)


def _near(
    footprints: OutlineList, scenario: Scenario, selection: BuildingFilter, tally: Tally
) -> Iterator[tuple[Outline, shapely.Geometry]]:
    """The buildings that reach within the margin of the rectangle round the routes and the BSs."""
    margin_m = default_margin_m(scenario) if selection.margin_m is None else selection.margin_m
    for outline in footprints.near(scenario, margin_m, "footprint", tally):
        why = "it is not an area" if outline.radius_m else tags.why_no_building(outline.tags)
        if not why and (area := enclosed(outline.polygons)).area:
            yield outline, area
        else:
            tally.add(f"Left out, as {why or 'its outline encloses nothing'}", outline.where)


def _height(outline: Outline, selection: BuildingFilter) -> tuple[float, str]:
    """With a remark, unless the file states it."""
    if height_m := tags.stated_height_m(outline.tags):
        return round(height_m, 4), ""
    if height_m := tags.height_by_levels_m(outline.tags, selection.level_height_m):
        return round(height_m, 4), f"Height from levels, at {selection.level_height_m:g} m each"
    return selection.height_m, f"Given the default height of {selection.height_m:g} m"


def _remark_on(outline: Outline, area: shapely.Geometry, of_height: str, tally: Tally) -> None:
    if of_height:
        tally.add(of_height, outline.where)
        if text := tags.height_text(outline.tags):
            tally.add("Height tag not understood", f"{shown(text)} in {outline.where}")
    if shapely.get_num_interior_rings(shapely.get_parts(area)).any():
        tally.add("Cut into overlapping parts, to keep a courtyard open", outline.where)
    if has_long_ring(area):
        tally.add("Simplified outward or cut, for its many corners", outline.where)


def _free_names(outline: Outline, taken: set[str]) -> Iterator[str]:
    stem = as_name(outline.tags.get("name", ""))
    return free_names(stem or f"Building {outline.where.rpartition(' ')[2]}", taken)
