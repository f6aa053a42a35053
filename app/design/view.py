"""The design's window. The map shows the network as a proposal, until it is accepted."""

from dataclasses import asdict
from typing import Any

import numpy as np
from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QDialog, QProgressBar, QPushButton, QWidget

from skyslot.app.design.form import FreedomForm
from skyslot.app.design.ghost import Ghost
from skyslot.app.document import design_words
from skyslot.app.document.jobs import Job
from skyslot.app.document.runs import Entry
from skyslot.app.widgets.containers import column, line
from skyslot.app.widgets.dialogs import save_path
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.plot import Plot
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import Scenario, SkyslotError
from skyslot.solver.studies.design.api import Design, design

_FORM_CHARACTERS = 62  # about as wide as the panels on the right
_MARGIN_PX = 10
_PLOT_HEIGHT_PX = 170


class DesignView(QDialog):
    """`design` is the one on offer. Closing the window, or any edit, withdraws it."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget)
        self.setWindowTitle("Design the network")
        self.design: Design | None = None
        self._window = window
        self._document = window.session.document
        self._job: Job | None = None
        self._entry: Entry | None = None
        self._ghost = Ghost(window.map_plot.getViewWidget(), window.session)
        self.form = FreedomForm()
        self.notice = Notice(window.theme)
        self.headline = label(wrap=True)
        self.plot = Plot(window.theme, bottom="Number of sites")
        self.plot.setMouseEnabled(False, False)
        self._bar = QProgressBar(textVisible=False)
        self.start_button = QPushButton("Design", default=True)
        self.stop_button = QPushButton("Stop", autoDefault=False)
        self.figure_button = QPushButton("Save figure…", autoDefault=False)
        self.discard_button = QPushButton("Discard", autoDefault=False)
        self.accept_button = QPushButton("Accept", autoDefault=False)
        self._lay_out()
        self.start_button.clicked.connect(lambda: window.spawn(self._search()))
        self.stop_button.clicked.connect(lambda: self._job and self._job.cancel.set())
        self.figure_button.clicked.connect(lambda: window.spawn(self._save_figure()))
        self.discard_button.clicked.connect(self._discard)
        self.accept_button.clicked.connect(self._accept)
        self.finished.connect(self._discard)
        self._document.edited.connect(self._withdraw)
        self._document.opened.connect(self._withdraw)
        self._refresh()

    def _lay_out(self) -> None:
        """Over the charts, so that the map and the Summary stay in view."""
        buttons = QWidget()
        searching = self.start_button, self.stop_button
        deciding = self.figure_button, self.discard_button, self.accept_button
        line(buttons, *searching, *deciding, spacing=6).insertStretch(0)
        self.form.setFixedWidth(_FORM_CHARACTERS * self.fontMetrics().averageCharWidth())
        self.plot.setFixedSize(self.form.width(), _PLOT_HEIGHT_PX)
        parts = self.form, self.notice, self.headline, self._bar, self.plot, buttons
        layout = column(self, *parts, margin=_MARGIN_PX, spacing=8)
        layout.setSizeConstraint(layout.SizeConstraint.SetFixedSize)
        frame = self._window.widget.geometry()
        self.move(
            frame.topRight() + QPoint(-self.form.width() - 2 * _MARGIN_PX, frame.height() // 3)
        )

    async def _search(self) -> None:
        session = self._window.session
        scenario = self._document.settled
        job = Job("Designing the network", lambda network: self._follow(job, network))

        def tell(fraction: float, stage: str, network: Scenario) -> None:
            job.report(fraction, stage)
            job.send(network)

        self.notice.clear()
        self._job = job
        self._refresh()
        try:
            arguments: dict[str, Any] = self.form.arguments(session)
            arguments |= asdict(session.solver.options) | {"method": "fast"}
            found = await session.jobs.run(
                lambda _: design(scenario, progress=tell, cancel=job.cancel, **arguments), job
            )
            if self._job is job:
                self._offer(found)
        except SkyslotError as error:
            if self._job is job:
                self.notice.say(str(error))
        finally:
            if self._job is job:
                self._discard()

    def _follow(self, job: Job, network: Scenario) -> None:
        if job is self._job and not self._document.dragging:
            self._bar.setValue(round(100 * (job.fraction or 0)))
            self.headline.setText(f"{job.stage}…")
            if network != self._document.scenario:
                self._document.preview(network, proposed=True)

    def _offer(self, found: Design) -> None:
        self._job = None
        self.design = found
        self._document.preview(found.result.scenario, proposed=True)
        self._entry = self._window.session.runs.add(found.result, "design")
        self.headline.setText(design_words.verdict(found))
        counts, values, quantity = design_words.curve(found)
        colours = self._window.theme.colours
        self.plot.clear()
        self.plot.setLabel("left", quantity)
        ticks = [(n, f"{n}" if result else f"{n}: no plan") for n, result in found.by_count.items()]
        self.plot.getAxis("bottom").setTicks([ticks])
        self.plot.setXRange(min(counts, default=0) - 0.5, max(counts, default=0) + 0.5)
        planned = np.isfinite(values)
        look = {"pen": colours.accent, "symbolBrush": colours.accent, "symbolSize": 7}
        self.plot.plot(counts[planned], values[planned], **look)
        self._refresh()

    def _accept(self) -> None:
        assert self.design is not None
        self._window.show_status(design_words.verdict(self.design))
        self._document.edit(self.design.result.scenario, "Design the network")
        self._withdraw()
        self.close()

    def _discard(self) -> None:
        runs = self._window.session.runs
        if self._entry is not None and self._entry in runs.entries:
            runs.remove(self._entry)
        self._withdraw()
        if self._document.proposed:
            self._document.preview(self._document.settled)

    def _withdraw(self) -> None:
        """Any run that the design has added stays in the list."""
        if self._job is not None:
            self._job.cancel.set()
        self._job = self._entry = self.design = None
        self._refresh()

    async def _save_figure(self) -> None:
        from skyslot.app.figures.design_sheets import FIGURE_FILTERS, save_figure

        found = self.design
        if found and (path := await save_path(self, "Save figure", FIGURE_FILTERS, "sites.pdf")):
            await self._window.run_job("Drawing", lambda _: save_figure(found, path))

    def _refresh(self) -> None:
        searching = self._job is not None
        offering = self.design is not None
        self.form.setEnabled(not (searching or offering))
        self.start_button.setVisible(not (searching or offering))
        self.headline.setVisible(searching or offering)
        for widget in (self._bar, self.stop_button):
            widget.setVisible(searching)
        for widget in (self.discard_button, self.accept_button):
            widget.setVisible(offering)
        for widget in (self.plot, self.figure_button):
            widget.setVisible(bool(self.design and self.design.by_count))
