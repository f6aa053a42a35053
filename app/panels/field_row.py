"""One field of the scenario as a row of a form, made from the field's own statement."""

import html
from collections.abc import Sequence
from dataclasses import MISSING
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QLabel, QWidget

from skyslot.app.document import edits, geography
from skyslot.app.document.document import Document
from skyslot.app.widgets.containers import column, line
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.inputs import Choice, FieldChoice, NumberEdit, TextEdit
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label, tooltip
from skyslot.app.widgets.theme import Theme
from skyslot.solver import InputError
from skyslot.solver.scenario.fields import Point, Spec
from skyslot.solver.scenario.mapping import field_of, values_of

_PAIRS = {"counts": ("along x", "along y"), "range": ("from", "to"), "point": ("east", "north")}
_DEGREES = ("latitude", "longitude")
_CHANGED = "changed"  # the filter's word for a value that differs from the default
_MARGIN_PX = 9  # holds the bar that marks such a value
_SMALL_PRINT = 0.85


class FieldRow(QWidget):
    """A refused value stays in its field, with the reason beneath, until it is put right.

    A value that `differs` from the default has a bar in the margin, and a link that resets it.
    """

    def __init__(self, document: Document, theme: Theme, key: str, spec: Spec) -> None:
        super().__init__()
        self.setObjectName(key)
        self._document, self._theme, self.spec = document, theme, spec
        self._key = key
        self._shown: Any = ()
        self._last_on: Any = None
        self.applies, self.differs = True, False
        self.switch = None if spec.suggested is None else QCheckBox(spec.label)
        self.editors = self._editors()
        placed = spec.kind == "point" and spec.unit == "m"
        self.degrees = [self._number_edit(part, True) for part in _DEGREES] if placed else []
        self.error, self.unused = Notice(theme), Notice(theme)
        self.reset = QLabel(textFormat=Qt.TextFormat.RichText)
        self.reset.setFont(scaled(self.font(), _SMALL_PRINT))
        self.reset.linkActivated.connect(lambda: self._apply(spec.default))
        self.column = column(self, spacing=2)
        self.column.setContentsMargins(_MARGIN_PX, 3, 4, 3)
        self.column.addWidget(self._line(self._title(), self.editors, spec.unit))
        self._degree_line = self._line(label("lat, lon", muted=True), self.degrees, "°")
        about = QWidget()
        help_text = label(spec.help, wrap=True, muted=True, size=_SMALL_PRINT)
        small_print = line(about, help_text, self.reset, spacing=6)
        small_print.setStretch(0, 1)
        small_print.setAlignment(self.reset, Qt.AlignmentFlag.AlignTop)
        for widget in (self._degree_line, about, self.unused, self.error):
            self.column.addWidget(widget)
        about.setVisible(bool(spec.help))
        theme.changed.connect(self._offer_reset)
        self.setToolTip(tooltip(key))
        if self.switch is not None:
            self.switch.clicked.connect(self._switch)
        self.refresh()

    def refresh(self, force: bool = False) -> None:
        """Show the document's value, if it is not the one that was last shown."""
        scenario = self._document.scenario
        value, why_unused = self._read(), self.spec.why_unused(scenario, self._holder())
        if self.applies == bool(why_unused):
            self.applies = not why_unused
            self.unused.say(why_unused and f"No effect: it {why_unused}.", "warning")
        origin = scenario.geo.origin_deg if self.degrees and value is not None else None
        if (value, origin) == self._shown and not force:
            return
        self._shown = value, origin
        self.error.clear()
        is_a_shape = self.spec.optional and self.spec.suggested is None and self.spec.kind != "map"
        has_default = (
            self.spec.default is not MISSING and self.spec.kind != "text" and not is_a_shape
        )
        self.differs = has_default and value != self.spec.default
        self._offer_reset()
        self.update()
        if value is not None:
            self._last_on = value
        if self.switch is not None:
            self.switch.setChecked(value is not None)
        self._show(value)
        self._degree_line.setVisible(origin is not None)
        if origin is not None:
            for edit, angle in zip(self.degrees, geography.to_degrees(origin, value), strict=True):
                edit.set_value(round(angle, 7))

    def take_focus(self) -> None:
        first = self.editors[0]
        (first if first.isEnabled() or self.switch is None else self.switch).setFocus(
            Qt.FocusReason.TabFocusReason
        )

    def matches(self, words: Sequence[str]) -> bool:
        """Whether each of these case-folded words is in what the field says of itself."""
        spec = self.spec
        said = (self.objectName(), spec.label, spec.group, spec.symbol, spec.help, *spec.choices)
        text = " ".join(said).casefold()
        return all(self.differs if word == _CHANGED else word in text for word in words)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.differs:
            with QPainter(self) as painter:
                painter.fillRect(1, 4, 3, self.height() - 8, self._theme.colours.accent)

    def _switch(self, on: bool) -> None:
        if on and self._last_on is None:
            self._apply(edits.first_value(self._document.scenario, self._key))
        else:
            self._apply(self._last_on if on else None)

    def _show(self, value: Any) -> None:
        parts = value if isinstance(value, tuple) else [value] * len(self.editors)
        for editor, part in zip(self.editors, parts, strict=True):
            editor.setEnabled(value is not None or self.switch is None)
            _show(editor, part)

    def _offer_reset(self) -> None:
        offered = self.differs and self.switch is None  # an option is reset by its tick box
        if offered:
            link = f"<a href='reset' style='color:{self._theme.colours.accent}'>"
            self.reset.setText(f"{link}Reset to {html.escape(_in_words(self.spec.default))}</a>")
        self.reset.setVisible(offered)

    def _holder(self) -> Any:
        """The table, or the entry of a list, that has this field."""
        return next(iter(field_of(self._document.scenario, self._key).tables.values()))

    def _read(self) -> Any:
        return values_of(self._document.scenario, self._key)[0]

    def _write(self, value: Any) -> None:
        self._document.set_values({self.objectName(): value}, f"Edit {self.spec.label}")

    def _editors(self) -> list[Any]:
        spec = self.spec
        if spec.kind == "choice":
            choice = FieldChoice(spec)
            choice.setAccessibleName(spec.label)
            choice.textActivated.connect(self._apply)
            return [choice]
        if spec.kind == "text":
            return [self._wired(TextEdit(), "", False)]
        parts = spec.parts or _PAIRS.get(spec.kind, ("",))
        return [self._number_edit(part, False) for part in parts]

    def _number_edit(self, part: str, in_degrees: bool) -> NumberEdit:
        edit = NumberEdit(spec=Spec("number", "", "", "°") if in_degrees else self.spec)
        digits = {"counts": 4, "range": 4, "vector": 5, "point": 11}.get(self.spec.kind, 9)
        edit.setMaximumWidth(edit.fontMetrics().horizontalAdvance("0" * digits) + 12)
        if self.spec.kind in ("point", "vector"):
            edit.setPlaceholderText(part)
        self._wired(edit, part, in_degrees)
        return edit

    def _wired(self, edit: TextEdit, part: str, in_degrees: bool) -> TextEdit:
        edit.setAccessibleName(f"{self.spec.label} {part}".strip())
        edit.setToolTip(tooltip(f"{self.objectName()}: {part}") if part else "")
        edit.committed.connect(lambda: self._commit(in_degrees))
        edit.reverted.connect(lambda: self.refresh(force=True))
        return edit

    def _title(self) -> QWidget:
        if self.switch is None:
            return _with_symbol(self.spec.label, self.spec.symbol)
        if not self.spec.symbol:
            return self.switch
        holder = QWidget()
        line(holder, self.switch, _with_symbol("", self.spec.symbol))
        return holder

    def _line(self, title: QWidget, editors: list[Any], unit: str) -> QWidget:
        holder = QWidget(self)
        layout = line(holder, title, spacing=4)
        if self.spec.kind != "text":
            layout.addStretch()
        for editor in editors:
            layout.addWidget(editor, 9 * (self.spec.kind != "choice"))
        units = label(unit, muted=True)
        units.setFixedWidth(max(units.fontMetrics().horizontalAdvance(t) for t in (unit, "dBm")))
        layout.addWidget(units)
        return holder

    def _commit(self, in_degrees: bool) -> None:
        editors = self.degrees if in_degrees else self.editors
        converted = [e.conversion() for e in editors if isinstance(e, NumberEdit)]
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
            self.error.say(" ".join(filter(None, converted)), "muted")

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

    def _read(self) -> Point:
        return super()._read()[self._corner]

    def _write(self, value: Point) -> None:
        corners = list(super()._read())
        corners[self._corner] = value
        super()._write(corners)


class SiteRow(FieldRow):
    """A field that all the sectors of a site share."""

    def __init__(self, document: Document, theme: Theme, keys: list[str], spec: Spec) -> None:
        self._keys = keys
        super().__init__(document, theme, keys[0], spec)

    def _write(self, value: Any) -> None:
        self._document.set_values(dict.fromkeys(self._keys, value), f"Edit {self.spec.label}")


def _with_symbol(text: str, written: str) -> QLabel:
    letter, _, subscript = html.escape(written).partition("_")
    symbol = f"<i>{letter}</i><sub>{subscript.removesuffix('²')}</sub>{'²' * ('²' in subscript)}"
    return QLabel(f"{html.escape(text)}&nbsp; {symbol}", textFormat=Qt.TextFormat.RichText)


def _in_words(value: Any) -> str:
    if isinstance(value, tuple):
        return "; ".join(map(_in_words, value))
    return "none" if value is None else value if isinstance(value, str) else readable(value, 6)


def _show(editor: QWidget, value: Any) -> None:
    if isinstance(editor, NumberEdit):
        editor.set_value(value)
    elif isinstance(editor, TextEdit):
        editor.show_text(value)
    elif isinstance(editor, Choice):
        editor.setCurrentText(value)
