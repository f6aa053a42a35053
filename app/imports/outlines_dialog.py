"""What the imports of zones and of buildings share."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainterPath
from PySide6.QtWidgets import QCheckBox, QGraphicsPathItem

from skyslot.app.imports.preview_dialog import Placed, PreviewDialog
from skyslot.app.widgets.numbers import editable
from skyslot.app.window.feature import Window
from skyslot.solver import Scenario
from skyslot.solver.imports.area import default_margin_m
from skyslot.solver.imports.outlines import OutlineList, read_outlines
from skyslot.solver.imports.sites.columns import Columns
from skyslot.solver.plan import Array

_WIDEST_SHOWN_M = 20_000.0  # to show all of a wider area would hide the mission


class OutlinesDialog(PreviewDialog[OutlineList, Placed]):
    find_columns: Callable[[OutlineList], Columns]
    place: Callable[[OutlineList, Scenario, Any, bool], Placed]  # the last is whether to keep
    key: str  # of the scenario's list that it fills

    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window, path)
        self.keep = QCheckBox(f"Keep the present {self.noun}")
        self.choices.addWidget(self.keep)
        self.keep.setVisible(bool(getattr(self.scenario, self.key)))
        self.keep.toggled.connect(self.place_again)
        self.form.edits["margin_m"].setPlaceholderText(editable(default_margin_m(self.scenario)))

    def load(
        self, choices: Mapping[str, str], encoding: str | None, crs: str | None, sheet: str | None
    ) -> OutlineList:
        areas = read_outlines(self.path, self.noun, choices, encoding, crs, sheet)
        found = self.find_columns(areas)
        self.seen = areas.table, {each.index: role for role in found for each in found[role]}
        return areas

    def prepare(self, content: OutlineList) -> Array:
        return content.points

    def placing(self, content: OutlineList, scenario: Scenario) -> Callable[[], Placed]:
        return partial(self.place, content, scenario, self.form.value(), self.keep.isChecked())

    def fill(self, path: QPainterPath, colour: str, opacity: float) -> None:
        """Draw areas beneath the routes and the BSs."""
        path.setFillRule(Qt.FillRule.WindingFill)  # overlapping parts leave no gap
        item, brush = QGraphicsPathItem(path), QColor(colour)
        brush.setAlphaF(opacity)
        item.setBrush(brush)
        item.setPen(pg.mkPen(None))
        item.setZValue(-1)
        size = path.boundingRect().size()
        self.plot.addItem(item, ignoreBounds=max(size.width(), size.height()) > _WIDEST_SHOWN_M)
