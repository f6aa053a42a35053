"""The Charts panel: a button for each chart, and the chosen charts on one time axis."""

import time
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from skyslot.app.charts.catalogue import CHARTS, Chart, first_charts
from skyslot.app.charts.time_chart import TimeChart
from skyslot.app.document.jobs import Latest
from skyslot.app.document.session import Session
from skyslot.app.widgets.containers import Scroller, column, line
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver import Result

_BUTTONS_IN_A_ROW = 5
_LEAST_HEIGHT_PX = 100
_DRAW_EVERY_MS = 30  # charts are drawn one at a time, so that together they make no long frame
_DRAG_CURSOR_S = 0.1  # between moves of the cursor during a drag, whose frames go to the map


class Timeline(QWidget):
    """A chart is made when it is first shown, and drawn only while it can be seen."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session, self._theme = session, theme
        self.charts: dict[str, TimeChart] = {}
        self.buttons = {chart.button: self._button(chart) for chart in CHARTS}
        self.stale = Notice(theme)
        self.stale.setContentsMargins(8, 2, 8, 2)
        self._area = Scroller()
        self._area.setBackgroundRole(QPalette.ColorRole.Base)
        self._holders = {chart.button: QWidget() for chart in CHARTS}
        self._empty, self._axis = (
            label(wrap=True, muted=True),
            label("Time (s)", muted=True, size=0.85),
        )
        self._span, self._whole = (0.0, 1.0), (0.0, 1.0)
        self._followed = 0.0
        self._colours: object = None
        self._undrawn: list[Chart] = []
        self._drawer = QTimer(self, interval=_DRAW_EVERY_MS)
        self._drawer.timeout.connect(self._draw_next)
        self._tracker = Latest(session.jobs, self._draw_tracked)
        self._tracked: list[Result] = []  # whose tracking is known to have been computed
        self.suggested: list[str] = []  # the first charts of the scenario that was opened last
        self._lay_out()
        self._suggest()
        session.document.opened.connect(self._suggest)
        for signal in (session.runs.changed, theme.changed):
            signal.connect(self._redraw)
        theme.changed.connect(self._style_buttons)
        self._style_buttons()
        session.selection.changed.connect(self._emphasise)
        session.runs.staled.connect(self._mark)
        session.document.edited.connect(self._recolour)
        session.clock.moved.connect(self._follow_clock)

    @property
    def chosen(self) -> list[str]:
        return [name for name, button in self.buttons.items() if button.isChecked()]

    @property
    def drawing(self) -> bool:
        return self._drawer.isActive()

    def choose(self, names: list[str]) -> None:
        for name, button in self.buttons.items():
            button.setChecked(name in names)
        self._redraw()

    def reveal(self, name: str) -> None:
        """Switch a chart on, and scroll to it."""
        self.buttons[name].setChecked(True)
        self._toggle(name)

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

    def _suggest(self) -> None:
        """The user's own choice stands until a scenario with other requirements is opened."""
        suggested = first_charts(self._session.document.scenario)
        if suggested != self.suggested:
            self.suggested = suggested
            self.choose(suggested)

    def _button(self, chart: Chart) -> QToolButton:
        button = QToolButton()
        button.setText(chart.button)
        button.setCheckable(True)
        button.setToolTip(chart.title)
        button.setFont(scaled(self.font(), 0.88))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        button.clicked.connect(partial(self._toggle, chart.button))
        return button

    def _style_buttons(self) -> None:
        colours = self._theme.colours
        sheet = (
            f"QToolButton {{ border: 1px solid {colours.line}; border-radius: 4px; "
            f"color: {colours.text}; background: {colours.base} }}"
            f"QToolButton:hover, QToolButton:focus {{ border-color: {colours.text} }}"
            f"QToolButton:checked {{ color: white; background: {colours.accent} }}"
        )
        for button in self.buttons.values():
            button.setStyleSheet(sheet)

    def _lay_out(self) -> None:
        layout, buttons = column(self), list(self.buttons.values())
        for first in range(0, len(buttons), _BUTTONS_IN_A_ROW):
            layout.addWidget(row := QWidget())
            line(row, *buttons[first : first + _BUTTONS_IN_A_ROW], margin=2, spacing=3)
        layout.addWidget(self.stale)
        layout.addWidget(self._area)
        for holder in self._holders.values():
            holder.setMinimumHeight(_LEAST_HEIGHT_PX)
            self._area.content.addWidget(holder, 1)
        self._area.content.addWidget(self._empty)
        layout.addWidget(self._axis)
        self._axis.setBackgroundRole(QPalette.ColorRole.Base)
        self._axis.setAutoFillBackground(True)
        for note in (self._empty, self._axis):
            note.setAlignment(Qt.AlignmentFlag.AlignCenter)

    def _toggle(self, name: str) -> None:
        self._redraw()
        if name in self.chosen:
            self._area.reveal(self._holders[name])

    def _shown(self) -> list[TimeChart]:
        return [self.charts[name] for name in self.chosen if name in self.charts]

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        result = self._session.runs.result
        chosen = self.chosen if result is not None else []
        # Those still waiting go first, so that a stream of plans leaves no chart behind.
        queue = self._undrawn + [chart for chart in CHARTS if chart not in self._undrawn]
        self._undrawn = [chart for chart in queue if chart.button in chosen]
        if not self._drawer.isActive():
            self._drawer.start()
        for name, holder in self._holders.items():
            holder.setVisible(name in chosen)
        self._empty.setVisible(not chosen)
        self._empty.setText("Pick a chart above." if result else "Charts appear after a solve.")
        self._axis.setVisible(bool(chosen))
        self._colours = self._current_colours()
        self._fit_span()
        self._mark()

    def _draw_next(self) -> None:
        result = self._session.runs.result
        if self._undrawn and result is not None:
            chart, results = self._undrawn.pop(0), self._results()
            if chart.tracked and not all(each in self._tracked for each in results):
                self._tracker.request(lambda _: _track(results))
            else:
                plot = self._chart(chart)
                plot.box.setXRange(*self._span, padding=0)
                plot.redraw(result)
        if not self._undrawn or result is None:
            self._drawer.stop()

    def _results(self) -> list[Result]:
        runs = self._session.runs
        return [entry.result for entry in (runs.current, *runs.overlays) if entry is not None]

    def _draw_tracked(self, results: list[Result]) -> None:
        self._tracked = results
        due = [chart for chart in CHARTS if chart.tracked and chart.button in self.chosen]
        self._undrawn = due + [chart for chart in self._undrawn if chart not in due]
        if not self._drawer.isActive():
            self._drawer.start()

    def _chart(self, chart: Chart) -> TimeChart:
        if chart.button not in self.charts:
            made = self.charts[chart.button] = TimeChart(chart, self._session, self._theme)
            made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            made.span_asked.connect(self._set_span)
            column(self._holders[chart.button], made.legend, made)
        return self.charts[chart.button]

    def _fit_span(self) -> None:
        if missions := [result.scenario.mission for result in self._results()]:
            first = min(-mission.slot_s / 2 for mission in missions)
            last = max(mission.duration_s - mission.slot_s / 2 for mission in missions)
            if (first, last) != self._whole:
                self._whole = self._span = first, last
            self._set_span(*self._span)

    def _set_span(self, first: float, last: float) -> None:
        start, end = self._whole
        width = min(max(last - first, 2 * self._session.clock.slot_s), end - start)
        first = min(max(first, start), end - width)
        self._span = first, first + width
        for chart in self._shown():
            chart.box.setXRange(*self._span, padding=0)

    def _follow_clock(self) -> None:
        document, now = self._session.document, time.perf_counter()
        if document.dragging and now - self._followed < _DRAG_CURSOR_S:
            return
        self._followed = now
        for chart in self._shown() if self.isVisible() else ():
            chart.follow_clock()

    def _emphasise(self) -> None:
        for chart in self._shown():
            chart.emphasise()
        scenarios = [result.scenario for result in self._results()]
        if any(each.chart.summarises(s) for each in self._shown() for s in scenarios):
            self._redraw()  # with the curves of what is now selected

    def _mark(self) -> None:
        text = "Out of date: these charts are for an earlier scenario."
        self.stale.say(text if self._session.runs.stale else "", "warning")

    def _recolour(self) -> None:
        if self._current_colours() != self._colours:
            self._redraw()

    def _current_colours(self) -> object:
        result = self._session.runs.result
        tables = ("uavs", "base_stations") if result else ()
        return [self._session.colours(result.scenario, table) for table in tables if result]


def _track(results: list[Result]) -> list[Result]:
    """For a large plan this takes many frames, so it is done in a thread. The results keep it."""
    for result in results:
        _ = result.metrics.detection, result.metrics.position_error_m
    return results
