"""One field of the scenario as a row of a form, made from the field's own statement."""

import html
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLabel, QWidget

from skyslot.app.document import geography
from skyslot.app.document.document import Document
from skyslot.app.widgets.containers import column, line
from skyslot.app.widgets.inputs import Choice, NumberEdit, TextEdit
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.text import label, tooltip
from skyslot.app.widgets.theme import Theme
from skyslot.solver import InputError, Scenario
from skyslot.solver.scenario.fields import Spec
from skyslot.solver.scenario.mapping import locate
from skyslot.solver.scenario.tables import Point

# What an option starts from when it is switched on; any other starts from 1.
_FIRST_VALUES: dict[str, Any] = {
    "max_accel_mps2": 10,
    "peak_power_w": 500,
    "max_delta": 0.6,
    "bandwidth_hz": 20e6,
    "origin_deg": (0, 0),
}
_PAIRS = {"counts": ("along x", "along y"), "range": ("from", "to"), "point": ("east", "north")}
_DEGREES = ("latitude", "longitude")


class FieldRow(QWidget):
    """A refused value stays in its field, with the reason beneath, until it is put right."""

    def __init__(
        self, document: Document, theme: Theme, key: str, spec: Spec, switchable: bool = False
    ) -> None:
        super().__init__()
        self.setObjectName(key)
        self._document, self._spec = document, spec
        self._table, self._numbers, self._name = locate(document.scenario, key)
        self._shown: Any = ()
        self._last_on = _FIRST_VALUES.get(self._name, 1)
        self.switch = QCheckBox(spec.label) if switchable else None
        self.editors = self._editors()
        placed = spec.kind == "point" and spec.unit == "m"
        self.degrees = [self._number_edit(part, True) for part in _DEGREES] if placed else []
        self.error = Notice(theme)
        self.column = column(self, spacing=2)
        self.column.setContentsMargins(0, 3, 0, 3)
        self.column.addWidget(self._line(self.switch or _title(spec), self.editors, spec.unit))
        self._degree_line = self._line(label("lat, lon", muted=True), self.degrees, "°")
        self.column.addWidget(self._degree_line)
        if spec.help:
            self.column.addWidget(label(spec.help, wrap=True, muted=True, size=0.85))
        self.column.addWidget(self.error)
        self.setToolTip(tooltip(key))
        if self.switch is not None:
            self.switch.clicked.connect(lambda on: self._apply(self._last_on if on else None))
        self.refresh()

    def refresh(self, force: bool = False) -> None:
        """Show the document's value, if it is not the one that was last shown."""
        scenario = self._document.scenario
        value, origin = self._read(scenario), scenario.geo.origin_deg if self.degrees else None
        if (value, origin) == self._shown and not force:
            return
        self._shown = value, origin
        self.error.clear()
        if value is not None:
            self._last_on = value
        if self.switch is not None:
            self.switch.setChecked(value is not None)
        parts = value if isinstance(value, tuple) else [value] * len(self.editors)
        for editor, part in zip(self.editors, parts, strict=True):
            editor.setEnabled(value is not None)
            _show(editor, part)
        self._degree_line.setVisible(origin is not None)
        if origin is not None:
            for edit, angle in zip(self.degrees, geography.to_degrees(origin, value), strict=True):
                edit.set_value(round(angle, 7))

    def take_focus(self) -> None:
        first = self.editors[0]
        (first if first.isEnabled() or self.switch is None else self.switch).setFocus(
            Qt.FocusReason.TabFocusReason
        )

    def _read(self, scenario: Scenario) -> Any:
        holder: Any = getattr(scenario, self._table) if self._table else scenario
        return getattr(holder[self._numbers[0] - 1] if self._numbers else holder, self._name)

    def _write(self, value: Any) -> None:
        self._document.set_values({self.objectName(): value}, f"Edit {self._spec.label}")

    def _editors(self) -> list[Any]:
        spec = self._spec
        if spec.kind == "choice":
            choice = Choice(spec.choices)
            choice.setAccessibleName(spec.label)
            choice.textActivated.connect(self._apply)
            return [choice]
        if spec.kind == "text":
            return [self._wired(TextEdit(), "", False)]
        parts = _DEGREES if self._name == "origin_deg" else _PAIRS.get(spec.kind, ("",))
        return [self._number_edit(part, False) for part in parts]

    def _number_edit(self, part: str, in_degrees: bool) -> NumberEdit:
        edit = NumberEdit()
        digits = {"counts": 4, "range": 4, "point": 11}.get(self._spec.kind, 9)
        edit.setMaximumWidth(edit.fontMetrics().horizontalAdvance("0" * digits) + 12)
        if self._spec.kind == "point":
            edit.setPlaceholderText(part)
        self._wired(edit, part, in_degrees)
        return edit

    def _wired(self, edit: TextEdit, part: str, in_degrees: bool) -> TextEdit:
        edit.setAccessibleName(f"{self._spec.label} {part}".strip())
        edit.setToolTip(tooltip(f"{self.objectName()}: {part}") if part else "")
        edit.committed.connect(lambda: self._commit(in_degrees))
        edit.reverted.connect(lambda: self.refresh(force=True))
        return edit

    def _line(self, title: QWidget, editors: list[Any], unit: str) -> QWidget:
        holder = QWidget(self)
        layout = line(holder, title, spacing=4)
        if self._spec.kind != "text":
            layout.addStretch()
        for editor in editors:
            layout.addWidget(editor, 9 * (self._spec.kind != "choice"))
        units = label(unit, muted=True)
        units.setFixedWidth(max(units.fontMetrics().horizontalAdvance(t) for t in (unit, "dBm")))
        layout.addWidget(units)
        return holder

    def _commit(self, in_degrees: bool) -> None:
        editors = self.degrees if in_degrees else self.editors
        try:
            parts = [e.value() if isinstance(e, NumberEdit) else e.text() for e in editors]
            value: Any = tuple(parts) if len(parts) > 1 else parts[0]
            if in_degrees:
                value = geography.to_metres(self._shown[1], value)
            self._write(value)
        except InputError as error:
            self.error.say(f"Not changed: {error}")
        else:
            self.refresh(force=True)

    def _apply(self, value: Any) -> None:
        try:
            self._write(value)
        except InputError as error:
            self.refresh(force=True)
            self.error.say(f"Not changed: {error}")


class CornerRow(FieldRow):
    """One corner of a polygon."""

    def __init__(self, document: Document, theme: Theme, key: str, corner: int) -> None:
        self._corner = corner
        super().__init__(document, theme, key, Spec("point", f"Corner {corner + 1}", "", unit="m"))

    def _read(self, scenario: Scenario) -> Point:
        return super()._read(scenario)[self._corner]

    def _write(self, value: Point) -> None:
        corners = list(super()._read(self._document.scenario))
        corners[self._corner] = value
        super()._write(corners)


def _title(spec: Spec) -> QLabel:
    letter, _, subscript = html.escape(spec.symbol).partition("_")
    symbol = f"<i>{letter}</i><sub>{subscript.removesuffix('²')}</sub>{'²' * ('²' in subscript)}"
    return QLabel(f"{html.escape(spec.label)}&nbsp; {symbol}", textFormat=Qt.TextFormat.RichText)


def _show(editor: QWidget, value: Any) -> None:
    if isinstance(editor, NumberEdit):
        editor.set_value(value)
    elif isinstance(editor, TextEdit):
        editor.show_text(value)
    elif isinstance(editor, Choice):
        editor.setCurrentText(value)
