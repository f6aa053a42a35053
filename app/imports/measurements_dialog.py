"""Calibrating on a log of received levels."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyqtgraph as pg

from skyslot.app.imports.table_dialog import TableDialog
from skyslot.app.map.measurements import coloured_points
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import fixed
from skyslot.app.window.feature import Window
from skyslot.solver import Scenario
from skyslot.solver.imports.measurements.calibrating import Calibration, LogOptions, calibrate
from skyslot.solver.imports.sites.site_list import SiteList


class MeasurementsDialog(TableDialog[Calibration]):
    noun = "measurements"
    item = "fitted loss map"
    verb = "Calibrate"
    selection = LogOptions()
    headings = ("BS", "Points", "Offset (dB)", "Before (dB)", "After (dB)")
    table_stretch = 1

    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window, path)
        self.station = Choice(["As the log says", *(bs.name for bs in self.scenario.base_stations)])
        self.reading.addRow("Measured BS", self.station)
        self.station.activated.connect(self.place_again)
        self.form.edits["sent_dbm"].setFocus()

    def placing(self, content: SiteList, scenario: Scenario) -> Callable[[], Calibration]:
        name = self.station.currentText() if self.station.currentIndex() else None
        self.summary.setText(f"Fitting to {self.path.name}…")
        return partial(calibrate, content, scenario, self.form.value(), name)

    def present(self, placed: Calibration) -> str:
        rows = []
        for fit in placed.fits:
            figures = (fit.offset_db, fit.before_db, fit.after_db)
            rows.append((fit.name, f"{fit.count:,}", *(fixed(figure, 1) for figure in figures)))
            for colour, points_m in coloured_points(fit.loss_map):
                self.plot.addItem(pg.ScatterPlotItem(pos=points_m, size=5, brush=colour, pen=None))
        self.cells.fill(rows)
        return (
            ". Brighter points have more loss. "
            "Before and After are RMS errors on stretches of the flight that were left out."
        )
