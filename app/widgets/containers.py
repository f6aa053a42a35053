"""Layouts and tables set up the same way in every panel."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHeaderView,
    QScrollArea,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from skyslot.app.widgets.drawing import LEFT, RIGHT
from skyslot.app.widgets.text import tooltip


def column(owner: QWidget, *widgets: QWidget, margin: int = 0, spacing: int = 0) -> QBoxLayout:
    """Lay widgets out in `owner`, from top to bottom."""
    return _box(QBoxLayout.Direction.TopToBottom, owner, widgets, margin, spacing)


def line(owner: QWidget, *widgets: QWidget, margin: int = 0, spacing: int = 0) -> QBoxLayout:
    """Lay widgets out in `owner`, from left to right."""
    return _box(QBoxLayout.Direction.LeftToRight, owner, widgets, margin, spacing)


def _box(
    direction: QBoxLayout.Direction,
    owner: QWidget,
    widgets: Sequence[QWidget],
    margin: int,
    spacing: int,
) -> QBoxLayout:
    layout = QBoxLayout(direction, owner)
    layout.setSpacing(spacing)
    layout.setContentsMargins(margin, margin, margin, margin)
    for widget in widgets:
        layout.addWidget(widget)
    return layout


class Scroller(QScrollArea):
    """Scrolls a column of widgets, `content`, up and down."""

    def __init__(self, margin: int = 0, spacing: int = 0) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        body = QWidget()
        self.content = column(body, margin=margin, spacing=spacing)
        self.setWidget(body)

    def reveal(self, widget: QWidget) -> None:
        """Scroll to a widget, once the layout has made room for it."""
        QTimer.singleShot(20, widget, lambda: self.ensureWidgetVisible(widget, 0, 20))


class RowTable(QTableWidget):
    """Rows are selected whole. `numeric` columns are flush right; `wide` takes the spare room."""

    padding_px = 14  # of each column

    def __init__(self, headings: Sequence[str], numeric: Sequence[int] = (), wide: int = 0) -> None:
        super().__init__(0, len(headings))
        self._alignments = [RIGHT if n in numeric else LEFT for n in range(len(headings))]
        for index, heading in enumerate(headings):
            item = QTableWidgetItem(heading)
            item.setTextAlignment(self._alignments[index])
            self.setHorizontalHeaderItem(index, item)
        header = self.horizontalHeader()
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(wide, QHeaderView.ResizeMode.Stretch)
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)

    def sizeHintForColumn(self, index: int) -> int:
        return super().sizeHintForColumn(index) + self.padding_px

    def cell(self, row: int, index: int) -> QTableWidgetItem:
        """The cell, made read-only if it is new."""
        if (item := self.item(row, index)) is None:
            item = QTableWidgetItem()
            item.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
            item.setTextAlignment(self._alignments[index])
            self.setItem(row, index, item)
        return item

    def fill(self, rows: Sequence[Sequence[str]]) -> None:
        """Set every cell's text, touching only those that differ."""
        self.setRowCount(len(rows))
        for row, texts in enumerate(rows):
            self.fill_row(row, texts)

    def fill_row(self, row: int, texts: Sequence[str]) -> None:
        for index, text in enumerate(texts):
            if (item := self.cell(row, index)).text() != text:
                item.setText(text)
                item.setToolTip(tooltip(text) if text else "")

    def tint(self, row: int, index: int, colour: str) -> None:
        self.cell(row, index).setForeground(QColor(colour))
