"""Putting footprints on a mission's map, as its buildings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from skyslot.solver.errors import InputError
from skyslot.solver.geo.polygons import enclosed, has_holes, has_long_ring, pieces
from skyslot.solver.imports.buildings import heights, tags
from skyslot.solver.imports.buildings.parts import Block, give_way
from skyslot.solver.imports.imported import Imported
from skyslot.solver.imports.outlines import Outline, OutlineList
from skyslot.solver.imports.sites.cells import greatest_m
from skyslot.solver.imports.sites.columns import Columns
from skyslot.solver.imports.source import Tally, as_name, free_names, shown
from skyslot.solver.model.constraints.buildings import CONSTRAINT
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.limits import COUNTS, MAX_BUILDING_CORNERS
from skyslot.solver.scenario.objects import Building
from skyslot.solver.scenario.tables import Scenario

MAX_BUILDINGS = COUNTS["buildings"][1]
HIGHEST_M = 1e4  # that a scenario's building may be


# fmt: off
@dataclass(frozen=True, kw_only=True)
class BuildingFilter(Table):
    """Which footprints to take, and how high those are that do not say."""

    margin_m: float | None = stated(
        None, "number", "Margin", "Keep the buildings within this distance of the mission's area.",
        unit="m", low=0, high=1e7)
    min_height_m: float = stated(
        0.0, "number", "Least height", "Leave out the buildings that are lower.",
        unit="m", low=0, high=HIGHEST_M)
    level_height_m: float = stated(
        3.0, "number", "Storey height", "For the buildings that give only their levels.",
        unit="m", low=1, high=20)
    height_m: float = stated(
        10.0, "number", "Default height", "For those that give neither height nor levels.",
        unit="m", low=0, high=HIGHEST_M)
# fmt: on


def place_buildings(
    footprints: OutlineList, scenario: Scenario, selection: BuildingFilter, keep: bool = False
) -> Imported:
    """Replace the scenario's buildings, or with `keep` add to them. The new ones come last.

    Raises InputError, whose `key` may name a remedy.
    """
    tally = Tally()
    losses = Tally()
    columns = heights.find_columns(footprints)
    is_osm = tags.follows_osm(footprints)  # whose heights are in metres
    wanted = list(_buildings(footprints, columns, is_osm, tally, losses))
    near = footprints.near(wanted, scenario, selection.margin_m, "footprint", tally)
    blocks = [_block(outline, columns, selection) for outline in near]
    cut = set(give_way(blocks))
    buildings = list(scenario.buildings) if keep else []
    sources = []
    corners = sum(len(each.polygon_m) for each in buildings)
    names = {each.name for each in buildings}
    seen = {(each.polygon_m, each.height_m) for each in buildings}
    for block in blocks:
        outline = block.outline
        height_m = block.height_m
        if outline.flaw:
            losses.add(f"Kept only in part, as {outline.flaw}", outline.title)
        if block.given.is_too_low:
            losses.add("Kept at its stated height, which is too low for its storeys", outline.title)
        if block in cut:
            tally.add("Gave way to its parts, where they cover it", outline.where)
            if not block.area.area:
                continue
        parts = [part for part in pieces(block.area.normalize()) if (part, height_m) not in seen]
        if why := _why_left_out(block, bool(parts), selection):
            tally.add(f"Left out, as {why}", outline.where)
            continue
        _remark_on(block, columns, is_osm, tally)
        stem = as_name(outline.text(columns, "name")) or f"Building {outline.where.split()[-1]}"
        for part, name in zip(parts, free_names(stem, names), strict=False):
            buildings.append(Building(name=name, polygon_m=part, height_m=height_m))
            sources.append(outline.where)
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
    notes = [*footprints.table.notes, *tally.notes()]
    if not sources:
        raise InputError(" ".join(["it gives no buildings.", *losses.notes(), *notes]))
    if scenario.buildings and not keep:
        notes.append(f"The scenario's own buildings were replaced: {len(scenario.buildings):,}.")
    placed = replace(scenario, buildings=tuple(buildings))
    warnings = (
        *heights.doubts([each.given for each in blocks if each.area.area], footprints, columns),
        *losses.notes(),
        *(problem.message for problem in CONSTRAINT.problems(placed)),
    )
    return Imported(placed, tuple(sources), tuple(notes), warnings)


def _buildings(
    footprints: OutlineList, columns: Columns, is_osm: bool, tally: Tally, losses: Tally
) -> Iterator[Outline]:
    for outline in footprints.outlines:
        has_height = any(outline.text(columns, role) for role in ("height", "levels"))
        why = tags.why_no_building(outline.tags, has_height, is_osm)
        if not why and outline.is_area:
            yield outline
        elif not why and outline.flaw:
            losses.add(f"Left out, as {outline.flaw}", outline.title)
        else:
            tally.add(f"Left out, as {why or 'it is not an area'}", outline.title)


def _block(outline: Outline, columns: Columns, selection: BuildingFilter) -> Block:
    given = heights.height_of(outline, columns)
    height_m = given.stated_m
    remark = ""
    if not height_m and given.levels:
        level_m = selection.level_height_m
        roof_levels = heights.levels_in(outline.tags.get("roof_levels", ""))
        roof_m = greatest_m(outline.tags.get("roof_height", "")) or level_m * roof_levels
        height_m = given.levels * level_m + roof_m
        remark = f"Height from levels, at {level_m:g} m each"
    elif not height_m:
        height_m = selection.height_m
        remark = f"Given the default height of {height_m:g} m"
    if height_m > HIGHEST_M:
        height_m = HIGHEST_M
        remark = f"Given {HIGHEST_M:,.0f} m, the most that a building may have"
    return Block(outline, enclosed(outline.shape), given, round(height_m, 4), remark)


def _why_left_out(block: Block, is_new: bool, selection: BuildingFilter) -> str:
    if not block.area.area:
        return "its outline encloses nothing"
    if block.height_m < selection.min_height_m or not block.height_m:
        return f"it is below {selection.min_height_m:g} m"
    return "" if is_new else "it is there already"


def _remark_on(block: Block, columns: Columns, is_osm: bool, tally: Tally) -> None:
    where = block.outline.where
    if block.given.is_bare and not is_osm:
        tally.add("Height has no unit, so it was taken as metres and not as feet", where)
    if block.remark:
        tally.add(block.remark, where)
    if not block.given.stated_m and (text := block.outline.text(columns, "height")):
        tally.add("Height not understood", f"{shown(text)} in {where}")
    if has_holes(block.area):
        tally.add("Cut into overlapping parts, to keep a courtyard open", where)
    if has_long_ring(block.area):
        tally.add("Simplified outward or cut, for its many corners", where)
