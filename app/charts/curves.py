"""A plot of curves under a legend, quick to repaint while a cursor crosses it."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QGraphicsItem

from skyslot.app.charts.legend import Legend
from skyslot.app.widgets.drawing import DASHED, SOLID
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.plot import Plot
from skyslot.app.widgets.theme import Theme
from skyslot.solver.plan import Array

_MOST_WIDE_POINTS = 500  # Qt draws a one-pixel line many times faster than a wider one
_HEIGHT_STEP = 1.15
_UNBOUNDED_GAP = 0.22  # of a logarithmic scale's height, between its top and the infinite values
_CACHED = QGraphicsItem.CacheMode.DeviceCoordinateCache


class CurvePlot(Plot):
    """Curves are reused from one drawing to the next: making them is what takes time."""

    def __init__(self, theme: Theme, logarithmic: bool = False) -> None:
        super().__init__(theme)
        self.legend = Legend(theme)
        self.curves: list[pg.PlotCurveItem] = []  # those in use
        self._spare: list[pg.PlotCurveItem] = []
        self.limits: list[float] = []  # those in use
        self._limit_lines: list[pg.InfiniteLine] = []
        self._logarithmic = logarithmic
        self.box.disableAutoRange()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.plotItem.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("000000"))
        self.plotItem.getAxis("bottom").setHeight(self.fontMetrics().height() + 2)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setCacheMode(_CACHED)

    def begin(self) -> None:
        """Take every curve and limit away."""
        for curve in self.curves:
            curve.hide()
        self._spare += self.curves[::-1]
        self.curves, self.limits = [], []
        for line in self._limit_lines:
            line.hide()

    def add_curve(
        self, x: Array, y: Array, colour: str, style: Qt.PenStyle = SOLID, thin: bool = False
    ) -> None:
        if not self._spare:
            self._spare.append(pg.PlotCurveItem(antialias=True))
            self._spare[0].setCacheMode(_CACHED)
            self.box.addItem(self._spare[0])
        curve = self._spare.pop()
        width = 1.5 if style == SOLID else 1
        quick = thin or len(x) > _MOST_WIDE_POINTS
        pen = self._pen(colour, 0 if quick else width, style)
        curve.setData(x, self._height(y), pen=pen, antialias=True)
        curve.show()
        self.curves.append(curve)

    def add_limit(self, value: float, colour: str | None = None) -> None:
        if len(self._limit_lines) == len(self.limits):
            self._limit_lines.append(pg.InfiniteLine(angle=0))
            self._limit_lines[-1].setCacheMode(_CACHED)
            self.box.addItem(self._limit_lines[-1], ignoreBounds=True)
        line = self._limit_lines[len(self.limits)]
        line.setPen(self._pen(colour or self.theme.colours.error, 1, DASHED))
        line.setValue(float(self._height(np.array(value))))
        line.show()
        self.limits.append(value)

    def fit_height(self) -> None:
        """From zero to the highest curve or limit; or on a logarithmic scale, around them all."""
        if self._logarithmic:
            self._fit_decades()
            return
        tops = [float(np.max(curve.yData)) for curve in self.curves] + self.limits
        top = max(tops, default=0) or 1
        # In steps, so that the axis stands still while a plan changes a little.
        top = _HEIGHT_STEP ** np.ceil(np.log(abs(top)) / np.log(_HEIGHT_STEP))
        self.box.setYRange(-0.04 * top, 1.05 * top, padding=0)

    def x_at(self, event: QMouseEvent | QWheelEvent) -> float:
        return self.box.mapSceneToView(event.position()).x()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """pyqtgraph's own panning and zooming are off."""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        pass

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pass

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        pass

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def _height(self, values: Array) -> Array:
        return np.log10(values) if self._logarithmic else values

    def _fit_decades(self) -> None:
        """Infinite values go to a row of their own above the scale, marked ∞."""
        heights = np.concatenate([np.log10(self.limits), *(c.yData for c in self.curves)])
        finite = heights[np.isfinite(heights)]
        low, high = (finite.min(), finite.max()) if finite.size else (0.0, 1.0)
        low, high = np.floor(3 * low - 0.1) / 3, np.ceil(3 * high + 0.1) / 3
        decades = np.arange(np.floor(low), high, np.ceil((high - low) / 3))
        marks = (decades[:, None] + np.log10([1, 2, 5] if high - low < 1.5 else [1])).ravel()
        ticks = [(mark, readable(10**mark, 1)) for mark in marks if low <= mark <= high]
        if finite.size < heights.size:
            high += _UNBOUNDED_GAP * (high - low)
            ticks = [*ticks[: len(ticks) * bool(finite.size)], (high, "∞")]
            for curve in self.curves:
                curve.setData(curve.xData, np.minimum(curve.yData, high), antialias=True)
        self.plotItem.getAxis("left").setTicks([ticks])
        self.box.setYRange(low, high, padding=0.1)

    def _pen(self, colour: str, width: float, style: Qt.PenStyle) -> QPen:
        """pyqtgraph measures a pen in the screen's own pixels."""
        return pg.mkPen(colour, width=width * self.devicePixelRatioF(), style=style)
