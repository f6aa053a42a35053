"""The Runs panel: earlier results, to show, overlay and compare."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QTableWidgetItem, QWidget

from skyslot.app.document.runs import Entry
from skyslot.app.document.session import Session
from skyslot.app.widgets.actions import Actions, tool_bar
from skyslot.app.widgets.containers import RowTable, line
from skyslot.app.widgets.drawing import overlay_dashes
from skyslot.app.widgets.numbers import fixed, readable
from skyslot.app.widgets.theme import Theme
from skyslot.solver.model.objectives import (
    objective_label,
    objective_of,
    objective_value,
    objective_words,
    same_objective,
)

_HEADINGS = ("Overlay", "Run", "Objective", "vs shown", "MI", "Time")


class RunsPanel(QWidget):
    """The selected row is the run that every other view shows. Its objective measures them all."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._runs, self._document, self._solver = session.runs, session.document, session.solver
        self._syncing = False
        self.table = RowTable(_HEADINGS, numeric=(2, 3, 4, 5), wide=1)
        self.table.setSelectionMode(RowTable.SelectionMode.SingleSelection)
        make = Actions(self, theme)
        self._restore = make(
            "Restore its scenario", self._restore_scenario, "undo",
            hint="Go back to the scenario that this run was solved for",
        )  # fmt: skip
        self._remove = make(
            "Remove run", self._remove_run, "delete", QKeySequence.StandardKey.Delete
        )
        self._remove.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.table.addActions([self._restore, self._remove])
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        bar = tool_bar("Run tools", self._restore, self._remove)
        bar.setOrientation(Qt.Orientation.Vertical)
        line(self, self.table, bar)
        self.table.cellClicked.connect(self._click)
        self.table.currentCellChanged.connect(self._step)
        self.table.itemChanged.connect(self._overlay)
        runs, solver = session.runs, session.solver
        for signal in (runs.changed, runs.staled, solver.changed, session.document.edited):
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        runs = self._runs
        self._syncing = True
        scenario = runs.result.scenario if runs.result else self._document.scenario
        if (heading := self.table.horizontalHeaderItem(2)) is not None:
            heading.setText(objective_label(scenario))
        self.table.fill([self._texts(entry) for entry in runs.entries])
        for row, entry in enumerate(runs.entries):
            tick = self.table.cell(row, 0)
            # Not selectable, so that ticking a run leaves the shown one as it is.
            tick.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
            tick.setCheckState(Qt.CheckState.Checked if entry.overlaid else Qt.CheckState.Unchecked)
            if entry is runs.current:
                self.table.setCurrentCell(row, 1)
        self._syncing = False
        self._restore.setEnabled(runs.stale)
        self._remove.setEnabled(runs.current is not None)

    def _texts(self, entry: Entry) -> tuple[str, ...]:
        result, overlays = entry.result, self._runs.overlays
        shown, change = self._runs.result or result, ""
        value = objective_value(shown.scenario, result.metrics.rate, result.metrics.energy_wh[-1])
        if result is not shown and shown.objective > 0:
            percent = 100 * (value / shown.objective - 1)
            change = f"{'+' * (percent >= 0.05)}{fixed(percent, 1)}%"
        solve = self._solver.running
        notes = " (stopped)" * (result.status == "cancelled")
        if solve is not None and solve.entry is entry:
            notes = " (in progress)"
        elif result.scenario != self._document.settled:
            notes += " (out of date)"
        if not same_objective(shown.scenario, result.scenario):
            notes = f", for the {objective_words(result.scenario)}{notes}"
        return (
            overlay_dashes(overlays.index(entry)) if entry in overlays else "",
            f"{entry.number}: {entry.label}{notes}",
            f"{readable(value, 5)} {objective_of(shown.scenario).unit}",
            change,
            f"{readable(result.mi_bits)} bits",
            f"{readable(result.elapsed_s, 2)} s",
        )

    def _step(self, row: int, column: int) -> None:
        if column > 0:
            self._click(row, column)

    def _click(self, row: int, column: int) -> None:
        if self._syncing:
            return
        if column > 0 and self._runs.entries[row] is not self._runs.current:
            self._runs.show(self._runs.entries[row])
        else:
            self._refresh()

    def _overlay(self, item: QTableWidgetItem) -> None:
        if not self._syncing:
            ticked = item.checkState() == Qt.CheckState.Checked
            self._runs.overlay(self._runs.entries[item.row()], ticked)

    def _restore_scenario(self) -> None:
        if (entry := self._runs.current) is not None:
            self._document.edit(entry.result.scenario, f"Restore run {entry.number}")

    def _remove_run(self) -> None:
        if self._runs.current is not None:
            self._runs.remove(self._runs.current)
