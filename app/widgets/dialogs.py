"""Dialogs to await. `exec()` must not be used: inside a coroutine it hangs every other task."""

import asyncio
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QMessageBox, QWidget

CANCEL = "Cancel"
DISCARD = "Discard"

_ROLES = {
    CANCEL: QMessageBox.ButtonRole.RejectRole,
    DISCARD: QMessageBox.ButtonRole.DestructiveRole,
}


async def accepted(dialog: QDialog) -> bool:
    """Open a dialog and wait for it. Read its values at once: it is deleted soon after."""
    future: asyncio.Future[int] = asyncio.get_running_loop().create_future()
    dialog.finished.connect(lambda code: None if future.done() else future.set_result(code))
    dialog.open()
    try:
        return await future == QDialog.DialogCode.Accepted
    finally:
        dialog.hide()
        dialog.deleteLater()


async def ask(parent: QWidget, title: str, text: str, *answers: str) -> str:
    """The answer that the user picks. The first is the default; Escape gives the last."""
    box = message_box(parent, title, text, QMessageBox.Icon.Question)
    buttons = [
        box.addButton(answer, _ROLES.get(answer, QMessageBox.ButtonRole.AcceptRole))
        for answer in answers
    ]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    await accepted(box)
    return dict(zip(buttons, answers, strict=True)).get(box.clickedButton(), answers[-1])  # type: ignore[call-overload]


def tell(
    parent: QWidget, title: str, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Information
) -> None:
    """Show a message, without waiting for it to be read."""
    box = message_box(parent, title, text, icon)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def message_box(parent: QWidget, title: str, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(icon, title, "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    return box


async def open_path(parent: QWidget, title: str, filters: str, start: str = "") -> Path | None:
    """An existing file. `filters` is as in "Scenarios (*.toml);;All files (*)"."""
    dialog = QFileDialog(parent, title, start, filters)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    return await _chosen(dialog)


async def save_path(parent: QWidget, title: str, filters: str, suggested: str) -> Path | None:
    """A file to write. A name typed with no suffix gets that of `suggested`."""
    dialog = QFileDialog(parent, title, suggested, filters)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(Path(suggested).suffix)
    return await _chosen(dialog)


async def folder_path(parent: QWidget, title: str, start: str = "") -> Path | None:
    dialog = QFileDialog(parent, title, start)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    return await _chosen(dialog)


async def _chosen(dialog: QFileDialog) -> Path | None:
    return Path(dialog.selectedFiles()[0]) if await accepted(dialog) else None
