"""The form for the selected object."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QWidget

from skyslot.app.document.handles import Handle
from skyslot.app.document.session import Session
from skyslot.app.document.sites import site_of
from skyslot.app.panels.field_form import FieldForm
from skyslot.app.panels.field_row import CornerRow, FieldRow, SiteRow
from skyslot.app.panels.loss_map_row import LossMapRow
from skyslot.app.widgets.containers import Scroller, line
from skyslot.app.widgets.inputs import commit_typing
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver.scenario.fields import specs
from skyslot.solver.scenario.tables import LISTS

_HINTS = {
    "": "Select an object, here or on the map, to edit its values.",
    "uavs": (
        "The tinted area on the map is where this UAV can go and still arrive in time. For a "
        "stop, drag its planned path or a dot on its route, or press T and click."
    ),
    "stop": "The planner chooses when to visit. The Summary gives the times.",
    "no_fly_zones": "Drag the zone to move it, and its handles to reshape it.",
    "buildings": "Drag the building to move it, and its handles to reshape it.",
    "base_stations": "With Facing on it is a panel, which its knob on the map turns.",
    "watch_points": "The limits under Scenario > Tracking hold here too, in every slot.",
    "site": "A knob turns the whole site. Click a wedge to edit or turn one sector.",
    "sector": "A drag moves its whole site. A position typed here parts it from the site.",
}
_SITE_FIELDS = ("position_m", "height_m")


class Inspector(Scroller):
    """The fields of the one selected object, or those that a selected site shares."""

    map_attached = Signal()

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
        selection = session.selection
        self.earlier = self._button("Visit earlier", lambda: selection.reorder(-1))
        self.later = self._button("Visit later", lambda: selection.reorder(1))
        self.reverse = self._button("Reverse the route", selection.reverse)
        buttons = QWidget()
        line(buttons, self.earlier, self.later, self.reverse, margin=6, spacing=6).addStretch()
        self.content.addWidget(buttons)
        self.content.addWidget(self._hint)
        self.content.addStretch()
        session.selection.changed.connect(self._refresh)
        session.document.changed.connect(self._refresh)
        self._refresh()

    def go_to(self, key: str) -> None:
        if row := self.form.bring_up(key):
            self.reveal(row)

    def _button(self, text: str, edit: Callable[[], None]) -> QPushButton:
        button = QPushButton(text)
        button.clicked.connect(commit_typing)
        button.clicked.connect(lambda: edit())
        return button

    def _refresh(self) -> None:
        scenario, selected = self._session.document.scenario, self._session.selection.entries
        handle, site = selected[0] if len(selected) == 1 else None, self._session.selection.site
        corners = getattr(handle.item(scenario), "polygon_m", None) if handle else None
        if (shape := (handle, site, len(corners or ()))) != self._shape:
            self._shape = shape
            self._rebuild(self._rows_for(handle) if handle else self._site_rows(site))
        self.form.refresh()
        kind = handle.table if handle else "site" if site else ""
        if handle and kind == "base_stations" and len(site_of(scenario, handle.row)) > 1:
            kind = "sector"
        if handle and handle.stop is not None:
            kind = "stop"
            self.earlier.setEnabled(handle.stop > 0)
            self.later.setEnabled(handle.stop < len(handle.item(scenario).stops) - 1)
        for button, owner in ((self.earlier, "stop"), (self.later, "stop"), (self.reverse, "uavs")):
            button.setVisible(kind == owner)
        several = f"{len(selected)} objects are selected. Drag one on the map to move them all."
        self._hint.setText(several if selected and not kind else _HINTS.get(kind, ""))

    def _rebuild(self, rows: list[FieldRow]) -> None:
        for row in self.rows:
            for editor in (*row.editors, *row.degrees):
                editor.blockSignals(True)  # its object may be gone
        self.form.hide()
        self.form.deleteLater()
        self.rows = rows
        self.form = FieldForm(self.rows, self._theme, self._unfolded)
        self.content.insertWidget(0, self.form)

    def _rows_for(self, handle: Handle) -> list[FieldRow]:
        document, rows = self._session.document, list[FieldRow]()
        item = handle.values(document.scenario)
        for name, spec in sorted(specs(item), key=lambda field: field[1].kind == "polygon"):
            key, value = f"{handle.key}.{name}", getattr(item, name)
            if spec.kind == "polygon":
                rows += [CornerRow(document, self._theme, key, n) for n in range(len(value or ()))]
            elif spec.kind == "map":
                rows.append(row := LossMapRow(self._session, self._theme, key, spec))
                row.attached.connect(self.map_attached)
            elif spec.kind != "tables":
                rows.append(FieldRow(document, self._theme, key, spec))
        return rows

    def _site_rows(self, site: list[int]) -> list[FieldRow]:
        keys, document = [Handle("base_stations", row).key for row in site], self._session.document
        return [
            SiteRow(document, self._theme, [f"{key}.{name}" for key in keys], spec)
            for name, spec in specs(LISTS["base_stations"])
            if site and name in _SITE_FIELDS
        ]
