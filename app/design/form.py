"""What the design may change."""

from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QWidget

from skyslot.app.document.design_words import GROUND_USERS
from skyslot.app.document.session import Session
from skyslot.app.widgets.inputs import NumberEdit
from skyslot.app.widgets.text import label
from skyslot.solver import InputError
from skyslot.solver.studies.design.api import FEWEST


class FreedomForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.moves = QCheckBox("Move each site by up to")
        self.moves.setChecked(True)
        self.turns = QCheckBox("Turn each site that has panels")
        self.tilts = QCheckBox("Also set downtilts within")
        self.keeps = QCheckBox("Keep only the best")
        self.fewest = QCheckBox("Instead, the fewest with which a plan is found")
        self.selected = QCheckBox("Change only the sites selected on the map")
        self.distance, self.low, self.high, self.count = map(NumberEdit, (100, -10, 10, 3))
        rows: list[tuple[QCheckBox | QLabel, list[NumberEdit], str]] = [
            (self.moves, [self.distance], "m"),
            (self.turns, [], ""),
            (self.tilts, [self.low, self.high], "°"),
            (label(GROUND_USERS, wrap=True, muted=True, size=0.85), [], ""),
            (self.keeps, [self.count], "sites"),
            (self.fewest, [], ""),
            (self.selected, [], ""),
        ]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(0, 1)
        for row, (first, edits, unit) in enumerate(rows):
            grid.addWidget(first, row, 0, 1, 1 if edits else 4)
            for column, edit in enumerate(edits, 3 - len(edits)):
                edit.setAccessibleName(f"{first.text()} ({unit})")
                edit.setFixedWidth(edit.sizeHint().width() * 3 // 4)
                grid.addWidget(edit, row, column)
            if unit:
                grid.addWidget(label(unit, muted=True), row, 3)
        for switch, dependent in ((self.turns, self.tilts), (self.keeps, self.fewest)):
            dependent.setEnabled(False)
            switch.toggled.connect(dependent.setEnabled)

    def arguments(self, session: Session) -> dict[str, Any]:
        """Those of `design`. Raises InputError."""
        arguments: dict[str, Any] = {"turn": self.turns.isChecked()}
        if self.moves.isChecked():
            arguments["move_m"] = self.distance.value()
        if self.turns.isChecked() and self.tilts.isChecked():
            arguments["tilt_deg"] = self.low.value(), self.high.value()
        if self.keeps.isChecked():
            arguments["keep"] = FEWEST if self.fewest.isChecked() else self.count.value()
        if self.selected.isChecked():
            if not (rows := session.selection.rows("base_stations")):
                raise InputError("No site is selected. Select some on the map, with Shift held.")
            arguments["sites"] = [session.document.scenario.base_stations[row].name for row in rows]
        return arguments
