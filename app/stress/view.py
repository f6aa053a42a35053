"""The stress test's window: errors on the left, what they do to the plan on the right."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import Any

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton, QWidget

from skyslot.app.document.jobs import Job
from skyslot.app.stress.histograms import Histograms
from skyslot.app.widgets.containers import Scroller, column, line
from skyslot.app.widgets.form import Cells, Form
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import CancelledError, SkyslotError
from skyslot.solver.model.chance import percent
from skyslot.solver.model.objectives import objective_of, objective_words
from skyslot.solver.scenario.uncertainty import Errors, Reliability, Sampling, Uncertainty
from skyslot.solver.studies.margins import harden
from skyslot.solver.support.progress import Progress
from skyslot.solver.trials import table as stress_table
from skyslot.solver.trials.report import Report, stress

_TYPICAL = Errors(position_error_m=2)  # satellite positioning with no corrections
_OUTAGE_ROWS_SHOWN = 4  # a larger fleet scrolls, and leaves room for the histograms
_INVITATION = (
    "Run the test to fly the plan many times under these errors, and see how often it still meets "
    "its requirements."
)


class StressView(QDialog):
    """Tests the run that the main window shows. `report` is what is on display."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget)
        self.setWindowTitle("Stress test")
        self.report: Report | None = None
        self._defaults = Uncertainty()
        self._window, self._runs = window, window.session.runs
        self._task: asyncio.Task[Any] | None = None
        self.errors, self.sampling, self.goal = (
            Form(_TYPICAL),
            Form(Sampling()),
            Form(Reliability()),
        )
        self.run_button = QPushButton("Run test", self, default=True)
        self.margins_button = QPushButton("Solve again with margins", autoDefault=False)
        self.stop_button, self._bar = QPushButton("Stop", autoDefault=False), QProgressBar()
        self.headline, self.caption = label(wrap=True, size=1.25), label(wrap=True, muted=True)
        self.cells, self.charts = Cells(*stress_table.HEAD), Histograms(window.theme)
        self.outages = Cells(*[""] * 4)  # the headings come with each report
        self.error, self.outdated = Notice(window.theme), Notice(window.theme)
        self._invitation, self._stage = label(_INVITATION, wrap=True, muted=True), label(muted=True)
        self._results, self._progress = QWidget(), QWidget()
        self._lay_out()
        self.run_button.clicked.connect(lambda: self._start(self._test))
        self.margins_button.clicked.connect(lambda: self._start(self._harden))
        self.stop_button.clicked.connect(self._stop)
        self.finished.connect(self._stop)
        edits = self.errors.changed, self.sampling.changed
        for signal in (self._runs.changed, self._runs.staled, *edits):
            signal.connect(self._refresh)
        self._refresh()

    def _take_defaults(self) -> None:
        """The forms follow the scenario's `[uncertainty]`, whenever a plan brings another."""
        result = self._runs.result
        if result is None or result.scenario.uncertainty == self._defaults:
            return
        table = self._defaults = result.scenario.uncertainty
        self.errors.show_values(table if table.is_on else _TYPICAL)
        self.sampling.show_values(table)
        self.goal.show_values(table)

    def _lay_out(self) -> None:
        side = QWidget()
        side.setFixedWidth(330)
        options = Scroller(spacing=4)
        for form in (self.errors, self.sampling):
            options.content.addWidget(form)
        options.content.addStretch()
        inputs = column(side, options, self.run_button, spacing=4)
        inputs.setStretch(0, 1)
        inputs.addSpacing(8)
        inputs.addWidget(self.goal)
        inputs.addWidget(self.margins_button)
        report = Scroller(spacing=4)
        for part, stretch in ((self.cells, 0), (self.outages, 0), (self.charts, 1)):
            report.content.addWidget(part, stretch)
        column(self._results, self.headline, self.caption, report, spacing=4)
        self._invitation.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._bar.setTextVisible(False)
        self._bar.setFixedWidth(220)
        line(self._progress, self._stage, self._bar, self.stop_button, spacing=6).setStretch(0, 1)
        main = QWidget()
        outputs = column(main, self.outdated, self.error, spacing=4)
        outputs.addWidget(self._invitation, 1)
        outputs.addWidget(self._results, 1)
        outputs.addWidget(self._progress)
        line(self, side, main, margin=10, spacing=16).setStretch(1, 1)
        self.resize(1240, 680)

    def _start(self, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        async def guarded() -> None:
            try:
                await work()
            except CancelledError:
                pass
            except SkyslotError as error:
                self.error.say(str(error))

        self.error.clear()
        self._tell(0.0, "starting")
        self._task = self._window.spawn(guarded())
        self._task.add_done_callback(self._ended)
        self._refresh()

    def _ended(self, _: object) -> None:
        self._task = None
        self._refresh()

    def _stop(self) -> None:
        if self._task is not None:
            self._task.cancel()

    async def _test(self) -> None:
        errors, sampling, result = self.errors.value(), self.sampling.value(), self._runs.result
        assert result is not None
        report = await self._window.run_job(
            "Stress test",
            lambda job: stress(result, errors, sampling, progress=_relay(job), cancel=job.cancel),
            self._tell,
        )
        self._show(report, stress_table.caption(report))

    async def _harden(self) -> None:
        goal, before = self.goal.value(), self.report
        assert before is not None
        hardened = await self._window.run_job(
            "Adding margins",
            lambda job: harden(before, goal, progress=_relay(job), cancel=job.cancel),
            self._tell,
        )
        report, aim = hardened.check, objective_words(before.result.scenario)
        unit = objective_of(before.result.scenario).unit
        if report.result is not before.result:  # as a run, so that edits made meanwhile are kept
            self._runs.add(report.result, f"margins for {percent(goal.probability)}")
        self._show(
            report,
            f"Margins: {hardened.describe_margins()}. Planned {aim} "
            f"{report.result.objective:.1f} {unit}, from {before.result.objective:.1f}.\n"
            f"Checked on fresh trials. {stress_table.caption(report)}",
        )

    def _tell(self, fraction: float, text: str) -> None:
        self._bar.setValue(round(100 * fraction))
        self._stage.setText(text[:1].upper() + text[1:])

    def _show(self, report: Report, caption: str) -> None:
        self.report = report
        share = _local(percent(report.chance.value))
        self.headline.setText(f"All requirements hold in {share} of flights")
        self.caption.setText(caption)
        self.cells.fill([[*map(_local, row)] for row in stress_table.rows(report)])
        self.cells.fit_height()
        self.outages.setHorizontalHeaderLabels([*map(_local, stress_table.outage_head(report))])
        rows = stress_table.outage_rows(report)
        self.outages.fill([[name, *map(_local, shares)] for name, *shares in rows])
        self.outages.fit_height(_OUTAGE_ROWS_SHOWN)
        self.charts.show_figures(report.figures)

    def _refresh(self) -> None:
        self._take_defaults()
        idle, reason = self._task is None, self._why_outdated()
        self.run_button.setEnabled(idle and self._runs.result is not None)
        self.margins_button.setEnabled(idle and self.report is not None and not reason)
        self._progress.setVisible(not idle)
        self._results.setVisible(self.report is not None)
        self._invitation.setVisible(self.report is None)
        self.outdated.say(reason, "warning")

    def _why_outdated(self) -> str:
        if self._runs.result is None:
            return "There is no plan to test. Solve the scenario first."
        if self._runs.stale:
            return "The scenario has changed since this plan. Solve it again to test the change."
        if self.report is None:
            return ""
        if self.report.result is not self._runs.result:
            return "These figures are for another run than the one now shown. Run the test again."
        try:
            sampling, shown = self.sampling.value(), self.report.sampling
            if sampling.samples_per_slot != shown.samples_per_slot:
                return "These figures are for other samples per slot. Run the test again."
            if sampling.outage_sinr_db != shown.outage_sinr_db:
                return "These figures are for another outage threshold. Run the test again."
            same = self.errors.value() == self.report.errors
        except SkyslotError:
            same = False
        return "" if same else "These figures are for other errors. Run the test again."


def _local(figures: str) -> str:
    return figures.replace(".", QLocale().decimalPoint())


def _relay(job: Job) -> Progress:
    """Progress goes to the status bar and to this window."""

    def tell(fraction: float, text: str) -> None:
        job.report(fraction, text)
        job.send(fraction, text)

    return tell
