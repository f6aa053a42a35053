"""The map's surface: equal axes in metres, pan and zoom, the grid and the scale bar."""

import math
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QPainter, QWheelEvent

from skyslot.app.map.frame import Frame, Layer
from skyslot.app.widgets.drawing import CENTRE, pen, plate, scaled
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.plot import Plot
from skyslot.app.widgets.theme import Theme, faded
from skyslot.solver.plan import Array

_SCALES = (1e-5, 200.0)  # pixels per metre
_FIT_MARGINS_PX = np.array([46, 52])  # for names, and below for the scale bar
_KEY = "▲ BS    ○ start    ■ end"
_NOTE_PX = 420
_LEAST_SPAN_M = 100.0
_FRAME_MS = 12  # painting much more often than a screen refreshes would only slow a re-plan


class Canvas(Plot):
    """After `fit`, resizing keeps the same area in view until the user pans or zooms."""

    framed = Signal()  # `frame` changed

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.frame = Frame()
        self.snap = False
        self.hidden: set[str] = set()  # the layers that are switched off, by name
        self._layers: list[Layer] = []
        self._fitted: Array | None = None
        self.plotItem.hideAxis("left")
        self.plotItem.hideAxis("bottom")
        self.plotItem.layout.setContentsMargins(0, 0, 0, 0)
        self.box.setAspectLocked(True)
        self.box.disableAutoRange()
        self.setMinimumSize(320, 200)
        self.box.sigRangeChanged.connect(self._reframe)
        self.box.sigResized.connect(self._refit)
        theme.changed.connect(self.redraw)
        self._unpainted = False
        self._pacer = QTimer(
            self, interval=_FRAME_MS, singleShot=True, timerType=Qt.TimerType.PreciseTimer
        )
        self._pacer.timeout.connect(lambda: self._ask_for_frame() if self._unpainted else None)
        self.setViewportUpdateMode(self.ViewportUpdateMode.NoViewportUpdate)
        # Qt follows each report of a change with an empty one.
        self.scene().changed.connect(lambda areas: self._ask_for_frame() if areas else None)

    def add_layer(self, draw: Callable[[QPainter], None], cached: bool = True) -> Layer:
        """A layer over all those added before it."""
        self._layers.append(Layer(self.box, draw, cached))
        return self._layers[-1]

    def redraw(self) -> None:
        for layer in self._layers:
            layer.cover(self.frame)

    def set_snap(self, on: bool) -> None:
        self.snap = on
        self.redraw()

    def fit(self, points_m: Array) -> None:
        """Bring all these points [n, 2] into view."""
        self._fitted = points_m
        self._refit()

    def keep_in_view(self, points_m: Array) -> None:
        """Fit again if a point is out of view, unless the user has chosen what to look at."""
        spots, size = self.frame.pixels(points_m), (self.frame.width, self.frame.height)
        if self._fitted is not None and ((spots < 0) | (spots > size)).any():
            self.fit(points_m)

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        frame = self.frame
        about = frame.rect.center() if about is None else about
        scale = min(max(frame.scale * factor, _SCALES[0]), _SCALES[1])
        x, y = frame.metres(about)
        self._fitted = None
        self._look(x - about.x() / scale, y + about.y() / scale, scale)

    def pan(self, pixels: QPointF) -> None:
        self._fitted = None
        self._look(*self.frame.metres(-pixels), self.frame.scale)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** (event.angleDelta().y() / 120), event.position())

    def draw_grid(self, painter: QPainter) -> None:
        frame, colours = self.frame, self.theme.colours
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for step, opacity in [(frame.snap_m, 0.1)] * self.snap + [(frame.grid_m, 0.16)]:
            columns, rows = self._grid(step)
            painter.setPen(pen(faded(colours.muted, opacity), 0))
            painter.drawLines([QLineF(x, 0, x, frame.height) for x, _ in columns])
            painter.drawLines([QLineF(0, y, frame.width, y) for y, _ in rows])
        painter.setPen(pen(faded(colours.text, 0.8)))  # a muted grey is lost on a heat map
        painter.setFont(scaled(self.font(), 0.82))
        for x, east in columns:
            if 30 < x < frame.width - 30:
                painter.drawText(QPointF(x + 3, frame.height - 4), readable(east, 9))
        for y, north in rows:
            if 38 < y < frame.height - 44:  # clear of the notes and of the scale bar
                painter.drawText(QPointF(4, y - 3), readable(north, 9))

    def draw_scale_bar(self, painter: QPainter, marks: list[str]) -> None:
        """With the key beside it: the usual marks, and these."""
        legend = "    ".join([_KEY, *marks])
        frame, colours = self.frame, self.theme.colours
        length, y = frame.grid_m * frame.scale, frame.height - 24
        box = QRectF(6, y - 18, length + 12, 24)
        plate(painter, box, faded(colours.base, 0.8))
        painter.setPen(pen(colours.text, 1.2))
        corners = ((12, y - 5), (12, y), (12 + length, y), (12 + length, y - 5))
        painter.drawPolyline([QPointF(*corner) for corner in corners])
        painter.setFont(scaled(self.font(), 0.88))
        metres = frame.grid_m
        text = f"{readable(metres / 1e3)} km" if metres >= 1e3 else f"{readable(metres)} m"
        painter.drawText(box.adjusted(0, 0, 0, -6), CENTRE, text)
        key = QRectF(
            box.right() + 4, y - 12, painter.fontMetrics().horizontalAdvance(legend) + 16, 18
        )
        plate(painter, key, faded(colours.base, 0.8))
        painter.setPen(pen(colours.muted))
        painter.drawText(key, CENTRE, legend)

    def draw_notes(self, painter: QPainter, notes: list[str], left: float) -> None:
        """Words on the layers, along the top, where a fitted map has a margin."""
        colours = self.theme.colours
        painter.setFont(scaled(self.font(), 0.88))
        metrics = painter.fontMetrics()
        box = QRectF(left, 6, 0, 18)
        for note in notes:
            text = metrics.elidedText(note, Qt.TextElideMode.ElideMiddle, _NOTE_PX)
            box = QRectF(box.right() + 6, box.top(), metrics.horizontalAdvance(text) + 12, 18)
            if box.right() > self.frame.width:
                box.moveTo(left + 6, box.bottom() + 2)
            plate(painter, box, faded(colours.base, 0.88))
            painter.setPen(pen(colours.muted))
            painter.drawText(box, CENTRE, text)

    def _ask_for_frame(self) -> None:
        self._unpainted = self._pacer.isActive()
        if not self._unpainted:
            self._pacer.start()
            self.viewport().update()

    def _grid(self, step: float) -> tuple[list[tuple[float, float]], list[tuple[float, float]]]:
        """The pixel and the coordinate of each upright line, and of each level one."""
        frame = self.frame
        east, south = frame.metres(frame.rect.bottomRight())
        xs, ys = (
            [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
            for low, high in ((frame.west, east), (south, frame.north))
        )
        return (
            [((x - frame.west) * frame.scale, x) for x in xs],
            [((frame.north - y) * frame.scale, y) for y in ys],
        )

    def _refit(self) -> None:
        if self._fitted is not None:
            low, high = self._fitted.min(0), self._fitted.max(0)
            size = np.array([self.box.width(), self.box.height()])
            room = np.maximum(size - 2 * _FIT_MARGINS_PX, 1)
            scale = max(float((room / np.maximum(high - low, _LEAST_SPAN_M)).min()), _SCALES[0])
            west, north = (low + high) / 2 + size / scale * (-0.5, 0.5)
            self._look(west, north, scale)
        self._reframe()

    def _look(self, west: float, north: float, scale: float) -> None:
        width, height = self.box.width() / scale, self.box.height() / scale
        if width > 0 and height > 0:
            self.box.setRange(QRectF(west, north - height, width, height), padding=0)

    def _reframe(self) -> None:
        (west, east), (_, north) = self.box.viewRange()
        width, height = max(self.box.width(), 1), max(self.box.height(), 1)
        frame = Frame(float(west), float(north), float(width / (east - west)), width, height)
        if frame != self.frame:
            self.frame = frame
            self.redraw()
            self.framed.emit()
