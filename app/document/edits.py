"""Edits as functions from one scenario to the next. Each raises InputError if it cannot be made."""

import itertools
import math
import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from skyslot.app.document import sites
from skyslot.app.document.handles import Handle, Part, points, route
from skyslot.solver import InputError, Scenario
from skyslot.solver.scenario.fields import MAX_TEXT_LENGTH, Point
from skyslot.solver.scenario.mapping import field_of
from skyslot.solver.scenario.objects import BaseStation, Stop, Uav, WatchPoint
from skyslot.solver.scenario.sections import Mission
from skyslot.solver.scenario.tables import LISTS
from skyslot.solver.sites import site_name

_DECIMALS = 6  # sums of coordinates are rounded, so that files stay free of binary dust
_BUILDING_HEIGHT_M = 30.0
_LEAST_GAP_M = 50  # from a new object to the last one, so that their markers stay apart
_FIRST_TRACK_M = 200  # of a watch point that is set moving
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


def free_place(scenario: Scenario, table: str) -> dict[str, Any]:
    """Where a new BS or UAV can go: beside the last one, and clear of it."""
    last = getattr(scenario, table)[-1]
    gap = max(_LEAST_GAP_M, 2 * scenario.mission.min_separation_m)
    beside = _shifted(last, {None}, (0, -gap) if table == "uavs" else (gap, 0))
    names = ("start_m", "end_m", "stops") if table == "uavs" else ("position_m",)
    return {name: getattr(beside, name) for name in names}


def first_value(scenario: Scenario, key: str) -> Any:
    """What an option is set to when it is first switched on."""
    tables, name, spec = field_of(scenario, key)
    holder = next(iter(tables.values()))
    if name == "window_s":
        return 0, scenario.mission.duration_s
    if name == "end_altitude_m":
        return holder.altitude_m
    if isinstance(holder, WatchPoint):  # it heads for the middle of the network
        places = [complex(*station.position_m) for station in scenario.base_stations]
        start = complex(*holder.position_m)
        way = sum(places) / len(places) - start or 1
        end = start + _FIRST_TRACK_M * way / abs(way)
        return round(end.real), round(end.imag)
    return spec.suggested


def duplicated(
    scenario: Scenario, handles: Collection[Handle], offset: Point
) -> tuple[Scenario, list[Handle]]:
    """With a shifted copy of each object, or of one stop after itself; and the copies' handles."""
    if (stop := lone_stop(handles)) is not None:
        copy = stop._replace(part=(stop.stop or 0) + 1)
        scenario = _with_stop(scenario, copy, stop.values(scenario))
        return moved(scenario, [copy], offset), [copy]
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
    """Without the objects and the stops. A polygon's corner, selected alone, goes alone."""
    corner = next(iter(handles)) if len(handles) == 1 else None
    if corner is not None and corner.stop is None and isinstance(corner.part, int):
        corners = corner.item(scenario).polygon_m
        if len(corners) == 3:
            raise InputError("An outline needs three corners. Click inside it to delete all of it.")
        return changed(scenario, corner, polygon_m=_spliced(corners, corner.part))
    gone = {handle.entry for handle in handles}
    for uav in {handle.whole for handle in gone if handle.stop is not None}:
        stops = enumerate(uav.item(scenario).stops)
        left = [stop for index, stop in stops if uav._replace(part=index) not in gone]
        scenario = changed(scenario, uav, stops=left)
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


def with_point(scenario: Scenario, handle: Handle, point: Point) -> Scenario:
    """With a new stop on a route, or a new corner in a polygon, at the index of `handle`."""
    if handle.stop is not None:
        return _with_stop(scenario, handle, Stop(position_m=point))
    corners = list(handle.item(scenario).polygon_m)
    corners.insert(int(handle.part or 0), point)
    return changed(scenario, handle, polygon_m=corners)


def least_detour(scenario: Scenario, rows: Iterable[int], point: Point) -> Handle:
    """The handle that a new stop should get, on the route of one of these UAVs."""
    detours_m = {
        Handle("uavs", row, index): math.dist(a, point) + math.dist(point, b) - math.dist(a, b)
        for row in rows
        for index, (a, b) in enumerate(itertools.pairwise(route(scenario.uavs[row])))
    }
    # The two legs of a round trip tie, and stops that are added one by one should stay in order.
    return min(reversed(detours_m), key=lambda handle: round(detours_m[handle], _DECIMALS))


def reordered(scenario: Scenario, stop: Handle, index: int) -> Scenario:
    """With a stop moved to another place in its UAV's order."""
    return _with_stop(deleted(scenario, [stop]), stop._replace(part=index), stop.values(scenario))


def with_route_reversed(scenario: Scenario, handle: Handle) -> Scenario:
    """With a UAV's places in the opposite order. Each stop keeps its hold and its time window."""
    uav = handle.item(scenario)
    return changed(scenario, handle, start_m=uav.end_m, end_m=uav.start_m, stops=uav.stops[::-1])


def lone_stop(handles: Collection[Handle]) -> Handle | None:
    """The one stop that these handles name, if they name nothing else."""
    return next((each for each in handles if each.stop is not None and len(handles) == 1), None)


def describe(scenario: Scenario, handles: Collection[Handle]) -> str:
    """What an undo step calls these handles."""
    if site := whole_site(scenario, handles):
        return site_name(scenario, site)
    if all(handle.stop is not None for handle in handles) and len(handles) > 1:
        return f"{len(handles)} stops"
    if (stop := lone_stop(handles)) is not None:
        return f"stop {(stop.stop or 0) + 1} of {stop.item(scenario).name}"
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
    values: dict[str, Any] = {part: at for part, at in places.items() if isinstance(part, str)}
    if stops := getattr(item, "stops", ()):
        values["stops"] = [replace(stop, position_m=places[n]) for n, stop in enumerate(stops)]
    return replace(item, **values)


def _with_stop(scenario: Scenario, handle: Handle, stop: Stop) -> Scenario:
    stops = handle.item(scenario).stops
    return changed(scenario, handle, stops=(*stops[: handle.stop], stop, *stops[handle.stop :]))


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
