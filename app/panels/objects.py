"""The Objects panel: a table of all that is on the map, and a form for the selected one."""

import itertools
from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QSplitter, QTableWidgetItem, QWidget

from skyslot.app.document.handles import Handle, counts, entries, points
from skyslot.app.document.session import Session
from skyslot.app.palette import station_colour, uav_colour
from skyslot.app.panels.inspector import Inspector
from skyslot.app.widgets.actions import Actions, tool_bar
from skyslot.app.widgets.containers import RowTable, column
from skyslot.app.widgets.inputs import TextEdit, commit_typing
from skyslot.app.widgets.numbers import fixed, readable
from skyslot.app.widgets.theme import Theme, icon
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.tables import LISTS

_HEADINGS = ("Name", "East, north (m)", "Up (m)")
_MOST_NAME_DIGITS = 14


class ObjectTable(RowTable):
    """Names are edited in place."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(_HEADINGS, numeric=[2], wide=1)
        self._session, self._theme = session, theme
        self._handles: list[Handle] = []
        self._counts: list[int] = []
        self._items: list[Any] = []  # as shown
        self._syncing = False
        self._wanted = ""  # in the names of the rows that are shown
        self.setAccessibleName("Objects")
        self.setEditTriggers(self.EditTrigger.DoubleClicked | self.EditTrigger.EditKeyPressed)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
        self.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Interactive)
        self.itemChanged.connect(self._rename)
        self.itemSelectionChanged.connect(self._select)
        session.document.changed.connect(self._refresh)
        session.selection.changed.connect(self._show_selection)
        self._refresh()

    def rename_selected(self) -> None:
        for handle in self._session.selection.objects[:1]:
            self.setFocus()
            self.editItem(self.cell(self._handles.index(handle), 0))

    def set_filter(self, text: str) -> None:
        """List only the objects with this text in their names, and the selected ones."""
        self._wanted = text.strip().casefold()
        selected = set(self._session.selection.entries)
        scenario = self._session.document.scenario
        for row, handle in enumerate(self._handles):
            listed = handle in selected or self._wanted in handle.item(scenario).name.casefold()
            self.setRowHidden(row, not listed)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())

    def _refresh(self) -> None:
        """Only the rows whose object has changed are touched, so a drag in a city stays quick."""
        scenario = self._session.document.scenario
        wholes = (item for table in LISTS for item in getattr(scenario, table))
        items = [each for item in wholes for each in (item, *getattr(item, "stops", ()))]
        relisted, resized = counts(scenario) != self._counts, False
        before = [None] * len(items) if relisted else self._items
        self._counts, self._items, self._syncing = counts(scenario), items, True
        if relisted:
            self._handles = list(entries(scenario))
            self.setRowCount(len(items))
        for row, (handle, item, old) in enumerate(zip(self._handles, items, before, strict=True)):
            if item is not old:
                resized |= old is None or _texts(handle, old)[::2] != _texts(handle, item)[::2]
                self._fill_row(row, relisted)
        self._syncing = False
        if resized:
            widest = self.fontMetrics().horizontalAdvance("0" * _MOST_NAME_DIGITS)
            self.setColumnWidth(0, min(self.sizeHintForColumn(0), widest))
            self.resizeColumnToContents(2)
        if relisted:
            self._show_selection()
        elif resized and self._wanted:
            self.set_filter(self._wanted)

    def _fill_row(self, row: int, anew: bool) -> None:
        handle = self._handles[row]
        self.fill_row(row, _texts(handle, self._items[row]))
        if anew:
            name = self.cell(row, 0)
            flags = self.cell(row, 1).flags()
            name.setFlags(flags | Qt.ItemFlag.ItemIsEditable if handle.stop is None else flags)
            name.setIcon(icon(*self._symbol(handle)))

    def _symbol(self, handle: Handle) -> tuple[str, str]:
        if handle.table == "no_fly_zones":
            return "circle", self._theme.colours.error
        if handle.table == "buildings":
            return "building", self._theme.colours.muted
        if handle.table == "watch_points":
            return "watch", self._theme.colours.muted
        if handle.table == "uavs":
            return "uav" if handle.stop is None else "pin", uav_colour(handle.row)
        return "station", station_colour(handle.row)

    def _rename(self, item: QTableWidgetItem) -> None:
        if not self._syncing:
            with self._session.editing():
                self._session.selection.rename([self._handles[item.row()]], item.text())
            self._items[item.row()] = None  # so that a refused name is put back
            self._refresh()

    def _select(self) -> None:
        if not self._syncing:
            rows = [index.row() for index in self.selectionModel().selectedRows()]
            shown = [row for row in rows if not self.isRowHidden(row)]
            self._session.selection.select(self._handles[row] for row in shown)

    def _show_selection(self) -> None:
        if self._wanted:
            self.set_filter(self._wanted)
        selected, model = set(self._session.selection.entries), self.selectionModel()
        rows = [row for row, handle in enumerate(self._handles) if handle in selected]
        if rows == sorted(index.row() for index in model.selectedRows()):
            return
        flag, chosen = QItemSelectionModel.SelectionFlag, QItemSelection()
        self._syncing = True
        for _, run in itertools.groupby(enumerate(rows), lambda each: each[1] - each[0]):
            ends = [self.model().index(row, 0) for _, row in run]
            chosen.select(ends[0], ends[-1])
        if rows:
            model.setCurrentIndex(self.model().index(rows[-1], 0), flag.NoUpdate)
        model.select(chosen, flag.ClearAndSelect | flag.Rows)
        self._syncing = False


class ObjectsPanel(QWidget):
    """It shares the map's commands, so that both act alike."""

    def __init__(self, session: Session, theme: Theme, duplicate: QAction, delete: QAction) -> None:
        super().__init__()
        self._session = session
        self.table, self.inspector = ObjectTable(session, theme), Inspector(session, theme)
        self.table.addActions([duplicate, delete])
        make = Actions(self, theme)
        self._rename = make("Rename", self.table.rename_selected, "rename")
        self.bar = tool_bar(
            "Object tools",
            make(
                "New BS", lambda: self._add("base_stations"), "station", hint="Beside the last one"
            ),
            make("New UAV", lambda: self._add("uavs"), "uav", hint="Beside the last one"),
            None,
            duplicate,
            self._rename,
            delete,
        )
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.table)
        splitter.addWidget(self.inspector)
        splitter.setSizes([400, 600])
        self.filter = TextEdit()
        self.filter.setAccessibleName("Filter objects")
        self.filter.setPlaceholderText("Filter by name")
        self.filter.setClearButtonEnabled(True)
        self.filter.textChanged.connect(self.table.set_filter)
        self.bar.addWidget(self.filter)
        column(self, self.bar, splitter)
        session.document.opened.connect(self.filter.clear)
        session.selection.changed.connect(self._sync)
        self._sync()

    def _add(self, table: str) -> None:
        commit_typing()
        with self._session.editing():
            self._session.selection.add(table)

    def _sync(self) -> None:
        selection = self._session.selection
        self._rename.setEnabled(selection.single and not selection.site)


def _texts(handle: Handle, item: Any) -> tuple[str, str, str]:
    """The row of any object or stop: its name, where it is, and how high."""
    if handle.stop is not None:
        hold = f", hold {readable(item.hold_s)} s" if item.hold_s else ""
        return f"  stop {handle.stop + 1}", _place(item.position_m) + hold, ""
    if corners := getattr(item, "polygon_m", None):
        where = f"{len(corners)} corners"
    elif centre := getattr(item, "center_m", None):
        where = f"{_place(centre)}, radius {readable(item.radius_m)}"
    else:
        ends = [point for part, point in points(item).items() if isinstance(part, str)]
        where = " → ".join(map(_place, ends))
    if facing := getattr(item, "facing_deg", None):
        where += f" ∠{readable(facing[0], 3)}°"
    if altitudes_m := getattr(item, "altitude_range_m", None):
        return item.name, where, "–".join(readable(end, 3) for end in altitudes_m)
    up_m = getattr(item, "altitude_m", getattr(item, "height_m", None))
    return item.name, where, "" if up_m is None else readable(up_m)


def _place(point: Point) -> str:
    return f"{fixed(point[0], 0)}, {fixed(point[1], 0)}"
