"""A button that applies a remedy, as one undoable step."""

from PySide6.QtWidgets import QPushButton, QWidget

from skyslot.app.document.session import Session
from skyslot.app.widgets.text import menu_text
from skyslot.solver.errors import Remedy


class RemedyButton(QPushButton):
    """It needs its parent at once, or an offer would show it as a window and take the focus."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self._remedy: Remedy | None = None
        self.clicked.connect(self._apply)

    def offer(self, remedy: Remedy | None) -> None:
        self._remedy = remedy
        self.setText(menu_text(remedy.label) if remedy else "")
        self.setHidden(remedy is None)

    def _apply(self) -> None:
        if self._remedy is not None:
            with self._session.editing():
                self._session.document.set_values(self._remedy.changes, self._remedy.label)
