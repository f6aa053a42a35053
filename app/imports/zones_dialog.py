"""Importing no-fly zones."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainterPath

from skyslot.app.imports.outlines_dialog import OutlinesDialog
from skyslot.app.widgets.drawing import polygon
from skyslot.app.widgets.form import Cells
from skyslot.app.widgets.numbers import readable
from skyslot.app.window.feature import Window
from skyslot.solver.imports.source import counted
from skyslot.solver.imports.zones import limits
from skyslot.solver.imports.zones.placing import ZoneFilter, ZoneImport, place_zones, shape_of

_OPACITY = 0.35


class ZonesDialog(OutlinesDialog[ZoneImport]):
    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window, path, "zones", ZoneFilter(), limits, place_zones)
        self.keep.setVisible(bool(self.scenario.no_fly_zones))
        self.cells = Cells("Name", "Shape", "Top (m)", "From")
        self.preview.addWidget(self.cells, 2)
        self.read_again()

    def tally(self, placed: ZoneImport) -> str:
        return counted(len(placed.zones), "no-fly zone")

    def present(self, placed: ZoneImport | None) -> None:
        self.draw_stations(self.scenario)
        if placed is None:
            self.cells.fill([])
            return
        self.summary.setText(f"{self.path.name} gives {self.tally(placed)}.")
        self.show_notes(placed.notes, placed.warnings)
        self.cells.fill([
            (z.name, shape_of(z), "none" if z.height_m is None else readable(z.height_m), source)
            for z, source in zip(placed.zones, placed.sources, strict=True)
        ])  # fmt: skip
        for zone in placed.scenario.no_fly_zones:
            path = QPainterPath()
            if zone.center_m and zone.radius_m:
                path.addEllipse(QPointF(*zone.center_m), zone.radius_m, zone.radius_m)
            else:
                path.addPolygon(polygon(np.array(zone.polygon_m)))
            self.fill(path, self.plot.theme.colours.error, _OPACITY)
