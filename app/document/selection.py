"""The selection that the map and the table share, and the commands that act on it."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QObject, Signal

from skyslot.app.document import edits
from skyslot.app.document.document import Document
from skyslot.app.document.handles import Handle, objects
from skyslot.solver.scenario.tables import Point


class Selection(QObject):
    """Commands raise InputError, and change nothing, if the scenario would become invalid."""

    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.handles: tuple[Handle, ...] = ()
        self._document = document
        self._known = list(objects(document.scenario))
        document.opened.connect(self.clear)
        document.changed.connect(self._prune)

    @property
    def objects(self) -> list[Handle]:
        """The objects of which any part is selected."""
        return list(dict.fromkeys(handle.whole for handle in self.handles))

    def rows(self, table: str) -> list[int]:
        return [handle.row for handle in self.objects if handle.table == table]

    def covers(self, handle: Handle) -> bool:
        """Whether this handle would move with the selection."""
        return handle in self.handles or handle.whole in self.handles

    def select(self, handles: Iterable[Handle]) -> None:
        if (chosen := tuple(dict.fromkeys(handles))) != self.handles:
            self.handles = chosen
            self.changed.emit()

    def select_all(self) -> None:
        self.select(objects(self._document.scenario))

    def clear(self) -> None:
        self.select(())

    def toggle(self, handle: Handle) -> None:
        others = [other for other in self.handles if other not in (handle, handle.whole)]
        self.select(others if self.covers(handle) else [*others, handle])

    def add(self, table: str, **values: Any) -> None:
        """Add an object and select it. With no values, it is given a free place."""
        scenario = self._document.scenario
        scenario = edits.added(scenario, table, **(values or edits.free_place(scenario, table)))
        handle = Handle(table, len(getattr(scenario, table)) - 1)
        self._document.edit(scenario, f"Add {handle.item(scenario).name}")
        self.select([handle])

    def rename(self, handle: Handle, name: str) -> None:
        text = f"Rename {handle.item(self._document.scenario).name}"
        self._document.set_values({f"{handle.key}.name": name}, text)

    def nudge(self, offset: Point) -> None:
        scenario = edits.moved(self._document.scenario, self.handles, offset)
        self._document.edit(scenario, f"Move {self._name()}")

    def duplicate(self, offset: Point) -> None:
        scenario, copies = edits.duplicated(self._document.scenario, self.handles, offset)
        self._document.edit(scenario, f"Duplicate {self._name()}")
        self.select(copies)

    def delete(self) -> None:
        scenario = edits.deleted(self._document.scenario, self.handles)
        text = f"Delete {self._name()}"
        self.clear()
        self._document.edit(scenario, text)

    def _name(self) -> str:
        return edits.describe(self._document.scenario, self.handles)

    def _prune(self) -> None:
        scenario, before = self._document.scenario, self._known
        self._known = list(objects(scenario))
        # Once rows have come or gone, a handle may name another object than it did.
        if self._known != before or not all(handle.exists(scenario) for handle in self.handles):
            self.clear()
