"""A study on screen: curves along its first key, or bars for a comparison. Points can be picked."""

import html
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QPainterPath, QPolygonF
from PySide6.QtWidgets import QGraphicsPathItem

from skyslot.app.charts.legend import Key
from skyslot.app.figures.colours import curve_colour
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.plot import Plot
from skyslot.app.widgets.text import tooltip
from skyslot.app.widgets.theme import Theme
from skyslot.solver.plan import Array
from skyslot.solver.studies.sweeps.axis import spans_decades
from skyslot.solver.studies.sweeps.grid import Cell
from skyslot.solver.studies.sweeps.outcome import FAILED, INFEASIBLE
from skyslot.solver.studies.sweeps.study import Curve, Study

MOST_CURVES = 30

_SYMBOLS = ("o", "s", "d", "t", "p", "t3", "t2", "h", "t1", "star")
_REACH_PX = 12
_MOST_TICKS = 8
_BAND_ALPHA = 60  # of 255
_WHISKER_ROWS = 0.12  # half the height of a whisker's end


class Spot(NamedTuple):
    """Where a point of the study is drawn."""

    x: float
    y: float
    cell: Cell
    series: str


class StudyPlot(Plot):
    """Points with no plan lie in a row below the scale, never at a false value."""

    picked = Signal(object, str)  # cell, series

    def __init__(self, theme: Theme) -> None:
        super().__init__(theme)
        self.spots: list[Spot] = []
        self._study: Study | None = None
        self.box.setMouseEnabled(False, False)
        self.box.disableAutoRange()
        self.setMinimumHeight(150)
        self.scene().sigMouseClicked.connect(self._click)
        self.scene().sigMouseMoved.connect(self._hover)

    def draw(self, study: Study, measure: str) -> list[Key]:
        """Show what the study has so far, and return the keys of the legend."""
        self._study, self.spots = study, []
        self.plotItem.clear()
        values = [each.measures.get(measure, 0.0) for *_, each in study.solved()]
        top = max(values, default=0.0) or 1.0
        if study.sweep.axes:
            return self._curves(study, measure, top)
        self._bars(study, measure, top)
        return []

    def _curves(self, study: Study, measure: str, top: float) -> list[Key]:
        axis, curves, keys = study.sweep.axes[0], study.curves()[:MOST_CURVES], []
        values = sorted(axis.values)
        logarithmic = spans_decades(values)
        places = np.log10(values) if logarithmic else np.array(values, dtype=float)
        lacking = [c for c in curves if any(o and not o.file for o in c.outcomes.values())]
        row = top * min(0.06, 0.3 / max(len(lacking), 1))
        for number, curve in enumerate(curves):
            pattern = (
                study.sweep.series_number(curve.series) if len(study.sweep.axes) == 1 else number
            )
            colour = curve_colour(pattern, self.theme.colours.text)
            gap_y = -row * (1.3 + lacking.index(curve)) if curve in lacking else math.nan
            symbol = _SYMBOLS[pattern % len(_SYMBOLS)]
            for item in self._items(curve, measure, places, gap_y, colour, symbol):
                item.setZValue(-number)
                self.addItem(item)
            if (band := study.band(curve, measure)) is not None:
                self.addItem(_band(places, band, colour))
            keys.append(Key(study.label(curve), colour))
        depth = row * (len(lacking) + 1) if lacking else 0.0
        ticks = _round_ticks(top) + [(-(depth + 1.3 * row) / 2, "no plan")] * bool(lacking)
        self._set_axis("left", "", ticks)
        labelled = [(x, readable(value, 6)) for x, value in zip(places, values, strict=True)]
        self._set_axis("bottom", axis.title, labelled[:: -(-len(values) // _MOST_TICKS)])
        self.box.setRange(xRange=(places[0], places[-1]), yRange=(-depth, top), padding=0.06)
        return keys

    def _items(
        self, curve: Curve, measure: str, places: Array, gap_y: float, colour: str, symbol: str
    ) -> Iterator[pg.GraphicsObject]:
        """A curve's line and markers. Points with no plan go at `gap_y`."""
        heights, outcomes = np.array(curve.values(measure)), curve.outcomes.values()
        line_pen = pg.mkPen(colour, width=1.5)
        yield pg.PlotCurveItem(places, heights, pen=line_pen, connect="finite", antialias=True)
        status = np.array([each.status if each else "" for each in outcomes])
        infeasible, failed = status == INFEASIBLE, status == FAILED
        shown = np.where(infeasible | failed, gap_y, heights)
        kinds = (
            (np.isfinite(heights), symbol, colour),
            (infeasible, symbol, None),
            (failed, "x", None),
        )
        for some, shape, brush in kinds:
            if some.any():
                look = {"symbol": shape, "pen": colour, "brush": brush, "size": 8}
                yield pg.ScatterPlotItem(places[some], shown[some], **look)
        self.spots += [
            Spot(x, y, (value, *curve.rest), curve.series)
            for x, y, value in zip(places.tolist(), shown.tolist(), curve.outcomes, strict=True)
            if math.isfinite(y)
        ]

    def _bars(self, study: Study, measure: str, top: float) -> None:
        colours = self.theme.colours
        names = list(study.sweep.series)
        for row, series in enumerate(names):
            outcome = study.outcome((), series)
            value = outcome.measures.get(measure) if outcome else None
            colour = curve_colour(study.sweep.series_number(series), colours.text)
            if value is not None:
                self.addItem(
                    pg.BarGraphItem(
                        x0=0, x1=[value], y=[-row], height=0.6, brush=colour, pen=colour
                    )
                )
            words = readable(value, 5) if value is not None else outcome.status if outcome else "…"
            text = pg.TextItem(words, colours.text, anchor=(0, 0.5))
            low, high = study.spread((), series, measure)
            if value is not None and study.sweep.seeds > 1:
                self._whiskers(low, high, -row)
            text.setPos(0 if value is None else high, -row)
            self.addItem(text)
            if outcome:
                self.spots.append(Spot((value or 0) / 2, -row, (), series))
        self._set_axis(
            "left", "", [(-row, study.sweep.series_label(s)) for row, s in enumerate(names)]
        )
        self._set_axis("bottom", study.measures[measure].title, _round_ticks(top, 3))
        self.box.setRange(xRange=(0, 1.4 * top), yRange=(0.4 - len(names), 0.6), padding=0)

    def _whiskers(self, low: float, high: float, y: float) -> None:
        """With an edge, so that they show on a bar of the text's colour."""
        xs = np.array([low, low, low, high, high, high])
        ys = y + _WHISKER_ROWS * np.array([-1, 1, 0, 0, -1, 1])
        edge = pg.mkPen(self.backgroundBrush().color(), width=4)
        for pen in (edge, pg.mkPen(self.theme.colours.text, width=2)):
            self.addItem(pg.PlotCurveItem(xs, ys, pen=pen, connect="pairs"))

    def _set_axis(self, side: str, title: str, ticks: list[tuple[Any, str]]) -> None:
        axis = self.plotItem.getAxis(side)
        axis.setLabel(html.escape(title) or None)
        axis.setTicks([ticks])
        if side == "left":
            axis.setWidth(max(self.fontMetrics().horizontalAdvance(t) for _, t in ticks) + 6)

    def _spot_at(self, place: QPointF) -> Spot | None:
        """The nearest point within reach; in a comparison, the bar of that row."""
        if self._study is not None and not self._study.sweep.axes:
            row = round(self.box.mapSceneToView(place).y())
            return next((spot for spot in self.spots if spot.y == row), None)
        here, (wide, high) = self.box.mapSceneToView(place), self.box.viewPixelSize()
        gaps = [math.hypot((s.x - here.x()) / wide, (s.y - here.y()) / high) for s in self.spots]
        return self.spots[int(np.argmin(gaps))] if min(gaps, default=math.inf) < _REACH_PX else None

    def _click(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (
            spot := self._spot_at(event.scenePos())
        ):
            self.picked.emit(spot.cell, spot.series)

    def _hover(self, place: QPointF) -> None:
        spot, study = self._spot_at(place), self._study
        outcome = study.outcome(spot.cell, spot.series) if spot and study else None
        self.setCursor(Qt.CursorShape.PointingHandCursor if outcome else Qt.CursorShape.ArrowCursor)
        text = ""
        if spot and study and outcome:
            name = study.measures[study.objective].label
            which = "the middle seed's" if study.sweep.seeds > 1 else "this"
            found = f"{name} {readable(outcome.rank, 5)}. Click to open {which} run."
            text = tooltip(
                f"{study.sweep.title(spot.cell, spot.series)}\n{outcome.message or found}"
            )
        self.setToolTip(text)


def _band(places: Array, band: Array, colour: str) -> QGraphicsPathItem:
    """Broken where a point has no value. At a point with no neighbour it is a stroke."""
    outline, shade = QPainterPath(), pg.mkColor(colour)
    for some in np.ma.clump_unmasked(np.ma.masked_invalid(band[0])):
        xs, ys = [*places[some], *places[some][::-1]], [*band[0, some], *band[1, some][::-1]]
        outline.addPolygon(QPolygonF(list(map(QPointF, xs, ys))))
        outline.closeSubpath()
    shade.setAlpha(_BAND_ALPHA)
    item = QGraphicsPathItem(outline)
    item.setBrush(shade)
    item.setPen(pg.mkPen(shade, width=2))
    item.setZValue(-MOST_CURVES)
    return item


def _round_ticks(top: float, most: int = 6) -> list[tuple[float, str]]:
    unit = 10.0 ** math.floor(math.log10(top / most))
    step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor * most >= top)
    return [(n * step, readable(n * step, 6)) for n in range(int(1.05 * top / step) + 1)]
