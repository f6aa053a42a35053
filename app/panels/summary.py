"""The Summary panel: the state of the solve, and the headline figures of its result."""

from functools import lru_cache, partial

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QSizePolicy, QWidget

from skyslot.app.document.jobs import Job, Latest
from skyslot.app.document.session import Session
from skyslot.app.document.solving import Solve
from skyslot.app.panels import report
from skyslot.app.widgets.containers import Scroller, column
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver import CancelledError, Result

_OUT_OF_DATE = "Out of date: these figures are for an earlier scenario."
_BLANK = report.Readout("–", "")


class SummaryTile(QWidget):
    def __init__(self, title: str, meaning: str) -> None:
        super().__init__(toolTip=meaning)
        self.title, self.value = label(title, muted=True, size=0.85), label()
        self.detail = label(wrap=True, muted=True, size=0.85)
        self.in_flight = label(muted=True, size=0.85)
        self.value.setFont(scaled(self.font(), 1.25, bold=True))
        column(self, self.title, self.value, self.detail, self.in_flight).addStretch()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)


class SummaryPanel(Scroller):
    """Until a solve has a feasible plan, the first two figures follow its latest attempt."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(margin=8, spacing=6)
        self._session = session
        self._measurer = Latest[Result | None](session.jobs, self._measured)
        self._asked: Result | None = None
        self._flown: Result | None = None  # the latest whose in-flight figures are ready
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.state, self.warning = Notice(theme), Notice(theme)
        self.tiles = {title: SummaryTile(title, meaning) for title, meaning in report.TILES.items()}
        self.why = label(wrap=True, size=0.9)
        grid = QGridLayout()
        for index, tile in enumerate(self.tiles.values()):
            grid.addWidget(tile, *divmod(index, 3))
        self.content.addWidget(self.state)
        self.content.addWidget(self.warning)
        self.content.addLayout(grid)
        self.content.addWidget(self.why)
        self.content.addStretch()
        solver, runs = session.solver, session.runs
        edited = session.document.edited
        for signal in (solver.changed, solver.advanced, runs.changed, runs.staled, edited):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        runs, solve = self._session.runs, self._session.solver.running
        result, attempt = runs.result, solve.attempt if solve else None
        figures, why, breaches = [_BLANK] * len(self.tiles), "", []
        scenario = result.scenario if result else self._session.document.scenario
        if solve is not None and attempt is not None:
            scenario = solve.scenario
            required = f"{readable(scenario.mission.min_mi_bits)} required"
            figures[0] = report.objective_readout(scenario, attempt.objective)
            figures[1] = report.Readout(f"{readable(attempt.mi_bits)} bits", required)
        elif result is not None:
            figures, why = _described(result)
            breaches = [f"Warning: {check}." for check in result.audit.checks if not check.holds]
        flown, missed = self._in_flight(result) if result and solve is None else ({}, "")
        current = not runs.stale or attempt is not None
        if not current and (solve is not None or self._session.solver.failure is not None):
            breaches = [_OUT_OF_DATE]
        self.tiles["Objective"].title.setText(report.objective_title(scenario))
        for (title, tile), figure in zip(self.tiles.items(), figures, strict=True):
            tile.in_flight.setText(flown.get(title, ""))
            tile.in_flight.setVisible(title in report.FLOWN_TILES and result is not None)
            tile.value.setText(figure.value)
            tile.detail.setText(figure.detail)
            tile.value.setEnabled(current)
        self.why.setText(f"{missed} {why}".strip())
        self.why.setEnabled(current)
        self.warning.say(" ".join(breaches), "warning")
        self.state.say(*self._state())

    def _in_flight(self, result: Result) -> tuple[dict[str, str], str]:
        """Blank until they are ready. They cost many evaluations, which would stall a drag."""
        if result is self._flown:
            return report.in_flight(result)
        document = self._session.document
        if result is not self._asked and not document.dragging:
            self._asked = result
            self._measurer.request(partial(self._measure, result))
        return {}, ""

    def _measure(self, result: Result, job: Job) -> Result | None:
        """In a thread. It gives way to a solve, to a drag, and to a newer result."""

        def stopped() -> bool:
            busy = self._session.solver.running is not None or self._session.document.dragging
            return job.cancel.is_set() or busy or self._asked is not result

        try:
            result.measure_in_flight(stopped)
        except CancelledError:
            return None
        _ = result.missed_in_flight
        return result

    def _measured(self, result: Result | None) -> None:
        self._flown = result
        if result is None:
            self._asked = None
        self._refresh()

    def _state(self) -> tuple[str, str]:
        runs, solver = self._session.runs, self._session.solver
        solve, document = solver.running, self._session.document
        if solve is not None and (solve.purpose != "follow" or solve.overdue):
            return _progress(solve), "accent"
        if solve is not None or (document.dragging and runs.current and not runs.stale):
            return "Re-planning…", "accent"
        if solver.failure is not None:
            stopped = isinstance(solver.failure, CancelledError)
            return str(solver.failure), "warning" if stopped else "error"
        if runs.current is None:
            return "No plan yet. Press Solve (F5) to plan this mission and play it.", "muted"
        if runs.stale:
            return _OUT_OF_DATE, "warning"
        result = runs.current.result
        status = f"{report.STATUS_TEXT[result.status]} after {readable(result.elapsed_s, 2)} s"
        if runs.current.origin == "stored":
            status = "Solved beforehand"
        tone = "good" if result.status == "converged" else "warning"
        return f"{status} (run {runs.current.number}: {runs.current.label})", tone


def _progress(solve: Solve) -> str:
    if (latest := solve.latest) is None:
        return f"{solve.job.title}…"
    found = "Best plan so far" if latest.feasible else "No feasible plan yet"
    return f"{found} · {latest.stage}, {latest.progress:.0%}"


@lru_cache(maxsize=1)  # the panel is refreshed several times for each plan
def _described(result: Result) -> tuple[list[report.Readout], str]:
    return report.figures(result), report.explanation(result)
