"""A field that names a folder."""

import os
from pathlib import Path

from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QWidget,
)

from skyslot.app.widgets.dialogs import folder_path
from skyslot.app.window.feature import Window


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
