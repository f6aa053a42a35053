"""The Summary's table of requirements."""

from PySide6.QtCore import QModelIndex, Qt, Signal

from skyslot.app.document.outcome import HEADINGS, Row
from skyslot.app.widgets.containers import RowTable
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import Theme

_ROW_PADDING_PX = 4
_MARK_COLUMN = len(HEADINGS) - 1


class RequirementsTable(RowTable):
    """It is as tall as its rows."""

    chosen = Signal(str)  # the key of a row's check
    padding_px = 3

    def __init__(self, theme: Theme) -> None:
        super().__init__(HEADINGS, numeric=(1, 2, 3))
        self._theme = theme
        self.rows: list[Row] = []
        self.setFont(scaled(self.font(), 0.9))
        self._row_px = self.fontMetrics().height() + _ROW_PADDING_PX
        self.verticalHeader().setMinimumSectionSize(self._row_px)
        self.verticalHeader().setDefaultSectionSize(self._row_px)
        self.horizontalHeader().setFixedHeight(self._row_px)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSelectionMode(RowTable.SelectionMode.NoSelection)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.clicked.connect(self._choose)
        self.activated.connect(self._choose)

    def show_rows(self, rows: list[Row], current: bool) -> None:
        """Rows that are not `current` are greyed, since they say nothing of the open scenario."""
        self.rows = rows
        self.fill([row.texts(readable) for row in rows])
        colours = self._theme.colours
        for index, row in enumerate(rows):
            colour = colours.error if row.missed else colours.good
            self.tint(index, _MARK_COLUMN, colour if current else colours.muted)
        self.setEnabled(current)
        self.setFixedHeight((len(rows) + 1) * self._row_px)
        self.setVisible(bool(rows))

    def _choose(self, index: QModelIndex) -> None:
        self.chosen.emit(self.rows[index.row()].planned.key)
