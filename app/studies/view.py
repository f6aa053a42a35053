"""The Study panel: set a sweep up, watch it fill in, and open any of its runs."""

import asyncio
from contextlib import closing
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QMenu, QPushButton, QWidget

from skyslot.app.document.jobs import Job
from skyslot.app.document.readiness import made_ready
from skyslot.app.exports.delivery import deliver, export_data, last_folder
from skyslot.app.exports.figure_dialog import show_figures
from skyslot.app.studies.findings import Findings
from skyslot.app.studies.sweep_form import SweepForm
from skyslot.app.studies.workers import Workers, WorkersDialog
from skyslot.app.widgets.containers import column
from skyslot.app.widgets.dialogs import accepted, folder_path
from skyslot.app.widgets.inputs import commit_typing
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import CancelledError, InputError, Result
from skyslot.solver.options import SCHEMES
from skyslot.solver.studies.sweeps.folder import copy_study, load_study, run_sweep
from skyslot.solver.studies.sweeps.grid import Cell, Sweep, SweepPoint
from skyslot.solver.studies.sweeps.outcome import Outcome
from skyslot.solver.studies.sweeps.study import Study

_REDRAW_MS = 150
_CONTROLS_LINES = 20  # their width, in lines of text
_INVITATION = (
    "Run solves the open scenario at each value, at the toolbar's effort. "
    "Click a point to open its run."
)


class StudyView(QWidget):
    """A study keeps the scenario that it was run for, whatever is edited afterwards."""

    def __init__(self, window: Window) -> None:
        super().__init__()
        self.study: Study | None = None
        self._window, self._document = window, window.session.document
        self._task: asyncio.Task[Any] | None = None
        self.form, self.findings = SweepForm(self._document.scenario), Findings(window.theme)
        self.status, self.notice = label(_INVITATION, wrap=True, muted=True), Notice(window.theme)
        self._timer = QTimer(self, singleShot=True)
        self._lay_out()
        self._timer.timeout.connect(self._refresh)
        self.form.submitted.connect(self.run)
        self.findings.picked.connect(lambda *place: window.spawn(self._open_point(*place)))
        self._document.changed.connect(self._follow_scenario)

    @property
    def running(self) -> bool:
        return self._task is not None

    def compare(self) -> None:
        """Solve the open scenario under every scheme."""
        if self.running:
            self.notice.say("A study is running. Stop it first.", "warning")
            return
        seeds = self.form.seeds.value()
        self.form.show_sweep(Sweep(self._document.scenario, schemes=SCHEMES, seeds=seeds))
        self.run()

    def run(self) -> None:
        """Start what the form says."""
        if self.running:
            return
        commit_typing()
        try:
            sweep = self.form.sweep(self._document.scenario, self._window.session.solver.options)
        except InputError as error:
            self.notice.say(str(error))
            return
        self._task = self._window.spawn(self._solve(sweep))
        self._task.add_done_callback(self._ended)
        self.notice.clear()
        self._refresh()

    async def open_saved(self) -> None:
        """Show a study that the command line or "Study with its plans" wrote."""
        folder = await folder_path(self, "Open a study's folder", str(last_folder(self._window)))
        if folder is not None:
            study = await self._window.run_job("Opening", lambda _: load_study(folder))
            if self._task is not None:
                self._task.cancel()
                await asyncio.wait([self._task])
            self.form.show_sweep(study.sweep)
            self._show(study)

    def resizeEvent(self, event: QResizeEvent) -> None:
        """The controls stand beside the findings where there is room, and else above them."""
        side = self.fontMetrics().height() * _CONTROLS_LINES
        wide, way = self.width() > 2.1 * side, QBoxLayout.Direction
        self._layout.setDirection(way.LeftToRight if wide else way.TopToBottom)
        self._controls.setMaximumWidth(side if wide else self.maximumWidth())
        self._layout.setStretch(0, wide)

    def _lay_out(self) -> None:
        self.run_button, self.export_button = QPushButton("Run"), QPushButton("Export")
        self.settings_button, menu, spawn = (
            QPushButton("Settings…"),
            QMenu(self),
            self._window.spawn,
        )
        self.run_button.clicked.connect(lambda: self._task.cancel() if self._task else self.run())
        self.settings_button.clicked.connect(lambda: spawn(accepted(WorkersDialog(self._window))))
        menu.addAction("Figures…", lambda: spawn(self._export_figures()))
        menu.addAction("Study with its plans and summary.csv…", lambda: spawn(self._export_all()))
        menu.addAction("Numbers for MATLAB…", lambda: spawn(self._export_mat()))
        self.export_button.setMenu(menu)
        self.export_button.setEnabled(False)
        row = QHBoxLayout()
        for button in (self.run_button, self.export_button, self.settings_button):
            row.addWidget(button)
        self._controls = QWidget()
        controls = column(self._controls, self.form, spacing=8)
        controls.addLayout(row)
        controls.addWidget(self.status)
        controls.addWidget(self.notice)
        controls.addStretch()
        self._layout = column(self, self._controls, margin=8, spacing=10)
        self._layout.addWidget(self.findings, stretch=1)

    async def _solve(self, sweep: Sweep) -> None:
        workers = Workers(self._window)
        study = Study(sweep, workers.folder)

        def work(job: Job) -> None:
            workers.make_room()
            with closing(workers.open_pool()) as pool:
                run_sweep(sweep, study.folder, pool, job.cancel, job.report, job.send)

        def take(point: SweepPoint, outcome: Outcome) -> None:
            study.outcomes[point] = outcome
            if not self._timer.isActive():
                self._timer.start(max(_REDRAW_MS, sweep.size // 2))  # a large one draws slowly

        try:
            await self._window.run_job("Study", lambda _: sweep.seeded)
            self._show(study)
            await self._window.run_job("Study", work, take)
        except InputError as error:
            self.notice.say(str(error))
        except (CancelledError, asyncio.CancelledError):
            self.notice.say("Stopped. Run resumes from the points that are done.", "warning")
            raise

    def _ended(self, _: object) -> None:
        self._task = None
        self._refresh()

    def _show(self, study: Study) -> None:
        self.study = study
        self.notice.clear()
        self._refresh()

    def _refresh(self) -> None:
        self._timer.stop()
        self.run_button.setText("Stop" if self.running else "Run")
        self.export_button.setEnabled(bool(self.study and self.study.outcomes))
        if self.study is not None:
            sweep = self.study.sweep
            about = f"{sweep.scenario.name} ({' vs '.join(sweep.methods)}, {sweep.options.effort})"
            self.status.setText(f"{about}. {self.study.tally()}.")
            self.findings.show_study(self.study)

    def _follow_scenario(self) -> None:
        self.form.follow(self._document.scenario)

    async def _open_point(self, cell: Cell, series: str) -> None:
        study = self.study
        if study is None or (outcome := study.outcome(cell, series)) is None:
            return
        title = study.sweep.title(cell, series)

        def read(_: object) -> Result | None:
            found = study.series_result(cell, series)
            return found and made_ready(found)

        result = await self._window.run_job("Opening", read)
        if result is None:
            self.notice.say(f"{title}: {outcome.message}", "warning")
        else:
            self.notice.clear()
            seed = f", seed {result.options.seed}" * (study.sweep.seeds > 1)
            self._window.open_result(result, title + seed)

    def _so_far(self) -> Study:
        """A copy for a job to read, as points may still come in."""
        assert self.study is not None
        return replace(self.study, outcomes=dict(self.study.outcomes))

    async def _export_figures(self) -> None:
        study, measure = self._so_far(), self.findings.measure

        def sheets() -> Any:
            from skyslot.app.figures.study_sheets import study_sheets

            return study_sheets(study, sorted(study.measures, key=lambda key: key != measure))

        await show_figures(self._window, study.scenario, sheets)

    async def _export_all(self) -> None:
        study = self._so_far()
        await deliver(self._window, self, "Save the study", lambda to, _: copy_study(study, to))

    async def _export_mat(self) -> None:
        await export_data(self._window, self._so_far(), "mat")
