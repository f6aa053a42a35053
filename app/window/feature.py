"""What a feature may use of the window.

A feature is a module with `install(window: Window) -> None`, named in `FEATURES`. It is imported
at start-up, so it loads its heavy parts on first use.
"""

import asyncio
import importlib
from collections.abc import Callable, Coroutine
from pathlib import Path
from typing import Any, Protocol, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QSettings
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QDockWidget, QWidget

from skyslot.app.document.jobs import Job
from skyslot.app.document.session import Session
from skyslot.app.widgets.theme import Theme
from skyslot.solver import Result

FEATURES = tuple(
    f"skyslot.app.{folder}.feature"  # in the order of their commands in the menus
    for folder in (
        "imports",
        "physical_units",
        "rest",
        "stress",
        "basemap",
        "design",
        "studies",
        "exports",
    )
)

T = TypeVar("T")


class Window(Protocol):
    """Every method is for the GUI thread."""

    session: Session  # the document, its runs, the solver's options and the playback clock
    theme: Theme
    settings: QSettings

    @property
    def widget(self) -> QWidget:
        """The parent for dialogs."""

    @property
    def map_plot(self) -> pg.PlotItem:
        """The map, in metres. What is added to it lies beneath the scenario and the plan."""

    def add_action(
        self,
        menu: str,
        text: str,
        slot: Callable[[], object],
        *,
        needs_result: bool = False,
        checkable: bool = False,
        shortcut: str = "",
    ) -> QAction:
        """Add a command to a menu such as "Studies" or "File/Export", made if need be.

        `slot` takes no arguments and may be a coroutine function. Errors go as in `spawn`.
        """

    def take_other_files(self, take: Callable[[Path], object]) -> None:
        """Have `take` called, as a command is, with a dropped file that is not Skyslot's own."""

    def add_dock(self, title: str, widget: QWidget) -> QDockWidget:
        """Add a panel, hidden until `show_dock` is called or the user picks it from View."""

    def show_dock(self, dock: QDockWidget) -> None:
        """Bring a panel into view."""

    def spawn(self, coroutine: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        """Start a coroutine. A SkyslotError from it is shown; CancelledError is passed over."""

    async def run_job(
        self,
        title: str,
        work: Callable[[Job], T],
        on_update: Callable[..., object] | None = None,
    ) -> T:
        """Run `work` in a thread, with its progress and a Cancel button in the status bar.

        `on_update` gets whatever the work passes to `job.send`. Closing the window cancels the
        job and waits for it; so does cancelling the task that awaits it.
        """

    def open_result(self, result: Result, label: str = "") -> None:
        """Show a result as a new run. Its scenario replaces the open one, as an undoable edit."""

    def show_error(self, title: str, message: str) -> None:
        """Tell the user of a failure, in plain text."""

    def show_status(self, message: str) -> None:
        """Put a passing note in the status bar."""


async def preload(window: Window, module: str) -> None:
    """Import a heavy module of the solver in a thread, so that the window stays responsive."""
    await window.session.jobs.run(lambda _: importlib.import_module(module))
