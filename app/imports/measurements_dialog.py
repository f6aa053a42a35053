"""Calibrating on a log of received levels."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyqtgraph as pg

from skyslot.app.imports.table_dialog import TableDialog
from skyslot.app.map.measurements import coloured_points
from skyslot.app.widgets.form import Cells
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import fixed
from skyslot.app.window.feature import Window
from skyslot.solver import Scenario
from skyslot.solver.imports.measurements.calibrating import Calibration, LogOptions, calibrate
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.source import counted


class MeasurementsDialog(TableDialog[Calibration]):
    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window, path, "measurements", "Calibrate", LogOptions())
        self.station = Choice(["As the log says", *(bs.name for bs in self.scenario.base_stations)])
        self.reading.addRow("Measured BS", self.station)
        self.station.activated.connect(self.place_again)
        self.cells = Cells("BS", "Points", "Offset (dB)", "Before (dB)", "After (dB)")
        self.preview.addWidget(self.cells, 1)
        self.form.edits["sent_dbm"].setFocus()
        self.read_again()

    def placing(self, content: SiteList, scenario: Scenario) -> Callable[[], Calibration]:
        name = self.station.currentText() if self.station.currentIndex() else None
        self.summary.setText(f"Fitting to {self.path.name}…")
        return partial(calibrate, content, scenario, self.form.value(), name)

    def tally(self, placed: Calibration) -> str:
        return counted(len(placed.fits), "fitted loss map")

    def present(self, placed: Calibration | None) -> None:
        self.draw_stations(self.scenario)
        rows = []
        for fit in placed.fits if placed else ():
            figures = (fit.offset_db, fit.before_db, fit.after_db)
            rows.append((fit.name, f"{fit.count:,}", *(fixed(figure, 1) for figure in figures)))
            for colour, points_m in coloured_points(fit.loss_map):
                self.plot.addItem(pg.ScatterPlotItem(pos=points_m, size=5, brush=colour, pen=None))
        self.cells.fill(rows)
        if placed is not None:
            self.summary.setText(
                f"{self.path.name} gives {self.tally(placed)}. Brighter points have more loss. "
                "Before and After are RMS errors on stretches of the flight that were left out."
            )
            self.show_notes(placed.notes)
