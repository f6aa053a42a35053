"""Edits as functions from one scenario to the next. Each raises InputError if it cannot be made."""

import itertools
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from skyslot.app.document.handles import Handle, Part, points
from skyslot.solver import InputError, Scenario
from skyslot.solver.scenario.fields import MAX_TEXT_LENGTH
from skyslot.solver.scenario.tables import LISTS, BaseStation, Mission, Point, Uav

_DECIMALS = 6  # sums of coordinates are rounded, so that files stay free of binary dust


def blank() -> Scenario:
    """The smallest mission: one BS and one UAV."""
    return Scenario(
        mission=Mission(min_mi_bits=10),
        base_stations=(BaseStation(name="BS 1", position_m=(250, 100)),),
        uavs=(Uav(name="UAV 1", start_m=(0, 0), end_m=(500, 0)),),
    )


def added(scenario: Scenario, table: str, **values: Any) -> Scenario:
    """With one more object at the end of `table`. A UAV flies as high as the one before it."""
    items = getattr(scenario, table)
    if table == "uavs":
        values.setdefault("altitude_m", items[-1].altitude_m)
    item = LISTS[table](name=_free_name(LISTS[table].name, items), **values)
    return _with(scenario, table, (*items, item))


def free_place(scenario: Scenario, table: str) -> dict[str, Point]:
    """Where a new BS or UAV can go: beside the last one, and clear of it."""
    last = getattr(scenario, table)[-1]
    gap = max(50, 2 * scenario.mission.min_separation_m)
    beside = _shifted(last, {None}, (0, -gap) if table == "uavs" else (gap, 0))
    return {str(part): point for part, point in points(beside).items()}


def duplicated(
    scenario: Scenario, handles: Iterable[Handle], offset: Point
) -> tuple[Scenario, list[Handle]]:
    """With a shifted copy of each object; and the copies' handles."""
    copies = []
    for handle in sorted({handle.whole for handle in handles}):
        items, item = getattr(scenario, handle.table), handle.item(scenario)
        copy = replace(_shifted(item, {None}, offset), name=_free_name(item.name, items))
        scenario = _with(scenario, handle.table, (*items, copy))
        copies.append(Handle(handle.table, len(items)))
    return scenario, copies


def deleted(scenario: Scenario, handles: Collection[Handle]) -> Scenario:
    """Without the objects. A polygon's corner, selected alone, goes alone."""
    if len(handles) == 1 and isinstance((corner := next(iter(handles))).part, int):
        corners = corner.item(scenario).polygon_m
        if len(corners) == 3:
            raise InputError("A zone needs three corners. Click inside it to delete all of it.")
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
    """With every handle shifted by `offset`."""
    for whole in {handle.whole for handle in handles}:
        parts = {handle.part for handle in handles if handle.whole == whole}
        scenario = _put(scenario, whole, _shifted(whole.item(scenario), parts, offset))
    return scenario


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
    wholes = {handle.whole for handle in handles}
    return wholes.pop().item(scenario).name if len(wholes) == 1 else f"{len(wholes)} objects"


def _shifted(item: Any, parts: set[Part | None], offset: Point) -> Any:
    places = points(item)
    for part, (x, y) in places.items():
        if parts & {part, None}:
            places[part] = round(x + offset[0], _DECIMALS), round(y + offset[1], _DECIMALS)
    if 0 in places:
        return replace(item, polygon_m=tuple(places.values()))
    rim = places.pop("radius_m", None)
    if rim is not None and parts == {"radius_m"}:
        return replace(item, radius_m=round(math.dist(rim, item.center_m), 2))
    return replace(item, **{str(part): point for part, point in places.items()})


def _put(scenario: Scenario, handle: Handle, item: Any) -> Scenario:
    items = getattr(scenario, handle.table)
    return _with(scenario, handle.table, _spliced(items, handle.row, item))


def _with(scenario: Scenario, table: str, items: Any) -> Scenario:
    return replace(scenario, **{table: items})


def _spliced(items: tuple[Any, ...], index: int, *instead: Any) -> tuple[Any, ...]:
    return (*items[:index], *instead, *items[index + 1 :])


def _free_name(like: str, items: tuple[Any, ...]) -> str:
    stem = re.sub(r"(?<=\S) \d+$", "", like)[: MAX_TEXT_LENGTH - 4]
    taken = {item.name for item in items}
    names = (f"{stem} {number}" for number in itertools.count(2 if stem in taken else 1))
    return next(name for name in names if name not in taken)
