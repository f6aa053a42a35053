"""A small dialog of labelled fields, which stays open while one of them is wrong."""

import os
from pathlib import Path

from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from skyslot.app.widgets.dialogs import folder_path
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import InputError

_WIDTH_CHARACTERS = 66


class FormDialog(QDialog):
    """A subclass calls `lay_out` with its fields, and reads them in `read`."""

    def __init__(self, window: Window, title: str) -> None:
        super().__init__(window.widget)
        self.setWindowTitle(title)
        self.notice = Notice(window.theme)

    def lay_out(self, about: str, fields: dict[str, QWidget], verb: str) -> None:
        form = QFormLayout(self, verticalSpacing=8)
        form.setSizeConstraint(QFormLayout.SizeConstraint.SetFixedSize)
        introduction = label(about, wrap=True, muted=True)
        introduction.setFixedWidth(self.fontMetrics().averageCharWidth() * _WIDTH_CHARACTERS)
        form.addRow(introduction)
        for name, field in fields.items():
            form.addRow(name, field)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(self.notice)
        form.addRow(buttons)
        self.go.setDefault(True)

    def read(self) -> None:
        """Take in the fields' values, or raise InputError."""

    def accept(self) -> None:
        try:
            self.read()
        except InputError as error:
            self.notice.say(str(error))
        else:
            super().accept()


class FolderField(QWidget):
    """A folder to type, or to browse for."""

    def __init__(self, window: Window, text: str, placeholder: str = "") -> None:
        super().__init__()
        self.edit = QLineEdit(text, placeholderText=placeholder)
        browse = QPushButton("Browse…", autoDefault=False)
        browse.clicked.connect(lambda: window.spawn(self._browse()))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.edit)
        row.addWidget(browse)

    def path(self) -> Path | None:
        """None if the field is empty."""
        text = self.edit.text().strip()
        return Path(os.path.expanduser(text)).absolute() if text else None

    async def _browse(self) -> None:
        if folder := await folder_path(self.window(), "Choose a folder", self.edit.text()):
            self.edit.setText(str(folder))
