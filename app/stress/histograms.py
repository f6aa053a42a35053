"""A histogram for each figure of a stress report, with the plan's value and the requirement."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from skyslot.app.widgets.plot import Plot
from skyslot.app.widgets.theme import Theme
from skyslot.solver.plan import Array
from skyslot.solver.trials.report import Quantity

_BINS = 36
_MOST_IN_A_ROW = 3
_LEAST_HEIGHT_PX = 130
_HEADROOM = 1.4  # for the lines' labels


class Histograms(QWidget):
    def __init__(self, theme: Theme) -> None:
        super().__init__()
        self._theme, self._figures = theme, tuple[Quantity, ...]()
        self.plots: list[Plot] = []
        self._grid = QGridLayout(self)
        self._grid.setSpacing(4)
        self._grid.setContentsMargins(0, 0, 0, 0)
        theme.changed.connect(self._draw)

    def show_figures(self, figures: tuple[Quantity, ...]) -> None:
        self._figures = figures
        self._draw()

    def _draw(self) -> None:
        count = len(self._figures)
        while len(self.plots) < count:
            self.plots.append(Plot(self._theme, "Trials (%)", " "))
            self.plots[-1].setMinimumHeight(_LEAST_HEIGHT_PX)
            self.plots[-1].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            self.plots[-1].box.setMouseEnabled(False, False)
        for plot in self.plots:
            self._grid.removeWidget(plot)
            plot.hide()
        # Rows are as even as may be, and the fuller ones come first.
        rows = max(math.ceil(count / _MOST_IN_A_ROW), min(count - 1, 2), 1)
        columns = math.factorial(_MOST_IN_A_ROW)
        for row in range(rows):
            first, last = math.ceil(count * row / rows), math.ceil(count * (row + 1) / rows)
            for column, figure in enumerate(self._figures[first:last]):
                plot, span = self.plots[first + column], columns // (last - first)
                self._grid.addWidget(plot, row, column * span, 1, span)
                self._histogram(plot, figure)
                plot.show()
        for column in range(self._grid.columnCount()):
            self._grid.setColumnStretch(column, 1)

    def _histogram(self, plot: Plot, figure: Quantity) -> None:
        colours = self._theme.colours
        plot.clear()
        plot.setLabel("bottom", figure.label)
        edges, tallest = _edges(figure), 0.0
        for passed, colour in ((True, colours.accent), (False, colours.error)):
            values = figure.values[figure.passed == passed].clip(edges[0], edges[-1])
            shares = 100 * np.histogram(values, edges)[0] / figure.values.size
            bars = pg.BarGraphItem(x0=edges[:-1], x1=edges[1:], height=shares, brush=colour)
            bars.setOpts(pen=pg.mkPen(colours.base))
            plot.addItem(bars)
            tallest = max(tallest, shares.max())
        marks = [("planned", figure.planned, colours.text, Qt.PenStyle.DashLine, 0.95)]
        if figure.check is not None:
            marks.append(
                ("required", figure.check.limit, colours.error, Qt.PenStyle.SolidLine, 0.8)
            )
        for text, value, colour, style, height in marks:
            inward = (float(value > edges.mean()), 0.5)
            options = {"position": height, "color": colour, "anchors": [inward] * 2}
            pen = pg.mkPen(colour, style=style)
            plot.addItem(pg.InfiniteLine(value, pen=pen, label=text, labelOpts=options))
        plot.setXRange(edges[0], edges[-1], padding=0.03)
        plot.setYRange(0, _HEADROOM * tallest, padding=0)


def _edges(figure: Quantity) -> Array:
    """Bins that span both lines, with an edge on the requirement so that no bar straddles it."""
    anchor = figure.planned if figure.check is None else figure.check.limit
    spanned = np.append(figure.values[np.isfinite(figure.values)], [figure.planned, anchor])
    low, high = spanned.min(), spanned.max()
    if high - low <= 1e-6 * max(abs(high), 1e-3):
        low, high = low - max(0.01 * abs(low), 0.01), high + max(0.01 * abs(high), 0.01)
    step = (high - low) / _BINS
    first, last = np.floor((low - anchor) / step), np.floor((high - anchor) / step) + 1
    return anchor + step * np.arange(first, last + 1)
