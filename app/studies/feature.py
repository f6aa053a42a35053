"""The Studies menu and the Study panel. What they need is loaded on first use."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from skyslot.app.widgets.containers import column
from skyslot.app.window.feature import Window

if TYPE_CHECKING:
    from skyslot.app.studies.view import StudyView


class StudyPanel(QWidget):
    """Holds the study view, which is built when it is first needed."""

    def __init__(self, window: Window) -> None:
        super().__init__()
        self._window, self._layout = window, column(self)
        self._view: StudyView | None = None

    @property
    def view(self) -> "StudyView":
        if self._view is None:
            from skyslot.app.studies.view import StudyView

            self._view = StudyView(self._window)
            self._layout.addWidget(self._view)
        return self._view

    def showEvent(self, event: QShowEvent) -> None:
        self.view.show()


def install(window: Window) -> None:
    panel = StudyPanel(window)
    dock = window.add_dock("Study", panel)

    def shown() -> "StudyView":
        view = panel.view
        window.show_dock(dock)
        return view

    async def reproduce() -> None:
        from skyslot.app.studies.reproduce import reproduce_paper

        await reproduce_paper(window)

    window.add_action("Studies", "Sweep…", lambda: shown().form.focus())
    window.add_action("Studies", "Compare schemes", lambda: shown().compare())
    window.add_action("Studies", "Open a saved study…", lambda: window.spawn(shown().open_saved()))
    window.add_action("Studies", "Reproduce the paper's figures…", reproduce)
