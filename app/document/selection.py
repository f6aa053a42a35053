"""The selection that the map and the table share, and the commands that act on it."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QObject, Signal

from skyslot.app.document import edits, sites
from skyslot.app.document.document import Document
from skyslot.app.document.handles import Handle, counts, objects
from skyslot.solver.scenario.fields import Point


class Selection(QObject):
    """Commands raise InputError, and change nothing, if the scenario would become invalid."""

    changed = Signal()
    link_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.handles: tuple[Handle, ...] = ()
        self.objects: list[Handle] = []  # those of which any part is selected
        self.link: tuple[int, int] | None = None  # a BS and a UAV of the plan that is shown
        self._document = document
        self._chosen = frozenset[Handle]()
        self._counts = counts(document.scenario)
        document.opened.connect(self.clear)
        document.changed.connect(self._prune)

    @property
    def site(self) -> list[int]:
        """The rows of the site's BSs, if just one site of several sectors is selected."""
        return edits.whole_site(self._document.scenario, self.objects)

    @property
    def entries(self) -> list[Handle]:
        """The selected stops, and the objects of which anything else is selected."""
        return list(dict.fromkeys(handle.entry for handle in self.handles))

    @property
    def single(self) -> bool:
        """Whether one object or one site is selected, which has a name as a stop does not."""
        return self.entries == self.objects and (len(self.objects) == 1 or bool(self.site))

    @property
    def name(self) -> str:
        return edits.describe(self._document.scenario, self.handles)

    def rows(self, table: str) -> list[int]:
        return [handle.row for handle in self.objects if handle.table == table]

    def site_rows(self) -> list[int]:
        """The rows of the selected BSs, and of the other sectors of their sites."""
        chosen = set(self.rows("base_stations"))
        every_site = sites.sites(self._document.scenario) if chosen else []
        return [row for rows in every_site if not chosen.isdisjoint(rows) for row in rows]

    def covers(self, handle: Handle) -> bool:
        """Whether this handle would move with the selection."""
        return handle in self._chosen or handle.whole in self._chosen

    def select(self, handles: Iterable[Handle]) -> None:
        if (chosen := tuple(dict.fromkeys(handles))) != self.handles:
            self.handles = chosen
            self._chosen = frozenset(chosen)
            self.objects = list(dict.fromkeys(handle.whole for handle in chosen))
            self.changed.emit()

    def choose_link(self, link: tuple[int, int] | None = None) -> None:
        if link != self.link:
            self.link = link
            self.link_changed.emit()

    def select_all(self) -> None:
        self.select(objects(self._document.scenario))

    def clear(self) -> None:
        self.select(())
        self.choose_link()

    def toggle(self, handles: list[Handle]) -> None:
        named = {*handles, *(handle.whole for handle in handles)}
        others = [other for other in self.handles if other not in named]
        self.select(others if all(map(self.covers, handles)) else [*others, *handles])

    def add(self, table: str, **values: Any) -> None:
        """Add an object and select it. With no values, it is given a free place."""
        scenario = self._document.scenario
        scenario = edits.added(scenario, table, **(values or edits.free_place(scenario, table)))
        handle = Handle(table, len(getattr(scenario, table)) - 1)
        self._document.edit(scenario, f"Add {handle.item(scenario).name}")
        self.select([handle])

    def add_site(self, position_m: Point) -> None:
        scenario = edits.with_site(self._document.scenario, position_m)
        last_sector = Handle("base_stations", len(scenario.base_stations) - 1)
        site = edits.with_sectors(scenario, last_sector)
        self._document.edit(scenario, f"Add {edits.describe(scenario, site)}")
        self.select(site)

    def add_stop(self, position_m: Point) -> None:
        """On the route that it lengthens least: of the selected UAVs, or else of them all."""
        scenario = self._document.scenario
        rows = self.rows("uavs") or range(len(scenario.uavs))
        stop = edits.least_detour(scenario, rows, position_m)
        scenario = edits.with_point(scenario, stop, position_m)
        self._document.edit(scenario, f"Add {edits.describe(scenario, [stop])}")
        self.select([stop])

    def reorder(self, places: int) -> None:
        """Visit the selected stop so many places later."""
        (stop,) = self.handles
        index = (stop.stop or 0) + places
        scenario = edits.reordered(self._document.scenario, stop, index)
        self._document.edit(scenario, f"Reorder {self.name}")
        self.select([stop._replace(part=index)])

    def reverse(self) -> None:
        """Fly the selected UAV's route the other way."""
        scenario = edits.with_route_reversed(self._document.scenario, self.objects[0])
        self._document.edit(scenario, f"Reverse {self.name}")

    def rename(self, handles: list[Handle], name: str) -> None:
        """Name one object, or the sectors of a site after it."""
        names = sites.sector_names(name, len(handles)) if name and len(handles) > 1 else [name]
        changes = {f"{handle.key}.name": each for handle, each in zip(handles, names, strict=False)}
        text = f"Rename {edits.describe(self._document.scenario, handles)}"
        self._document.set_values(changes, text)

    def nudge(self, offset: Point) -> None:
        scenario = edits.moved(self._document.scenario, self.handles, offset)
        self._document.edit(scenario, f"Move {self.name}")

    def duplicate(self, offset: Point) -> None:
        scenario, copies = edits.duplicated(self._document.scenario, self.handles, offset)
        self._document.edit(scenario, f"Duplicate {self.name}")
        self.select(copies)

    def delete(self) -> None:
        scenario = edits.deleted(self._document.scenario, self.handles)
        text = f"Delete {self.name}"
        self.clear()
        self._document.edit(scenario, text)

    def _prune(self) -> None:
        scenario = self._document.scenario
        before = self._counts
        self._counts = counts(scenario)
        # Once rows have come or gone, a handle may name another object than it did.
        if self._counts != before or not all(handle.exists(scenario) for handle in self.handles):
            self.clear()
