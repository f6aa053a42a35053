"""The Convergence panel: the objective, and MI against its requirement, iteration by iteration."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from skyslot.app.charts.blocks import steps_by_block
from skyslot.app.charts.curves import CurvePlot
from skyslot.app.charts.legend import Key
from skyslot.app.document.runs import Entry
from skyslot.app.document.session import Session
from skyslot.app.widgets.drawing import DASHED, SOLID, overlay_style
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import Theme
from skyslot.solver.model.objectives import (
    is_sum_rate,
    objective_label,
    objective_of,
    same_objective,
)
from skyslot.solver.result import Step

_DRAW_AFTER_MS = 200  # one drawing for many changes, such as the plans of a drag
_DOT_PX = 5


class ConvergencePanel(QWidget):
    """Follows the solve in progress, and otherwise shows the history of the shown run."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session, self._theme = session, theme
        self.rate, self.mi = CurvePlot(theme), CurvePlot(theme)
        self.dots = {
            plot: pg.ScatterPlotItem(pen=None, size=_DOT_PX) for plot in (self.rate, self.mi)
        }
        layout = QGridLayout(self)
        layout.setSpacing(0)
        layout.setContentsMargins(0, 0, 0, 0)
        for index, plot in enumerate((self.rate, self.mi)):
            self.dots[plot].setZValue(1)
            plot.box.addItem(self.dots[plot], ignoreBounds=True)
            plot.setMinimumSize(100, 70)
            plot.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
            plot.plotItem.setLabel("bottom", "Iteration")
            plot.plotItem.getAxis("bottom").setHeight(2 * self.fontMetrics().height() + 2)
            plot.legend.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Minimum)
            layout.addWidget(plot.legend, 0, index)
            layout.addWidget(plot, 1, index)
        layout.setRowStretch(1, 1)
        solver = session.solver
        self._drawer = QTimer(self, interval=_DRAW_AFTER_MS, singleShot=True)
        self._drawer.timeout.connect(self._redraw)
        for signal in (solver.changed, solver.advanced, session.runs.changed):
            signal.connect(self._schedule)
        theme.changed.connect(self._redraw)

    @property
    def drawing(self) -> bool:
        return self._drawer.isActive()

    def showEvent(self, event: QShowEvent) -> None:
        self._redraw()

    def _schedule(self) -> None:
        if not self._drawer.isActive():
            self._drawer.start()

    def _redraw(self) -> None:
        if not self.isVisible():
            return
        runs, solve = self._session.runs, self._session.solver.running
        scenario, steps = self._session.document.scenario, tuple[Step, ...]()
        if solve is not None and solve.purpose != "follow":
            scenario, steps = solve.scenario, solve.steps
        elif runs.result is not None:
            scenario, steps = runs.result.scenario, runs.result.history
        # Every history has the sum rate, but no objective other than its own.
        plain, overlays = is_sum_rate(scenario), runs.overlays
        alike = [e for e in overlays if plain or same_objective(scenario, e.result.scenario)]
        title = f"{objective_label(scenario)} ({objective_of(scenario).unit})"
        self._draw(self.rate, title, "sum_rate" if plain else "objective", steps, alike)
        self._draw(self.mi, "MI (bits)", "mi_bits", steps, overlays, scenario.mission.min_mi_bits)

    def _draw(
        self,
        plot: CurvePlot,
        title: str,
        figure: str,
        steps: Sequence[Step],
        overlays: list[Entry],
        limit: float | None = None,
    ) -> None:
        colours, keys, longest = self._theme.colours, [], len(steps)
        plot.begin()
        searching = sum(not step.feasible for step in steps)
        if searching:
            _trace(plot, steps[: searching + 1], 0, figure, colours.muted, SOLID)
            if limit is None:
                under_errors = self._session.document.scenario.uncertainty.is_on
                keys.append(Key("unconfirmed" if under_errors else "infeasible", colours.muted))
        _trace(plot, steps[searching:], searching, figure, colours.accent, SOLID)
        self.dots[plot].clear()
        for block, colour, made in steps_by_block(steps):
            values = [getattr(steps[index], figure) for index in made]
            self.dots[plot].addPoints(made + 1, values, brush=[colour] * len(made), antialias=True)
            keys += [Key(block, colour)] * (limit is None)
        for entry in overlays:
            index = self._session.runs.overlays.index(entry)
            _trace(plot, entry.result.history, 0, figure, colours.text, overlay_style(index))
            keys.append(Key(f"run {entry.number}", colours.text, overlay_style(index)))
            longest = max(longest, len(entry.result.history))
        if limit:
            plot.add_limit(limit)
            keys.append(Key(f"required {readable(limit)}", colours.error, DASHED))
        plot.legend.set_keys(title, keys)
        # On a short axis pyqtgraph would put ticks between the whole numbers.
        spacing = (1, 1) if longest <= 10 else (None, None)
        plot.plotItem.getAxis("bottom").setTickSpacing(*spacing)
        plot.box.setXRange(0.5, max(longest, 5) * 1.03, padding=0)
        plot.fit_height()


def _trace(
    plot: CurvePlot, steps: Sequence[Step], first: int, figure: str, colour: str, style: Qt.PenStyle
) -> None:
    if steps:
        values = np.array([getattr(step, figure) for step in steps])
        numbers = np.linspace(first + 1, first + len(steps), len(steps))
        if len(steps) == 1:  # a lone point would be invisible
            numbers, values = numbers + np.array([-0.2, 0.2]), values.repeat(2)
        plot.add_curve(numbers, values, colour, style)
