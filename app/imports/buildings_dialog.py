"""Importing buildings."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QCheckBox, QGraphicsPathItem

from skyslot.app.imports.preview_dialog import PreviewDialog, choose_source
from skyslot.app.widgets.dialogs import accepted
from skyslot.app.widgets.drawing import polygon
from skyslot.app.widgets.numbers import editable
from skyslot.app.window.feature import Window
from skyslot.solver import Scenario
from skyslot.solver.imports.area import default_margin_m
from skyslot.solver.imports.buildings.placing import BuildingFilter, BuildingImport, place_buildings
from skyslot.solver.imports.outlines import OutlineList, read_outlines
from skyslot.solver.plan import Array

_FILTERS = "GeoJSON (*.geojson *.json *.geojsonl *.geojsonseq *.gz);;All files (*)"
_MOST_WARNINGS = 2  # Problems lists them all after the import
_FAINTEST, _STRONGEST = 0.25, 0.9  # the opacity of a building with no height, and of the tallest


async def import_buildings(window: Window) -> None:
    if (path := await choose_source(window, "Import buildings", _FILTERS)) is None:
        return
    dialog = BuildingsDialog(window, path)
    if await accepted(dialog) and dialog.placed is not None:
        window.session.document.edit(dialog.placed.scenario, "Import buildings")
        window.show_status(f"Imported {_counted(dialog.placed)} from {path.name}.")


class BuildingsDialog(PreviewDialog[OutlineList, BuildingImport]):
    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window, path, "buildings", "Import", BuildingFilter())
        self.keep = QCheckBox("Keep the present buildings")
        self.choices.addWidget(self.keep)
        self.keep.setVisible(bool(self.scenario.buildings))
        self.keep.toggled.connect(self.place_again)
        self.form.edits["margin_m"].setPlaceholderText(editable(default_margin_m(self.scenario)))
        self.read_again()

    def load(self, encoding: str | None) -> OutlineList:
        return read_outlines(self.path, encoding)

    def prepare(self, content: OutlineList) -> Array:
        return content.points

    def placing(self, content: OutlineList, scenario: Scenario) -> Callable[[], BuildingImport]:
        return partial(place_buildings, content, scenario, self.form.value(), self.keep.isChecked())

    def present(self, placed: BuildingImport | None) -> None:
        self.draw_stations(self.scenario)
        if placed is None:
            return
        buildings = placed.scenario.buildings
        new_m = max(each.height_m for each in buildings[-placed.count :])
        self.summary.setText(
            f"{self.path.name} gives {_counted(placed)}, up to {new_m:.0f} m high."
        )
        self.notes.setText("\n".join((*placed.warnings[:_MOST_WARNINGS], *placed.notes)))
        tallest_m, paths = max(each.height_m for each in buildings), dict[float, QPainterPath]()
        for building in buildings:
            share = round(building.height_m / tallest_m, 1)
            paths.setdefault(share, QPainterPath()).addPolygon(
                polygon(np.array(building.polygon_m))
            )
        for share, path in paths.items():
            path.setFillRule(Qt.FillRule.WindingFill)  # overlapping parts leave no gap
            item, colour = QGraphicsPathItem(path), QColor(self.plot.theme.colours.muted)
            colour.setAlphaF(_FAINTEST + (_STRONGEST - _FAINTEST) * share)
            item.setBrush(colour)
            item.setPen(pg.mkPen(None))
            item.setZValue(-1)
            self.plot.addItem(item)


def _counted(placed: BuildingImport) -> str:
    return f"{placed.count:,} building{'s' * (placed.count > 1)}"
