"""The Examples menu: the bundled scenarios by kind, each with a line on what it shows."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtGui import QPainter, QPaintEvent, QPalette
from PySide6.QtWidgets import QMenu, QWidget

from skyslot.app.document import examples
from skyslot.app.widgets.drawing import LEFT
from skyslot.app.widgets.text import menu_text

_MARGIN_PX = 14


class ExamplesMenu(QMenu):
    """The lines stand in a second column.

    A `native` menu, as on macOS, can be neither painted nor given titled sections, so there the
    lines and headings are plain items' text.
    """

    def __init__(
        self, parent: QWidget | None, open_example: Callable[[Path], object], native: bool
    ) -> None:
        super().__init__("E&xamples", parent)
        heading, catalogue = "", examples.catalogue()
        for example in catalogue:
            if example.heading != heading:
                heading = example.heading
                self.addSection(heading)
                if native:
                    self.addAction(heading).setEnabled(False)
            text = example.title + f" – {example.shows}" * bool(native and example.shows)
            item = self.addAction(menu_text(text), partial(open_example, example.path))
            item.setData(example.shows)
        self._titles_px = self.sizeHint().width()
        widths = [self.fontMetrics().horizontalAdvance(example.shows) for example in catalogue]
        self.setMinimumWidth(self._titles_px + max(widths, default=0) + _MARGIN_PX)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        roles = QPalette.ColorRole
        with QPainter(self) as painter:
            for item in self.actions():
                role = (
                    roles.HighlightedText if item is self.activeAction() else roles.PlaceholderText
                )
                painter.setPen(self.palette().color(role))
                box = self.actionGeometry(item).adjusted(self._titles_px, 0, 0, 0)
                painter.drawText(box, LEFT, item.data() or "")
