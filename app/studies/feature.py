"""The Studies menu, the Study panel and File > Export. What they need is loaded on first use."""

import importlib
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from skyslot.app.widgets.containers import column
from skyslot.app.window.feature import Window

if TYPE_CHECKING:
    from skyslot.app.studies.view import StudyView

_DATA_EXPORTS = {
    "csv": "Numbers as CSV…",
    "mat": "Numbers for MATLAB…",
    "plan": "QGroundControl plans…",
    "waypoints": "Mission Planner waypoints…",
    "kml": "KML tracks…",
}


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

    def command(module: str, function: str, *arguments: str) -> Any:
        found = importlib.import_module(f"skyslot.app.studies.{module}")
        return getattr(found, function)(window, *arguments)

    window.add_action("Studies", "Sweep…", lambda: shown().form.focus())
    window.add_action("Studies", "Compare schemes", lambda: shown().compare())
    window.add_action("Studies", "Open a saved study…", lambda: window.spawn(shown().open_saved()))
    reproduce = partial(command, "reproduce", "reproduce_paper")
    window.add_action(
        "Studies", "Reproduce the paper's figures…", lambda: window.spawn(reproduce())
    )
    exports = {
        "Figures…": partial(command, "figure_dialog", "export_result_figures"),
        "Animation…": partial(command, "animation_dialog", "export_animation"),
    }
    for kind, text in _DATA_EXPORTS.items():
        exports[text] = partial(command, "delivery", "export_result", kind)
    for text, start in exports.items():
        slot = partial(lambda start: window.spawn(start()), start)
        window.add_action("File/Export", text, slot, needs_result=True)
