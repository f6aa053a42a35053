"""The Objects panel: a table of BSs, UAVs and zones, and a form for the selected one."""

from typing import Any

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QSplitter, QTableWidgetItem, QWidget

from skyslot.app.document.handles import Handle, objects, points
from skyslot.app.document.session import Session
from skyslot.app.palette import station_colour, uav_colour
from skyslot.app.panels.field_form import FieldForm
from skyslot.app.panels.field_row import CornerRow, FieldRow
from skyslot.app.widgets.actions import Actions, tool_bar
from skyslot.app.widgets.containers import RowTable, Scroller, column
from skyslot.app.widgets.inputs import commit_typing
from skyslot.app.widgets.numbers import fixed, readable
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme, icon
from skyslot.solver.scenario.fields import specs
from skyslot.solver.scenario.tables import Point

_HEADINGS = ("Name", "East, north (m)", "Up (m)")
_MOST_NAME_DIGITS = 14
_HINTS = {
    "": "Select a BS, UAV or zone, here or on the map, to edit its values.",
    "uavs": "The tinted area on the map is where this UAV can go and still arrive in time.",
    "no_fly_zones": "Drag the zone to move it, and its handles to reshape it.",
}


class ObjectTable(RowTable):
    """Names are edited in place."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(_HEADINGS, numeric=[2], wide=1)
        self._session, self._theme = session, theme
        self._handles: list[Handle] = []
        self._names: list[str] = []
        self._syncing = False
        self.setAccessibleName("Objects")
        self.setEditTriggers(self.EditTrigger.DoubleClicked | self.EditTrigger.EditKeyPressed)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Interactive)
        self.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Interactive)
        self.resizeColumnToContents(2)
        self.itemChanged.connect(self._rename)
        self.itemSelectionChanged.connect(self._select)
        session.document.changed.connect(self._refresh)
        session.selection.changed.connect(self._show_selection)
        self._refresh()

    def rename_selected(self) -> None:
        for handle in self._session.selection.objects[:1]:
            self.setFocus()
            self.editItem(self.cell(self._handles.index(handle), 0))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())

    def _refresh(self) -> None:
        scenario = self._session.document.scenario
        known, self._handles = self._handles, list(objects(scenario))
        self._syncing = True
        self.fill([_texts(handle.item(scenario)) for handle in self._handles])
        for row, handle in enumerate(self._handles if self._handles != known else ()):
            name = self.cell(row, 0)
            name.setFlags(name.flags() | Qt.ItemFlag.ItemIsEditable)
            name.setIcon(icon(*self._symbol(handle)))
        self._syncing = False
        if (names := [self.cell(row, 0).text() for row in range(self.rowCount())]) != self._names:
            self._names = names
            widest = self.fontMetrics().horizontalAdvance("0" * _MOST_NAME_DIGITS)
            self.setColumnWidth(0, min(self.sizeHintForColumn(0), widest))
        if self._handles != known:
            self._show_selection()

    def _symbol(self, handle: Handle) -> tuple[str, str]:
        if handle.table == "no_fly_zones":
            return "circle", self._theme.colours.error
        if handle.table == "uavs":
            return "uav", uav_colour(handle.row)
        return "station", station_colour(handle.row)

    def _rename(self, item: QTableWidgetItem) -> None:
        if not self._syncing:
            with self._session.editing():
                self._session.selection.rename(self._handles[item.row()], item.text())
            self._refresh()

    def _select(self) -> None:
        if not self._syncing:
            rows = self.selectionModel().selectedRows()
            self._session.selection.select(self._handles[index.row()] for index in rows)

    def _show_selection(self) -> None:
        selected, model = self._session.selection.objects, self.selectionModel()
        rows = [row for row, handle in enumerate(self._handles) if handle in selected]
        if rows == sorted(index.row() for index in model.selectedRows()):
            return
        flag, chosen = QItemSelectionModel.SelectionFlag, QItemSelection()
        self._syncing = True
        for row in rows:
            chosen.select(first := self.model().index(row, 0), first)
            model.setCurrentIndex(first, flag.NoUpdate)
        model.select(chosen, flag.ClearAndSelect | flag.Rows)
        self._syncing = False


class Inspector(Scroller):
    """The fields of the one selected object."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(margin=2)
        self._session, self._theme = session, theme
        self.rows: list[FieldRow] = []
        self._unfolded: set[str] = set()
        self.form = FieldForm(self.rows, theme, self._unfolded)
        self._shape: object = None
        self._hint = label(wrap=True, muted=True)
        self._hint.setContentsMargins(9, 6, 4, 0)
        self.content.addWidget(self.form)
        self.content.addWidget(self._hint)
        self.content.addStretch()
        session.selection.changed.connect(self._refresh)
        session.document.changed.connect(self._refresh)
        self._refresh()

    def go_to(self, key: str) -> None:
        if row := self.form.bring_up(key):
            self.reveal(row)

    def _refresh(self) -> None:
        scenario, selected = self._session.document.scenario, self._session.selection.objects
        handle = selected[0] if len(selected) == 1 else None
        corners = getattr(handle.item(scenario), "polygon_m", None) if handle else None
        if (shape := (handle, len(corners or ()))) != self._shape:
            self._shape = shape
            self._rebuild(handle)
        self.form.refresh()
        hint = _HINTS.get(handle.table if handle else "", "")
        several = f"{len(selected)} objects are selected. Drag one on the map to move them all."
        self._hint.setText(several if len(selected) > 1 else hint)

    def _rebuild(self, handle: Handle | None) -> None:
        for row in self.rows:
            for editor in (*row.editors, *row.degrees):
                editor.blockSignals(True)  # its object may be gone
        self.form.hide()
        self.form.deleteLater()
        self.rows = self._rows_for(handle) if handle else []
        self.form = FieldForm(self.rows, self._theme, self._unfolded)
        self.content.insertWidget(0, self.form)

    def _rows_for(self, handle: Handle) -> list[FieldRow]:
        document, rows = self._session.document, list[FieldRow]()
        item = handle.item(document.scenario)
        for name, spec in specs(item):
            key, value = f"{handle.key}.{name}", getattr(item, name)
            if spec.kind == "polygon":
                rows += [CornerRow(document, self._theme, key, n) for n in range(len(value or ()))]
            else:
                rows.append(FieldRow(document, self._theme, key, spec))
        return rows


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
        column(self, self.bar, splitter)
        session.selection.changed.connect(self._sync)
        self._sync()

    def _add(self, table: str) -> None:
        commit_typing()
        with self._session.editing():
            self._session.selection.add(table)

    def _sync(self) -> None:
        self._rename.setEnabled(len(self._session.selection.objects) == 1)


def _texts(item: Any) -> tuple[str, str, str]:
    """The row of any object: its name, where it is, and how high."""
    if corners := getattr(item, "polygon_m", None):
        where = f"{len(corners)} corners"
    elif centre := getattr(item, "center_m", None):
        where = f"{_place(centre)}, radius {readable(item.radius_m)}"
    else:
        where = " → ".join(map(_place, points(item).values()))
    up_m = getattr(item, "altitude_m", getattr(item, "height_m", None))
    return item.name, where, "" if up_m is None else readable(up_m)


def _place(point: Point) -> str:
    return f"{fixed(point[0], 0)}, {fixed(point[1], 0)}"
