"""The main window. It implements `feature.Window`, and owns opening and closing."""

import asyncio
import importlib
import inspect
from collections.abc import Callable, Coroutine
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QSettings, Signal
from PySide6.QtGui import QAction, QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMessageBox, QWidget

from skyslot.app.document import examples
from skyslot.app.document.jobs import Job
from skyslot.app.document.recovery import Recovery
from skyslot.app.document.run_keeper import RunKeeper
from skyslot.app.document.session import Session
from skyslot.app.widgets import dialogs
from skyslot.app.widgets.actions import Actions
from skyslot.app.widgets.containers import column
from skyslot.app.widgets.inputs import commit_typing
from skyslot.app.widgets.theme import Theme, icon
from skyslot.app.window.crash import CrashReporter
from skyslot.app.window.docks import Docks
from skyslot.app.window.feature import FEATURES
from skyslot.app.window.files import Files
from skyslot.app.window.menus import Menus
from skyslot.app.window.status import Status
from skyslot.app.window.views import Views
from skyslot.solver import InputError, Result
from skyslot.solver.files.any_file import is_own_file

T = TypeVar("T")

_NOTE_MS = 8000


class MainWindow(QMainWindow):
    """Needs a running qasync loop. Settings and recovery files are kept in `state_folder`."""

    finished = Signal()  # the window has closed, and its threads have ended

    def __init__(self, state_folder: Path) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.setWindowIcon(icon("skyslot", "#FFFFFF"))
        self.settings = QSettings(
            str(state_folder / "window.ini"), QSettings.Format.IniFormat, self
        )
        self.theme = Theme(self, str(self.settings.value("theme")))
        self.session = session = Session(self)
        self.recovery = Recovery(session.document, state_folder / "recovery")
        self.crashes = CrashReporter(self, self.recovery.write)
        self.keeper = RunKeeper(session, state_folder / "recovery" / "runs")
        self.files = Files(self, self.recovery, self.keeper)
        self.docks = Docks(self, self.settings, self.theme)
        self.views = Views(session, self.theme, self.docks)
        self.status = Status(session)
        self.menus = Menus(self, session, self.theme, self.views, self.files, self.perform)
        self._take_other: Callable[[Path], object] = self.files.open
        self._ending: asyncio.Future[None] | None = None
        self._asking: asyncio.Task[None] | None = None
        self.setCentralWidget(centre := QWidget())
        column(centre, self.views.editor, self.views.transport).setStretch(0, 1)
        self.setStatusBar(self.status)
        self._connect()
        self.docks.restore()
        if self.settings.contains("charts"):
            self.views.timeline.choose(str(self.settings.value("charts")).split("|"))
        if self.settings.contains("suggested_charts"):
            self.views.timeline.suggested = str(self.settings.value("suggested_charts")).split("|")
        if self.settings.value("live") == "off":
            session.replanner.switch(False)
        for name in FEATURES:
            importlib.import_module(name).install(self)
        self.views.map.setFocus()

    async def start(self, path: Path | None) -> None:
        """Open the file, or failing that the first example; then offer any unsaved work."""
        if path is None or not await self.files.open(path):
            await self.files.open(examples.folder() / examples.FIRST)
        await self.files.recover()

    def end(self, keep_unsaved: bool = True) -> asyncio.Future[None]:
        """Close without a question. With `keep_unsaved`, the next start offers unsaved work."""
        if self._ending is None:
            self._put_away(keep_unsaved)
            self._ending = asyncio.ensure_future(self._shut_down())
        return self._ending

    def perform(self, command: Callable[[], object]) -> None:
        """Carry out a menu's command, after whatever is being typed."""
        commit_typing()
        try:
            if inspect.iscoroutine(outcome := command()):
                self.spawn(outcome)
        except InputError as error:
            self.show_error("Skyslot", str(error))

    @property
    def widget(self) -> QWidget:
        return self

    @property
    def map_plot(self) -> pg.PlotItem:
        return self.views.map.plotItem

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
        make, checked = Actions(self, self.theme), False if checkable else None
        action = make(text, partial(self.perform, slot), "", shortcut, checked=checked)
        self.menus.add(menu, action)
        if needs_result:
            self.menus.needing_result.append(action)
            self.menus.refresh()
        return action

    def take_other_files(self, take: Callable[[Path], object]) -> None:
        self._take_other = take

    def add_dock(self, title: str, widget: QWidget) -> QDockWidget:
        return self.docks.add(title, widget)

    def show_dock(self, dock: QDockWidget) -> None:
        self.docks.show(dock)

    def spawn(self, coroutine: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
        return self.session.jobs.spawn(coroutine)

    async def run_job(
        self,
        title: str,
        work: Callable[[Job], T],
        on_update: Callable[..., object] | None = None,
    ) -> T:
        return await self.session.jobs.run(work, Job(title, on_update))

    def open_result(self, result: Result, label: str = "") -> None:
        self.session.document.edit(result.scenario, f"Open {label or 'a result'}")
        self.session.runs.add(result, label)

    def show_error(self, title: str, message: str) -> None:
        dialogs.tell(self, title, message, QMessageBox.Icon.Warning)

    def show_status(self, message: str) -> None:
        self.status.showMessage(message, _NOTE_MS)

    def closeEvent(self, event: QCloseEvent) -> None:
        commit_typing()
        if self._ending is not None or not (self.session.document.modified or self.keeper.unkept):
            self.end()
            return
        event.ignore()
        if self._asking is None or self._asking.done():
            self._asking = self.spawn(self._ask_and_end())

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        if len(urls) == 1 and urls[0].isLocalFile():
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(event.mimeData().urls()[0].toLocalFile())
        self.perform(partial(self.files.open if is_own_file(path) else self._take_other, path))

    def _connect(self) -> None:
        self.session.document.filed.connect(self._retitle)
        self.session.jobs.failed.connect(partial(self.show_error, "Skyslot"))
        self.recovery.failed.connect(self.show_status)
        self.keeper.noted.connect(self.show_status)
        self.views.map.pointed.connect(self.status.show_position)
        self._retitle()

    def _retitle(self) -> None:
        document = self.session.document
        title = document.title.replace("[*]", "[*][*]")  # Qt's own mark, unless it is doubled
        self.setWindowTitle(f"{title}[*] – Skyslot")
        self.setWindowModified(document.modified)

    async def _ask_and_end(self) -> None:
        if await self.files.may_discard():
            self.end(keep_unsaved=False)

    async def _shut_down(self) -> None:
        try:
            await self.session.jobs.shut_down()
            self.keeper.close()
        finally:
            self.finished.emit()

    def _put_away(self, keep_unsaved: bool) -> None:
        self.docks.save()
        self.settings.setValue("charts", "|".join(self.views.timeline.chosen))
        self.settings.setValue("suggested_charts", "|".join(self.views.timeline.suggested))
        self.settings.setValue("theme", self.theme.mode)
        self.settings.setValue("live", "on" if self.session.replanner.on else "off")
        self.settings.sync()
        self.recovery.close(keep_unsaved)
        self.session.clock.pause()
        self.session.replanner.switch(False)
        self.session.solver.abandon()
        for widget in (*filter(QWidget.isWindow, self.findChildren(QWidget)), self):
            widget.hide()
