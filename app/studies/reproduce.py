"""Studies > Reproduce: ask what to run, run it, and show the table of claims."""

from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QHeaderView

from skyslot.app.document.jobs import Job
from skyslot.app.exports.delivery import last_folder
from skyslot.app.exports.figure_dialog import show_figures
from skyslot.app.studies.folder_field import FolderField
from skyslot.app.studies.workers import Workers
from skyslot.app.widgets.containers import RowTable, column
from skyslot.app.widgets.dialogs import accepted
from skyslot.app.widgets.form import FormDialog
from skyslot.app.widgets.inputs import Choice, commit_typing
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import InputError
from skyslot.solver.files.atomic import make_folder
from skyslot.solver.options import EFFORTS, METHODS
from skyslot.solver.studies.reproduction.experiments import experiments
from skyslot.solver.studies.reproduction.report import HEADINGS, cells

if TYPE_CHECKING:
    from skyslot.app.figures.reproduction import Reproduction


class ReproduceDialog(FormDialog):
    """Asks for the scenario, the method and the folder."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget, window.theme, "Reproduce the paper's figures", "Start")
        self._options = window.session.solver.options
        self._scenario = window.session.document.scenario
        self.subject = Choice(["The paper's settings", "The open scenario"])
        self.method, self.effort = Choice(METHODS), Choice(EFFORTS)
        self.method.setCurrentText(self._options.method)
        self.effort.setCurrentText(self._options.effort)
        self.folder = FolderField(window, str(last_folder(window).absolute() / "reproduction"))
        self.lay_out(
            "Writes the counterparts of Figs. 3 to 10 as PDF and PNG, their data as CSV, and a "
            "table of the paper's claims. The fast method takes minutes, and the paper's takes "
            "hours. A run that is stopped resumes in the same folder.",
            {
                "On": self.subject,
                "Method": self.method,
                "Effort": self.effort,
                "Folder": self.folder,
            },
        )

    def read(self) -> None:
        method, effort = self.method.currentText(), self.effort.currentText()
        scenario = self._scenario if self.subject.currentIndex() else None
        self.sweeps = experiments(replace(self._options, method=method, effort=effort), scenario)
        if (folder := self.folder.path()) is None:
            raise InputError("Name a folder for the figures.")
        self.output = make_folder(folder)


class ClaimsDialog(QDialog):
    """The claims with their verdicts, and the way to the figures."""

    def __init__(self, window: Window, made: "Reproduction") -> None:
        super().__init__(window.widget)
        self.setWindowTitle("The paper's claims")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.table = RowTable(HEADINGS, wide=1)
        self.table.horizontalHeader().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.setWordWrap(True)
        self.table.setAlternatingRowColors(True)
        self.table.fill([cells(claim) for claim in made.claims])
        colours = window.theme.colours
        for row, claim in enumerate(made.claims):
            tone = {True: colours.good, False: colours.error, None: colours.muted}[claim.holds]
            self.table.tint(row, len(HEADINGS) - 1, tone)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.figures = buttons.addButton("Show figures", QDialogButtonBox.ButtonRole.ActionRole)
        self.figures.clicked.connect(
            lambda: window.spawn(
                show_figures(window, made.evidence.mi.scenario, lambda: made.sheets)
            )
        )
        folder = buttons.addButton("Open folder", QDialogButtonBox.ButtonRole.ActionRole)
        folder.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(made.folder)))
        summary = label(f"{made.summary()} The files are in {made.folder}.", wrap=True)
        column(self, summary, self.table, buttons, margin=10, spacing=8)
        self.resize(980, 620)


async def reproduce_paper(window: Window) -> None:
    """The whole command."""
    commit_typing()
    dialog, workers = ReproduceDialog(window), Workers(window)
    if not await accepted(dialog):
        return
    sweeps, folder = dialog.sweeps, dialog.output

    def work(job: Job) -> "Reproduction":
        from skyslot.app.figures.reproduction import reproduce

        with closing(workers.open_pool()) as pool:
            return reproduce(sweeps, folder, pool, job.report, job.cancel)

    ClaimsDialog(window, await window.run_job("Reproducing", work)).show()
