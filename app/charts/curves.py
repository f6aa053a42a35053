"""A plot of curves under a legend, quick to repaint while a cursor crosses it."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QGraphicsItem

from skyslot.app.charts.legend import Legend
from skyslot.app.widgets.drawing import DASHED, SOLID
from skyslot.app.widgets.plot import Plot
from skyslot.app.widgets.theme import Theme
from skyslot.solver.plan import Array

_MOST_WIDE_POINTS = 500  # Qt draws a one-pixel line many times faster than a wider one
_HEIGHT_STEP = 1.15
_CACHED = QGraphicsItem.CacheMode.DeviceCoordinateCache


class CurvePlot(Plot):
    """Curves are reused from one drawing to the next: making them is what takes time."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.legend = Legend(theme)
        self.curves: list[pg.PlotCurveItem] = []  # those in use
        self._spare: list[pg.PlotCurveItem] = []
        self.limit_line = pg.InfiniteLine(angle=0)
        self.limit_line.setCacheMode(_CACHED)
        self.box.addItem(self.limit_line, ignoreBounds=True)
        self.box.disableAutoRange()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)
        self.plotItem.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("00000"))
        self.plotItem.getAxis("bottom").setHeight(self.fontMetrics().height() + 2)
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).setCacheMode(_CACHED)

    def begin(self) -> None:
        """Take every curve and the limit away."""
        for curve in self.curves:
            curve.hide()
        self._spare += self.curves[::-1]
        self.curves = []
        self.limit_line.hide()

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
        curve.setData(x, y, pen=self._pen(colour, 0 if quick else width, style), antialias=True)
        curve.show()
        self.curves.append(curve)

    def set_limit(self, value: float) -> None:
        self.limit_line.setPen(self._pen(self.theme.colours.error, 1, DASHED))
        self.limit_line.setValue(value)
        self.limit_line.show()

    def fit_height(self) -> None:
        """From zero to the highest curve or the limit."""
        tops = [float(np.max(curve.yData)) for curve in self.curves]
        tops += [self.limit_line.value()] * self.limit_line.isVisible()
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

    def _pen(self, colour: str, width: float, style: Qt.PenStyle) -> QPen:
        """pyqtgraph measures a pen in the screen's own pixels."""
        return pg.mkPen(colour, width=width * self.devicePixelRatioF(), style=style)
