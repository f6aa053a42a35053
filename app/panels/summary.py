"""The Summary panel: the objective, and whether each requirement is met in flight."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from skyslot.app.document import outcome
from skyslot.app.document.jobs import Job, Latest
from skyslot.app.document.session import Session
from skyslot.app.document.solving import Solve
from skyslot.app.panels.remedy_button import RemedyButton
from skyslot.app.panels.requirements import RequirementsTable
from skyslot.app.widgets.containers import Scroller, line
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver import CancelledError, NoPlanError, Result, Scenario

_OUT_OF_DATE = "Out of date: these figures are for an earlier scenario."
_MOST_TIMETABLES = 5  # more would take the charts' room

Flown = tuple[Result, list[outcome.Row]]


class SummaryPanel(Scroller):
    """Until a solve has a feasible plan, the objective follows its latest attempt."""

    outgrown = Signal(int)  # the height that it needs

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(margin=6, spacing=3)
        self._session = session
        self._measurer = Latest[Flown | None](session.jobs, self._measured)
        self._asked: Result | None = None
        self._flown: Flown | None = None  # the latest whose in-flight figures are ready
        self._fitted_rows = 0
        self._fitted_height = 0
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.state = Notice(theme)
        self.warning = Notice(theme)
        self.objective = label()
        self.objective.setFont(scaled(self.font(), 1.35, bold=True))
        self.caption = label(wrap=True, muted=True, size=0.85)
        self.table = RequirementsTable(theme)
        self.remedy = RemedyButton(session, self)
        self.details = label(wrap=True, muted=True, size=0.85)
        self.timetables = label(wrap=True, size=0.85)
        headline = QWidget()
        line(headline, self.objective, self.caption, spacing=10).setStretch(1, 1)
        for widget in (
            self.state,
            self.warning,
            headline,
            self.table,
            self.timetables,
            self.details,
        ):
            self.content.addWidget(widget)
        self.content.addWidget(self.remedy, alignment=Qt.AlignmentFlag.AlignLeft)
        self.content.addStretch()
        solver, runs = session.solver, session.runs
        edited = session.document.edited
        for signal in (solver.changed, solver.advanced, runs.changed, runs.staled, edited):
            signal.connect(self._refresh)
        theme.changed.connect(self._refresh)
        session.selection.changed.connect(self._show_timetables)
        self._refresh()

    def _refresh(self) -> None:
        runs = self._session.runs
        solver = self._session.solver
        solve = solver.running
        result = runs.result
        current = not runs.stale
        rows: list[outcome.Row] = []
        remedy = solver.failure.remedy if isinstance(solver.failure, NoPlanError) else None
        for text in (self.objective, self.caption, self.details, self.warning):
            text.clear()
        if solve is not None and solve.attempt is not None:
            self._show_objective(solve.scenario, solve.attempt.objective, None)
            current = True
        elif result is not None:
            flown = self._in_flight(result) if solve is None else None
            flown_objective = None if flown is None else outcome.flown_objective(result)
            self._show_objective(result.scenario, result.objective, flown_objective)
            rows = outcome.planned_rows(result) if flown is None else flown
            if current and solver.failure is None:
                remedy = outcome.remedy(result, rows)
            figures = outcome.lesser_figures(result, readable)
            self.details.setText(" · ".join(f"{name}: {text}" for name, text in figures))
            self.warning.say(" ".join(outcome.warnings(result, finished=solve is None)), "warning")
        if not current and (solve is not None or solver.failure is not None):
            self.warning.say(_OUT_OF_DATE, "warning")
        self.table.show_rows(rows, current)
        self.objective.setEnabled(current)
        self.timetables.setEnabled(current)
        self._show_timetables()
        self.state.say(*self._state(rows))
        self.remedy.offer(remedy)
        if rows or solver.failure is not None:
            self._ask_for_room()

    def _show_objective(self, scenario: Scenario, planned: float, flown: float | None) -> None:
        in_flight = "…" if flown is None else outcome.objective_text(scenario, flown, readable)
        self.objective.setText(outcome.objective_text(scenario, planned, readable))
        self.caption.setText(f"{outcome.objective_name(scenario)}\nIn flight: {in_flight}")

    def _show_timetables(self) -> None:
        """Of a large fleet, those of the selected UAVs come first."""
        result = self._session.runs.result if self.table.rows else None
        texts = {} if result is None else outcome.timetables(result, readable)
        lines = list(texts.values())
        if len(lines) > _MOST_TIMETABLES:
            selected = self._session.selection.rows("uavs")
            rows = sorted(texts, key=lambda row: row not in selected)[: _MOST_TIMETABLES - 1]
            rest = f"{len(texts) - len(rows)} more UAVs have stops. Select one to see its times."
            lines = [*(texts[row] for row in rows), rest]
        self.timetables.setText("\n".join(lines))
        self.timetables.setVisible(bool(lines))

    def _ask_for_room(self) -> None:
        """It gives room back only when the requirements change, so that it keeps still."""
        needed = self.content.totalHeightForWidth(self.width())
        other_rows = len(self.table.rows) != self._fitted_rows
        if other_rows or needed > self._fitted_height:
            self._fitted_rows = len(self.table.rows)
            self._fitted_height = needed
            self.outgrown.emit(needed)

    def _in_flight(self, result: Result) -> list[outcome.Row] | None:
        """None until they are ready. They cost many evaluations, which would stall a drag."""
        if self._flown is not None and self._flown[0] is result:
            return self._flown[1]
        if result is not self._asked and not self._session.document.dragging:
            self._asked = result
            self._measurer.request(partial(self._measure, result))
        return None

    def _measure(self, result: Result, job: Job) -> Flown | None:
        """In a thread. It gives way to a solve, to a drag, and to a newer result."""

        def stopped() -> bool:
            busy = self._session.solver.running is not None or self._session.document.dragging
            return job.cancel.is_set() or busy or self._asked is not result

        try:
            return result, outcome.flown_rows(result, stopped)
        except CancelledError:
            return None

    def _measured(self, flown: Flown | None) -> None:
        self._flown = flown
        if flown is None:
            self._asked = None
        self._refresh()

    def _state(self, rows: list[outcome.Row]) -> tuple[str, str]:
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
        if any(row.flown is None for row in rows):
            return "Measuring the flight…", "muted"
        sentence, works = outcome.verdict(runs.current.result, rows)
        return sentence, "good" if works else "warning"


def _progress(solve: Solve) -> str:
    if (latest := solve.latest) is None:
        return f"{solve.job.title}…"
    found = "Best plan so far" if latest.feasible else "No feasible plan yet"
    return f"{found} · {latest.stage}, {latest.progress:.0%}"
