"""Handles: the names by which objects, and points of them, are selected and moved."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from skyslot.solver import Scenario
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.objects import Uav
from skyslot.solver.scenario.tables import LISTS

Part = str | int  # a field such as "end_m", or the index of a corner or of a stop

SHAPES = ("no_fly_zones", "buildings")  # the lists whose objects have an outline
MOVERS = ("uavs", "watch_points")  # those whose objects' points make a route


class Handle(NamedTuple):
    """An entry of one of the scenario's lists, or with `part` one point of it."""

    table: str
    row: int
    part: Part | None = None

    @classmethod
    def of_key(cls, key: str) -> "Handle | None":
        """The handle for a dotted key such as `uavs.2.end_m`; None if it names no object."""
        table, *rest = key.split(".")
        if table not in LISTS or not rest:
            return None
        if rest[1:2] == ["stops"] and rest[2:]:
            return cls(table, int(rest[0]) - 1, int(rest[2]) - 1)
        is_point = rest[-1] in ("position_m", "start_m", "end_m")
        return cls(table, int(rest[0]) - 1, rest[-1] if is_point else None)

    @property
    def whole(self) -> "Handle":
        return Handle(self.table, self.row)

    @property
    def stop(self) -> int | None:
        """The index of the stop that it names, if it names one."""
        return self.part if self.table == "uavs" and isinstance(self.part, int) else None

    @property
    def entry(self) -> "Handle":
        """What has a row and a form in the Objects panel: a stop, or else the whole object."""
        return self.whole if self.stop is None else self

    @property
    def key(self) -> str:
        """The dotted key of the `entry`."""
        key = f"{self.table}.{self.row + 1}"
        return key if self.stop is None else f"{key}.stops.{self.stop + 1}"

    def values(self, scenario: Scenario) -> Any:
        """The table that `key` names."""
        item = self.item(scenario)
        return item if self.stop is None else item.stops[self.stop]

    def item(self, scenario: Scenario) -> Any:
        return getattr(scenario, self.table)[self.row]

    def point(self, scenario: Scenario) -> Point:
        """Where the handle is; for a whole object, its first point."""
        places = points(self.item(scenario))
        return next(iter(places.values())) if self.part is None else places[self.part]

    def exists(self, scenario: Scenario) -> bool:
        return self.row < len(getattr(scenario, self.table)) and (
            self.part is None or self.part in points(self.item(scenario))
        )


def points(item: Any) -> dict[Part, Point]:
    """The points by which an object is dragged. A circle's radius is held at its east edge."""
    if corners := getattr(item, "polygon_m", None):
        return dict(enumerate(corners))
    if centre := getattr(item, "center_m", None):
        return {"center_m": centre, "radius_m": (centre[0] + item.radius_m, centre[1])}
    if isinstance(item, Uav):
        stops: dict[Part, Point] = {n: stop.position_m for n, stop in enumerate(item.stops)}
        return {"start_m": item.start_m, **stops, "end_m": item.end_m}
    return {name: point for name in ("position_m", "end_m") if (point := getattr(item, name, None))}


def route(item: Any) -> list[Point]:
    """The points of a UAV or a watch point, in the order in which it passes them."""
    return list(points(item).values())


def objects(scenario: Scenario, tables: Iterable[str] = LISTS) -> Iterator[Handle]:
    """Every object of these lists, in the file's order."""
    for table in tables:
        for row in range(len(getattr(scenario, table))):
            yield Handle(table, row)


def entries(scenario: Scenario) -> Iterator[Handle]:
    """Every object, with each UAV's stops after it."""
    for handle in objects(scenario):
        yield handle
        if handle.table == "uavs":
            yield from (handle._replace(part=n) for n in range(len(handle.item(scenario).stops)))


def counts(scenario: Scenario) -> list[int]:
    """While these lengths stay the same, so do the `entries`."""
    lists = [getattr(scenario, table) for table in LISTS] + [uav.stops for uav in scenario.uavs]
    return list(map(len, lists))


def point_handles(scenario: Scenario, shapes: Iterable[Handle] = ()) -> dict[Handle, Point]:
    """The points of every object that has a marker, and of these zones and buildings."""
    marked = objects(scenario, [table for table in LISTS if table not in SHAPES])
    return points_of(scenario, (*marked, *shapes))


def points_of(scenario: Scenario, wholes: Iterable[Handle]) -> dict[Handle, Point]:
    """The points of just these objects."""
    return {
        Handle(handle.table, handle.row, part): point
        for handle in wholes
        for part, point in points(handle.item(scenario)).items()
    }
