"""What happens to an exception that nothing expected: it is shown, and the window carries on."""

import platform
import sys
import traceback
from collections.abc import Callable
from importlib import metadata
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal, qVersion
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QApplication, QDialog, QDialogButtonBox, QPlainTextEdit, QWidget

from skyslot.app.widgets.containers import column
from skyslot.app.widgets.text import label


class CrashDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Something went wrong")
        text = (
            "Skyslot met an error that it did not expect. Your scenario is still open, and you "
            "can carry on or save it. Please include these details if you report the error."
        )
        self.details = QPlainTextEdit(readOnly=True)
        self.details.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.details.setPlainText(
            f"Skyslot {metadata.version('skyslot')}, Python {platform.python_version()}, "
            f"Qt {qVersion()}, {platform.platform()}\n"
        )
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        copy = buttons.addButton("Copy details", QDialogButtonBox.ButtonRole.ActionRole)
        copy.clicked.connect(lambda: QApplication.clipboard().setText(self.details.toPlainText()))
        buttons.rejected.connect(self.reject)
        column(self, label(text, wrap=True), self.details, buttons, margin=12, spacing=8)
        self.resize(720, 400)


class CrashReporter(QObject):
    """Each distinct error is reported once, so that a fault in painting cannot flood the screen."""

    _caught = Signal(str)

    def __init__(self, window: QWidget, save_copy: Callable[[], object]) -> None:
        super().__init__(window)
        self._window, self._save_copy = window, save_copy
        self._dialog: CrashDialog | None = None
        self._seen: set[str] = set()
        # Queued: the error may come from another thread, or from the middle of a paint.
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(
        self, kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        """For `sys.excepthook`."""
        self._caught.emit("".join(traceback.format_exception(kind, error, trace)))

    def _show(self, details: str) -> None:
        if details in self._seen:
            return
        self._seen.add(details)
        print(details, file=sys.stderr)
        self._dialog = self._dialog or CrashDialog(self._window)
        self._dialog.details.appendPlainText(details)
        self._dialog.show()
        self._save_copy()
