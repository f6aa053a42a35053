"""Edits as functions from one scenario to the next. Each raises InputError if it cannot be made."""

import itertools
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from skyslot.app.document import sites
from skyslot.app.document.handles import Handle, Part, points
from skyslot.solver import InputError, Scenario
from skyslot.solver.scenario.fields import MAX_TEXT_LENGTH, Point
from skyslot.solver.scenario.objects import BaseStation, Uav
from skyslot.solver.scenario.sections import Mission
from skyslot.solver.scenario.tables import LISTS

_DECIMALS = 6  # sums of coordinates are rounded, so that files stay free of binary dust
_BUILDING_HEIGHT_M = 30.0
_LEAST_GAP_M = 50  # from a new object to the last one, so that their markers stay apart
_NUMBER_LENGTH = 4  # the room that a name keeps for a space and a number
_SECTORS_DEG = ((0, 6), (120, 6), (240, 6))  # bearing and downtilt


def blank() -> Scenario:
    """The smallest mission: one BS and one UAV."""
    return Scenario(
        mission=Mission(min_mi_bits=10),
        base_stations=(BaseStation(name="BS 1", position_m=(250, 100)),),
        uavs=(Uav(name="UAV 1", start_m=(0, 0), end_m=(500, 0)),),
    )


def added(scenario: Scenario, table: str, **values: Any) -> Scenario:
    """With one more object at the end of `table`, as high as the one before it."""
    items = getattr(scenario, table)
    if table in ("uavs", "watch_points"):
        values.setdefault("altitude_m", (items or scenario.uavs)[-1].altitude_m)
    elif table == "buildings":
        values.setdefault("height_m", items[-1].height_m if items else _BUILDING_HEIGHT_M)
    name = _free_name(LISTS[table].name, {item.name for item in items})
    return _with(scenario, table, (*items, LISTS[table](name=name, **values)))


def with_site(scenario: Scenario, position_m: Point) -> Scenario:
    """With three more BSs: the sectors of one site, as high as the last BS."""
    stations = scenario.base_stations
    names = sites.sector_names(sites.free_site_name(stations), len(_SECTORS_DEG))
    mast = BaseStation(position_m=position_m, height_m=stations[-1].height_m)
    sectors = (
        replace(mast, name=name, facing_deg=facing)
        for name, facing in zip(names, _SECTORS_DEG, strict=True)
    )
    return _with(scenario, "base_stations", (*stations, *sectors))


def turned(scenario: Scenario, panels: Iterable[Handle], by_deg: float) -> Scenario:
    """With each panel turned clockwise."""
    for panel in panels:
        bearing, tilt = panel.item(scenario).facing_deg
        facing = round((bearing + by_deg) % 360, _DECIMALS), tilt
        scenario = changed(scenario, panel, facing_deg=facing)
    return scenario


def whole_site(scenario: Scenario, handles: Iterable[Handle]) -> list[int]:
    """The rows of a site of several sectors, if these handles name just that site."""
    wholes = sorted({handle.whole for handle in handles})
    if len(wholes) < 2 or any(handle.table != "base_stations" for handle in wholes):
        return []
    rows = sites.site_of(scenario, wholes[0].row)
    return rows if rows == [handle.row for handle in wholes] else []


def with_sectors(scenario: Scenario, handle: Handle) -> list[Handle]:
    """The handle; for a BS's position, that of every BS of its site."""
    if handle.table != "base_stations":
        return [handle]
    return [handle._replace(row=row) for row in sites.site_of(scenario, handle.row)]


def free_place(scenario: Scenario, table: str) -> dict[str, Point]:
    """Where a new BS or UAV can go: beside the last one, and clear of it."""
    last = getattr(scenario, table)[-1]
    gap = max(_LEAST_GAP_M, 2 * scenario.mission.min_separation_m)
    beside = _shifted(last, {None}, (0, -gap) if table == "uavs" else (gap, 0))
    return {str(part): point for part, point in points(beside).items()}


def duplicated(
    scenario: Scenario, handles: Iterable[Handle], offset: Point
) -> tuple[Scenario, list[Handle]]:
    """With a shifted copy of each object; and the copies' handles."""
    wholes = sorted({handle.whole for handle in handles})
    copies = []
    lists = {table: list(getattr(scenario, table)) for table in LISTS}
    taken = {table: {item.name for item in items} for table, items in lists.items()}
    names: dict[Handle, str] = {}
    for handle in wholes:
        item = handle.item(scenario)
        items = lists[handle.table]
        site = with_sectors(scenario, handle)
        if len(site) > 1 and handle == site[0] and set(site) <= set(wholes):
            sector_names = sites.sector_names(sites.free_site_name(items), len(site))
            names |= zip(site, sector_names, strict=True)
        name = names.get(handle) or _free_name(item.name, taken[handle.table])
        taken[handle.table].add(name)
        copies.append(Handle(handle.table, len(items)))
        items.append(replace(_shifted(item, {None}, offset), name=name))
    return _with_lists(scenario, lists), copies


def deleted(scenario: Scenario, handles: Collection[Handle]) -> Scenario:
    """Without the objects. A polygon's corner, selected alone, goes alone."""
    corner = next(iter(handles)) if len(handles) == 1 else None
    if corner is not None and isinstance(corner.part, int):
        corners = corner.item(scenario).polygon_m
        if len(corners) == 3:
            raise InputError("An outline needs three corners. Click inside it to delete all of it.")
        return changed(scenario, corner, polygon_m=_spliced(corners, corner.part))
    gone = {handle.whole for handle in handles}
    for table, kind in LISTS.items():
        items = enumerate(getattr(scenario, table))
        kept = tuple(item for row, item in items if Handle(table, row) not in gone)
        if not kept and table in ("base_stations", "uavs"):
            raise InputError(f"A mission needs at least one {kind.name}.")
        scenario = _with(scenario, table, kept)
    return scenario


def moved(scenario: Scenario, handles: Collection[Handle], offset: Point) -> Scenario:
    """With every handle shifted by `offset`. A sector takes its whole site along."""
    parts: dict[Handle, set[Part | None]] = {}
    for handle in handles:
        for each in with_sectors(scenario, handle):
            parts.setdefault(each.whole, set()).add(each.part)
    lists = {table: list(getattr(scenario, table)) for table in {whole.table for whole in parts}}
    for whole, some in parts.items():
        lists[whole.table][whole.row] = _shifted(whole.item(scenario), some, offset)
    return _with_lists(scenario, lists)


def changed(scenario: Scenario, handle: Handle, **values: Any) -> Scenario:
    """With other values in one object."""
    return _put(scenario, handle, replace(handle.item(scenario), **values))


def with_corner(scenario: Scenario, corner: Handle, point: Point) -> Scenario:
    """With a new corner in a polygon, at the index that `corner` names."""
    corners = list(corner.item(scenario).polygon_m)
    corners.insert(int(corner.part or 0), point)
    return changed(scenario, corner, polygon_m=corners)


def describe(scenario: Scenario, handles: Collection[Handle]) -> str:
    """What an undo step calls these handles."""
    if site := whole_site(scenario, handles):
        return sites.site_name(scenario, site)
    wholes = {handle.whole for handle in handles}
    return wholes.pop().item(scenario).name if len(wholes) == 1 else f"{len(wholes)} objects"


def _shifted(item: Any, parts: set[Part | None], offset: Point) -> Any:
    places = points(item)
    for part, (x, y) in places.items():
        if parts & {part, None}:
            places[part] = round(x + offset[0], _DECIMALS), round(y + offset[1], _DECIMALS)
    if getattr(item, "polygon_m", None):
        return replace(item, polygon_m=tuple(places.values()))
    rim = places.pop("radius_m", None)
    if rim is not None and parts == {"radius_m"}:
        return replace(item, radius_m=round(math.dist(rim, item.center_m), 2))
    return replace(item, **{str(part): point for part, point in places.items()})


def _put(scenario: Scenario, handle: Handle, item: Any) -> Scenario:
    items = getattr(scenario, handle.table)
    return _with(scenario, handle.table, _spliced(items, handle.row, item))


def _with(scenario: Scenario, table: str, items: Any) -> Scenario:
    return _with_lists(scenario, {table: items})


def _with_lists(scenario: Scenario, lists: dict[str, Any]) -> Scenario:
    return replace(scenario, **lists)


def _spliced(items: tuple[Any, ...], index: int, *instead: Any) -> tuple[Any, ...]:
    return (*items[:index], *instead, *items[index + 1 :])


def _free_name(like: str, taken: Collection[str]) -> str:
    stem = re.sub(r"(?<=\S) \d+$", "", like)[: MAX_TEXT_LENGTH - _NUMBER_LENGTH]
    names = (f"{stem} {number}" for number in itertools.count(2 if stem in taken else 1))
    return next(name for name in names if name not in taken)
