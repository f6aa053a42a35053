"""The Beams panel: one BS's scan powers in the current slot, zenith by azimuth."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from skyslot.app.document.session import Session
from skyslot.app.widgets import drawing
from skyslot.app.widgets.containers import column, line
from skyslot.app.widgets.drawing import CENTRE, LEFT, RIGHT, pen
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label, tooltip
from skyslot.app.widgets.theme import Theme
from skyslot.solver import Result
from skyslot.solver.model.antenna import scan_angles_deg
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array

_DECADES = 3  # of the colour scale, below the mission's strongest beam


class BeamGrid(QWidget):
    """Dots mark the directions of the UAVs from this BS."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(mouseTracking=True)
        self._session, self._theme = session, theme
        self.station = 0
        self.setMinimumSize(220, 170)

    @property
    def cells(self) -> QRectF:
        """Where the grid is drawn."""
        em = self.fontMetrics().height()
        rect = QRectF(self.rect()).adjusted(3 * em, 1.8 * em, -12, -5.8 * em)
        rect.setHeight(min(rect.height(), rect.width()))
        return rect

    def powers(self, result: Result) -> Array:
        """Watts [Q, L] in the current slot."""
        return result.plan.sensing_power_w[self._session.clock.slot, self.station]

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, result = self._theme.colours, self._session.runs.result
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.base)
            painter.setPen(pen(colours.muted))
            if result is None:
                painter.drawText(self.rect(), CENTRE, "Beam powers appear after a solve.")
                return
            painter.setFont(drawing.scaled(self.font(), 0.88))
            peak = float(result.metrics.peak_beam_power_w.max()) or 1.0
            painter.drawImage(self.cells, self._image(self.powers(result) / peak))
            self._axes(painter, result)
            self._scale(painter, peak)
            self._uavs(painter, result)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        result, cells, at = self._session.runs.result, self.cells, event.position()
        if result is None or not cells.adjusted(0, 0, -0.01, -0.01).contains(at):
            QToolTip.hideText()
            return
        zenith, azimuth = scan_angles_deg(result.scenario.sensing)
        row = int((at.y() - cells.top()) / cells.height() * len(zenith))
        index = int((at.x() - cells.left()) / cells.width() * len(azimuth))
        text = (
            f"Zenith {readable(zenith[row])}°, azimuth {readable(azimuth[index])}°: "
            f"{readable(self.powers(result)[row, index])} W"
        )
        QToolTip.showText(event.globalPosition().toPoint(), tooltip(text), self)

    def _image(self, shares: Array) -> QImage:
        levels = 1 + np.log10(np.maximum(shares, 10.0**-_DECADES)) / _DECADES
        rgb = drawing.heat_rgb(levels)
        rgb[shares == 0] = QColor(self._theme.colours.window).getRgb()[:3]  # type: ignore[index]
        return drawing.image(rgb)

    def _axes(self, painter: QPainter, result: Result) -> None:
        cells, em = self.cells, painter.fontMetrics().height()
        zenith, azimuth = scan_angles_deg(result.scenario.sensing)
        width, height = cells.width() / len(azimuth), cells.height() / len(zenith)
        for row in range(0, len(zenith), math.ceil(1.2 * em / height)):
            middle = cells.top() + (row + 0.5) * height
            box = QRectF(0, middle - em, cells.left() - 5, 2 * em)
            painter.drawText(box, RIGHT, f"{readable(zenith[row], 3)}°")
        for index in range(0, len(azimuth), 2 ** math.ceil(math.log2(max(2.8 * em / width, 1)))):
            box = QRectF(cells.left() + (index + 0.5) * width - 30, cells.bottom() + 2, 60, em)
            painter.drawText(box, CENTRE, f"{readable(azimuth[index], 4)}°")
        painter.drawText(QRectF(8, 4, 200, 1.4 * em), LEFT, "Zenith, from straight up")
        beneath = QRectF(cells.left(), cells.bottom() + em + 2, cells.width(), em + 4)
        painter.drawText(beneath, CENTRE, "Azimuth, anticlockwise from east")

    def _scale(self, painter: QPainter, peak: float) -> None:
        cells, em = self.cells, painter.fontMetrics().height()
        bar = QRectF(cells.left(), cells.bottom() + 4.1 * em, cells.width(), 9)
        painter.drawText(
            bar.topLeft() - QPointF(0, 4), "Beam power (W); grey is off, dots are UAVs"
        )
        ticks = [readable(peak / 10**decade, 3) for decade in range(_DECADES, -1, -1)]
        drawing.colour_bar(painter, bar, ticks)

    def _uavs(self, painter: QPainter, result: Result) -> None:
        cells, slot = self.cells, self._session.clock.slot
        links = Network.of(result.scenario).links(result.plan.positions_m[slot][None])
        east, north = links.cosines[0, self.station].T
        zenith, azimuth = scan_angles_deg(result.scenario.sensing)
        down = _shares(np.degrees(np.arcsin(np.hypot(east, north))), zenith, np.inf)
        across = _shares(np.degrees(np.arctan2(north, east)), azimuth, 360)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen("#FFFFFF", 1.5))
        colours = self._session.colours(result.scenario, "uavs")
        for x, y, colour in zip(across, down, colours, strict=True):
            if 0 <= x <= 1 and 0 <= y <= 1:
                painter.setBrush(QColor(colour))
                at = cells.topLeft() + QPointF(x * cells.width(), y * cells.height())
                painter.drawEllipse(at, 5.5, 5.5)


class BeamsPanel(QWidget):
    """The BS follows the selection, and can also be picked here."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self.choice, self.grid, self.caption = Choice(), BeamGrid(session, theme), label(muted=True)
        self.choice.setAccessibleName("BS")
        self.choice.setMinimumContentsLength(10)
        self.choice.setSizeAdjustPolicy(
            Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        top = QWidget()
        line(top, self.choice, self.caption, margin=4, spacing=8).setStretch(1, 1)
        column(self, top, self.grid).setStretch(1, 1)
        self.choice.currentIndexChanged.connect(self._refresh)
        session.runs.changed.connect(self._list_stations)
        session.selection.changed.connect(self._follow_selection)
        for signal in (session.clock.slot_changed, session.runs.staled, theme.changed):
            signal.connect(self._refresh)
        self._list_stations()

    def _list_stations(self) -> None:
        result, index = self._session.runs.result, self.choice.currentIndex()
        names = [station.name for station in result.scenario.base_stations] if result else []
        self.choice.blockSignals(True)
        self.choice.clear()
        self.choice.addItems(names)
        self.choice.setCurrentIndex(index if 0 <= index < len(names) else 0)
        self.choice.blockSignals(False)
        self.choice.setEnabled(bool(names))
        self._refresh()

    def _follow_selection(self) -> None:
        stations = self._session.document.scenario.base_stations
        for row in self._session.selection.rows("base_stations")[:1]:
            self.choice.setCurrentText(stations[row].name)

    def _refresh(self) -> None:
        runs, slot = self._session.runs, self._session.clock.slot
        self.grid.station = max(self.choice.currentIndex(), 0)
        self.grid.update()
        text = ""
        if runs.result is not None:
            text = f"Slot {slot + 1}, δ = {readable(runs.result.plan.delta[slot], 3)}"
        self.caption.setText(text + " (out of date)" * runs.stale)


def _shares(angles: Array, grid: Array, period: float) -> Array:
    """Where angles fall across a grid of cells, from 0 to 1."""
    step = (grid[-1] - grid[0]) / max(len(grid) - 1, 1) or min(period, 90)
    offset = angles - grid[0] + step / 2
    return (offset % period if np.isfinite(period) else offset) / (step * len(grid))
