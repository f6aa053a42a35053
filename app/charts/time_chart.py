"""One chart over the mission's time, with the playback cursor."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QGraphicsLineItem, QToolTip

from skyslot.app.charts.arrival_marks import draw_arrivals
from skyslot.app.charts.catalogue import Chart
from skyslot.app.charts.curves import CurvePlot
from skyslot.app.charts.legend import Key
from skyslot.app.document.arrivals import stops_in_slot
from skyslot.app.document.session import Session
from skyslot.app.widgets.drawing import DASHED, SOLID, overlay_style, pen
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import tooltip
from skyslot.app.widgets.theme import Theme
from skyslot.solver import Result, Scenario
from skyslot.solver.plan import Array

_FADED = 0.22
_MOST_WIDE_CURVES = 5
_MOST_READ = 30  # lines in a tooltip


class Trace(NamedTuple):
    run: str  # empty for the shown run
    name: str
    values: Array
    first_s: float  # the time of the first value
    slot_s: float

    def at(self, time_s: float) -> float:
        index = int(np.floor((time_s - self.first_s) / self.slot_s + 0.5))
        return float(self.values[min(max(index, 0), len(self.values) - 1)])


class TimeChart(CurvePlot):
    """A click or drag seeks. Ctrl and the wheel zoom; a right drag pans; a double click resets."""

    span_asked = Signal(float, float)

    def __init__(self, chart: Chart, session: Session, theme: Theme) -> None:
        super().__init__(theme, chart.logarithmic)
        self.chart, self._session = chart, session
        self.traces: list[Trace] = []  # the shown run's first, then the overlays'
        self._own = 0
        self._held_s = 0.0
        self.cursor_line = QGraphicsLineItem(self.box)
        self.cursor_line.setZValue(1)
        self.setAccessibleName(chart.title)
        self.box.sigResized.connect(self.follow_clock)
        self.box.sigXRangeChanged.connect(self.follow_clock)

    def redraw(self, result: Result) -> None:
        chart, colours = self.chart, self.theme.colours
        unit = chart.unit_for(result.scenario)
        self.begin()
        self.traces = []
        keys = self._add_run(result, unit.factor, "", SOLID)
        self._own = len(self.traces)
        for index, entry in enumerate(self._session.runs.overlays):
            own = chart.unit_for(entry.result.scenario)  # it may have another bandwidth
            factor = (own if own.name == unit.name else unit).factor
            self._add_run(entry.result, factor, f"Run {entry.number} ", overlay_style(index))
            keys.append(Key(f"run {entry.number}", colours.muted, overlay_style(index)))
        keys += self._add_limits(result.scenario)
        title = f"{chart.title} ({unit.name})" if unit.name else chart.title
        self.legend.set_keys(title if self._own else f"{title}: {chart.absent}", keys)
        self.cursor_line.setPen(pen(colours.muted, 1.5))
        if chart.probability:
            results = [result, *(entry.result for entry in self._session.runs.overlays)]
            self.box.setYRange(min(map(chart.bottom, results)), 1, padding=0.1)
        else:
            self.fit_height()
        self.emphasise()
        self.follow_clock()
        self.viewport().update()  # the arrivals may have moved

    def emphasise(self) -> None:
        """Fade the curves of the objects that are not selected, if any is."""
        names, chosen = self._names()
        if self.chart.summarises(self._session.document.scenario):
            names = {trace.name for trace in self.traces}
        others = names - chosen if chosen else set()
        for curve, trace in zip(self.curves, self.traces, strict=True):
            curve.setOpacity(_FADED if trace.name in others else 1)
            curve.setZValue(trace.name in chosen)

    def follow_clock(self) -> None:
        time_s = self._session.clock.time_s
        first, last = self.box.viewRange()[0]
        self.cursor_line.setLine(QLineF(0, 0, 0, self.box.height()))
        self.cursor_line.setX((time_s - first) / (last - first) * self.box.width())
        self.legend.set_values([_brief(trace.at(time_s)) for trace in self.traces[: self._own]])

    def reading(self, time_s: float) -> str:
        """Every curve's value in the slot nearest to a time."""
        clock = self._session.clock
        slot = min(max(round(time_s / clock.slot_s), 0), clock.last)
        lines = [self.legend.title, f"Slot {slot + 1}, {readable(slot * clock.slot_s)} s"]
        for trace in self.traces[:_MOST_READ]:
            name = (trace.run + trace.name).strip() or "Value"
            lines.append(f"{name}: {_figure(trace.at(time_s), 4)}")
        if (result := self._session.runs.result) is not None:
            stops = stops_in_slot(result, slot).items()
            lines += [f"{result.scenario.uavs[uav].name} is {words}" for uav, words in stops]
        return "\n".join(lines)

    def drawForeground(self, painter: QPainter, rect: QRectF | QRect) -> None:
        def x_of_slot(slot: int) -> float:
            return float(self.box.mapViewToScene(QPointF(slot * self._session.clock.slot_s, 0)).x())

        draw_arrivals(painter, self._session, self.box.sceneBoundingRect(), x_of_slot)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._held_s = self.x_at(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self._session.clock.pause()
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        clock, time_s = self._session.clock, self.x_at(event)
        if event.buttons() & Qt.MouseButton.LeftButton:
            clock.seek(time_s / clock.slot_s)
        elif event.buttons():
            first, last = self.box.viewRange()[0]
            self.span_asked.emit(first + self._held_s - time_s, last + self._held_s - time_s)
        else:
            text = tooltip(self.reading(time_s))
            QToolTip.showText(event.globalPosition().toPoint(), text, self.viewport())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.span_asked.emit(-np.inf, np.inf)

    def leaveEvent(self, event: QEvent) -> None:
        QToolTip.hideText()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            event.ignore()
            return
        factor, about = 0.8 ** (event.angleDelta().y() / 120), self.x_at(event)
        self.span_asked.emit(*(about + (end - about) * factor for end in self.box.viewRange()[0]))

    def _names(self) -> tuple[set[str], set[str]]:
        """Those of the objects that have a curve here, and of the selected ones among them."""
        scenario, selection = self._session.document.scenario, self._session.selection
        tables = [self.chart.per, *["watch_points"] * self.chart.tracked]
        names = {table: [item.name for item in getattr(scenario, table, ())] for table in tables}
        chosen = {names[table][row] for table in tables for row in selection.rows(table)}
        return set().union(*names.values()), chosen

    def _colours(self, scenario: Scenario) -> list[str]:
        return self._session.colours(scenario, self.chart.per) if self.chart.per else []

    def _add_limits(self, scenario: Scenario) -> list[Key]:
        keys = []
        for limit in self.chart.levels(scenario, self._colours(scenario)):
            for value in limit.values:
                self.add_limit(value, limit.colour)
            digits = 4 if self.chart.unit else 6  # a probability may have six nines
            amounts = " to ".join(readable(value, digits) for value in limit.values)
            colour = limit.colour or self.theme.colours.error
            keys.append(Key(f"{limit.name} {amounts}", colour, DASHED))
        return keys

    def _add_run(self, result: Result, factor: float, prefix: str, style: Qt.PenStyle) -> list[Key]:
        chart, mission, keys = self.chart, result.scenario.mission, []
        colours = self._colours(result.scenario)
        _, chosen = self._names()
        curves = list(chart.series(result, colours, chosen))
        thin = len(curves) - chart.total > _MOST_WIDE_CURVES
        for series in curves:
            values, colour = series.values * factor, series.colour or self.theme.colours.text
            if len(values) == 0 or not (chart.logarithmic or np.isfinite(values).all()):
                continue
            # Legs and turns lie between the slots, so their values are centred among them.
            times = (np.arange(len(values)) + (mission.slots - len(values)) / 2) * mission.slot_s
            self.traces.append(Trace(prefix, series.name, values, times[0], mission.slot_s))
            if chart.stepped:
                times = (times[:, None] + np.array([-0.5, 0.5]) * mission.slot_s).ravel()
                values = values.repeat(2)
            self.add_curve(times, values, colour, style, thin=thin)
            keys.append(Key(series.name, colour, reads=True))
        return keys


def _brief(value: float) -> str:
    return _figure(value, 3 if value >= 0.1 else 1)


def _figure(value: float, digits: int) -> str:
    return "∞" if value == np.inf else readable(value, digits)
