"""The figure export dialog: pick a figure, see it as it will be saved, then save or copy it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QListWidget,
    QPushButton,
    QWidget,
)

from skyslot.app.document.jobs import Job, Latest
from skyslot.app.exports.delivery import deliver, last_folder, remember_folder
from skyslot.app.widgets.dialogs import save_path
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import Scenario
from skyslot.solver.files.atomic import write_atomic

if TYPE_CHECKING:
    from skyslot.app.figures.sheet import Sheet

_WIDTHS = {"Automatic": None, "Column, 3.5 in": "column", "Page, 7.16 in": "page"}
_KINDS = {"PDF": "pdf", "SVG": "svg", "PNG, 600 dpi": "png"}
_PREVIEW_DPI = 240
_MARGIN = 12


async def export_result_figures(window: Window) -> None:
    """Open the dialog on the result that is shown."""
    result, slot = window.session.runs.result, window.session.clock.slot
    if result is None:
        return

    def sheets() -> Sequence["Sheet"]:
        from skyslot.app.figures.result_sheets import result_sheets

        return result_sheets(result, slot)

    await show_figures(window, result.scenario, sheets)


async def show_figures(
    window: Window, scenario: Scenario, make: Callable[[], Sequence["Sheet"]], first: str = ""
) -> None:
    """`make` runs in the background, as matplotlib is slow to load. `first` is a sheet's name."""

    def prepare(_: Job) -> tuple[Sequence["Sheet"], str | None]:
        from skyslot.app.figures.fonts import font_warning

        return make(), font_warning(scenario)

    sheets, warning = await window.run_job("Preparing figures", prepare)
    dialog = FigureDialog(window, sheets, first)
    dialog.notice.say(warning or "", "warning")
    dialog.show()


class Preview(QWidget):
    """A picture, as large as fits."""

    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        self.setMinimumSize(360, 280)

    def set_image(self, image: QImage) -> None:
        self.image = image
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.palette().mid())
            if self.image.isNull():
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Drawing…")
                return
            room = self.rect().adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN)
            keep, smooth = (
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            target = QRect(room.topLeft(), self.image.size().scaled(room.size(), keep))
            target.moveCenter(room.center())
            scaled = self.image.scaled(target.size() * self.devicePixelRatioF(), keep, smooth)
            painter.drawImage(target, scaled)


class FigureDialog(QDialog):
    """It is not modal, so the status bar's Cancel stays within reach while it saves."""

    def __init__(self, window: Window, sheets: Sequence["Sheet"], first: str = "") -> None:
        super().__init__(window.widget)
        self.setWindowTitle("Export figures")
        self._window, self._sheets, self._open = window, sheets, True
        self.list, self.preview, self.notice = QListWidget(), Preview(), Notice(window.theme)
        self.list.addItems([sheet.title for sheet in sheets])
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setFixedWidth(min(self.list.sizeHintForColumn(0) + 28, 300))
        self.list.setCurrentRow(next((n for n, s in enumerate(sheets) if s.name == first), 0))
        self.width_choice, self.format = Choice(_WIDTHS), Choice(_KINDS)
        self._lay_out()
        self._drawer = Latest(window.session.jobs, self._show_preview)
        self.list.currentRowChanged.connect(self._redraw)
        self.width_choice.currentIndexChanged.connect(self._redraw)
        self._redraw()

    def done(self, code: int) -> None:
        super().done(code)
        self._open = False  # work that is still under way must not touch the widgets
        self.deleteLater()

    def _lay_out(self) -> None:
        row = QHBoxLayout()
        for part in (label("Width"), self.width_choice, label("Format"), self.format):
            row.addWidget(part)
        row.addStretch()
        actions = {"Copy": self._copy, "Save…": self._save, "Save all…": self._save_all}
        self.buttons = {text: QPushButton(text) for text in (*actions, "Close")}
        for text, action in actions.items():
            self.buttons[text].clicked.connect(
                lambda _=False, act=action: self._window.spawn(act())
            )
        for button in self.buttons.values():
            row.addWidget(button)
        self.buttons["Close"].clicked.connect(self.reject)
        self.buttons["Save…"].setDefault(True)
        grid = QGridLayout(self)
        grid.addWidget(self.list, 0, 0)
        grid.addWidget(self.preview, 0, 1)
        grid.addWidget(self.notice, 1, 0, 1, 2)
        grid.addLayout(row, 2, 0, 1, 2)
        grid.setRowStretch(0, 1)
        self.resize(940, 600)

    def _choice(self) -> tuple["Sheet", str | None]:
        return self._sheets[self.list.currentRow()], _WIDTHS[self.width_choice.currentText()]

    def _redraw(self) -> None:
        from skyslot.app.figures.sheet import render

        choice = sheet, width = self._choice()
        self.preview.set_image(QImage())
        self._drawer.request(
            lambda _: (choice, _decoded(render(sheet, "png", width, _PREVIEW_DPI)))
        )

    def _show_preview(self, drawn: tuple[object, QImage]) -> None:
        if self._open and drawn[0] == self._choice():
            self.preview.set_image(drawn[1])

    def _tell(self, text: str) -> None:
        if self._open:
            self.notice.say(text, "good")

    async def _copy(self) -> None:
        from skyslot.app.figures.sheet import render

        sheet, width = self._choice()
        image = await self._window.run_job(
            "Copying", lambda _: _decoded(render(sheet, "png", width))
        )
        QApplication.clipboard().setImage(image)
        self._tell(f"Copied to the clipboard: {sheet.title}.")

    async def _save(self) -> None:
        from skyslot.app.figures.sheet import render

        (sheet, width), kind = self._choice(), _KINDS[self.format.currentText()]
        suggested = str(last_folder(self._window) / f"{sheet.name}.{kind}")
        path = await save_path(self, "Save the figure", f"{kind.upper()} (*.{kind})", suggested)
        if path is not None:
            remember_folder(self._window, path.parent)
            if (typed := path.suffix.lower().lstrip(".")) in _KINDS.values():
                kind = typed
            await self._window.run_job(
                "Saving", lambda _: write_atomic(path, render(sheet, kind, width))
            )
            self._tell(f"Wrote {path}.")

    async def _save_all(self) -> None:
        from skyslot.app.figures.sheet import write_sheets

        sheets, width, kinds = self._sheets, self._choice()[1], [_KINDS[self.format.currentText()]]

        def write(folder: Path, job: Job) -> None:
            write_sheets(sheets, folder, kinds, width, report=job.report, cancel=job.cancel)

        self._tell(await deliver(self._window, self._window.widget, "Save all figures", write))


def _decoded(png: bytes) -> QImage:
    return QImage.fromData(png)
