"""A chart's heading: its title, and a key that also reads the values at the cursor."""

from typing import NamedTuple

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from skyslot.app.widgets.drawing import SOLID, pen, scaled
from skyslot.app.widgets.theme import Theme

_MOST_LINES = 3
_MARGIN, _SWATCH, _GAP = 8, 16, 8
_NAME_PX = 120


class Key(NamedTuple):
    name: str
    colour: str
    style: Qt.PenStyle = SOLID
    reads: bool = False  # whether a value follows the name


class Legend(QWidget):
    """Painted as plain text. Where room is short, values go first, and then the last keys."""

    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self.title = ""
        self.keys: list[Key] = []
        self.values: list[str] = []
        self._theme = theme
        self._small, self._bold = scaled(self.font(), 0.85), scaled(self.font(), 0.92, bold=True)
        self._places: list[tuple[float, int, str]] = []
        self._reading = True
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def set_keys(self, title: str, keys: list[Key]) -> None:
        if (title, keys) != (self.title, self.keys):
            self.title, self.keys, self.values = title, keys, []
            self._arrange()

    def set_values(self, values: list[str]) -> None:
        if values != self.values:
            self.values = values
            self.update()

    def sizeHint(self) -> QSize:
        lines = 1 + max((line for _, line, _ in self._places), default=0)
        return QSize(100, min(lines, _MOST_LINES) * QFontMetrics(self._small).height() + 6)

    def resizeEvent(self, event: QResizeEvent) -> None:
        if event.size().width() != event.oldSize().width():
            self._arrange()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, metrics = self._theme.colours, QFontMetrics(self._small)
        values = iter(self.values if self._reading else ())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.base)
            painter.setFont(self._bold)
            painter.setPen(pen(colours.text))
            room, middle_out = self.width() - _MARGIN, Qt.TextElideMode.ElideMiddle
            title = painter.fontMetrics().elidedText(self.title, middle_out, room)
            painter.drawText(_MARGIN, 5 + metrics.ascent(), title)
            painter.setFont(self._small)
            for key, (x, line, name) in zip(self.keys, self._places, strict=True):
                base = 5 + metrics.ascent() + line * metrics.height()
                if line < _MOST_LINES:
                    middle = base - metrics.xHeight() / 2
                    painter.setPen(pen(key.colour, 3 if key.style == SOLID else 1.5, key.style))
                    painter.drawLine(QPointF(x, middle), QPointF(x + _SWATCH - 5, middle))
                    painter.setPen(pen(colours.muted))
                    painter.drawText(QPointF(x + _SWATCH, base), name)
                    painter.setPen(pen(colours.text))
                    at = QPointF(x + _SWATCH + metrics.horizontalAdvance(name), base)
                    painter.drawText(at, next(values, "") if key.reads else "")
            if self._places and self._places[-1][1] >= _MOST_LINES:
                painter.drawText(self.width() - 12, self.height() - 4, "…")

    def _arrange(self) -> None:
        for self._reading in (True, False):
            self._places = self._flow(self._reading, beside_title=True)
            if self._places and (last := self._places[-1][1]):
                beneath = self._flow(self._reading, beside_title=False)
                self._places = beneath if beneath[-1][1] == last else self._places
            if not self._places or self._places[-1][1] < _MOST_LINES - 1:
                break
        self.updateGeometry()
        self.update()

    def _flow(self, with_values: bool, beside_title: bool) -> list[tuple[float, int, str]]:
        metrics = QFontMetrics(self._small)
        x = _MARGIN + QFontMetrics(self._bold).horizontalAdvance(self.title) + 2 * _GAP
        x = x if beside_title else self.width()
        line, places = 0, list[tuple[float, int, str]]()
        for key in self.keys:
            name = metrics.elidedText(key.name, Qt.TextElideMode.ElideMiddle, _NAME_PX)
            name += ": " * bool(name and key.reads and with_values)
            width = _SWATCH + metrics.horizontalAdvance(
                name + "0.000" * (key.reads and with_values)
            )
            if x + width > self.width() - _MARGIN:
                x, line = _MARGIN, line + 1
            places.append((x, line, name))
            x += width + _GAP
        return places
