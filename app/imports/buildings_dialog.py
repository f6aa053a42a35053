"""Importing buildings."""

from pathlib import Path

import numpy as np
from PySide6.QtGui import QPainterPath

from skyslot.app.imports.outlines_dialog import OutlinesDialog
from skyslot.app.widgets.drawing import polygon
from skyslot.app.window.feature import Window
from skyslot.solver.imports.buildings import heights
from skyslot.solver.imports.buildings.placing import BuildingFilter, BuildingImport, place_buildings
from skyslot.solver.imports.source import counted

_FAINTEST, _STRONGEST = 0.25, 0.9  # the opacity of a building with no height, and of the tallest


class BuildingsDialog(OutlinesDialog[BuildingImport]):
    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window, path, "buildings", BuildingFilter(), heights, place_buildings)
        self.keep.setVisible(bool(self.scenario.buildings))
        self.read_again()

    def tally(self, placed: BuildingImport) -> str:
        return counted(placed.count, "building")

    def present(self, placed: BuildingImport | None) -> None:
        self.draw_stations(self.scenario)
        if placed is None:
            return
        buildings = placed.scenario.buildings
        new_m = max(each.height_m for each in buildings[-placed.count :])
        self.summary.setText(
            f"{self.path.name} gives {self.tally(placed)}, up to {new_m:.0f} m high."
        )
        self.show_notes(placed.notes, placed.warnings)
        tallest_m, paths = max(each.height_m for each in buildings), dict[float, QPainterPath]()
        for building in buildings:
            share = round(building.height_m / tallest_m, 1)
            paths.setdefault(share, QPainterPath()).addPolygon(
                polygon(np.array(building.polygon_m))
            )
        for share, path in paths.items():
            opacity = _FAINTEST + (_STRONGEST - _FAINTEST) * share
            self.fill(path, self.plot.theme.colours.muted, opacity)
