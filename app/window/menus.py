"""The menu bar and the main tool bar."""

from collections.abc import Callable
from functools import partial
from importlib import metadata
from pathlib import Path

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from skyslot.app.document import edits, examples
from skyslot.app.document.session import Session
from skyslot.app.widgets import dialogs
from skyslot.app.widgets.actions import Actions, Keys, tool_bar
from skyslot.app.widgets.text import menu_text, tooltip
from skyslot.app.widgets.theme import MODES, Theme
from skyslot.app.window.examples_menu import ExamplesMenu
from skyslot.app.window.files import Files
from skyslot.app.window.manual import open_manual
from skyslot.app.window.solve_bar import SolveBar
from skyslot.app.window.views import Views

_KEY = QKeySequence.StandardKey
_GESTURES = """\
Map
  Drag a marker, a route or an outline to move it, and the background to pan.
  Drag a panel's knob to turn it. Click a link for its budget.
  The wheel zooms. Double-click to rename; right-click for more.
  Shift-click or Shift-drag selects several.
  Arrow keys nudge by 1 m or one grid step; with Shift, by ten.
  Drag the dot on a selected polygon's edge to add a corner.

Charts
  Click or drag to seek; hover to read the values.
  Ctrl and the wheel zoom, a right drag pans, a double click shows all.

The menus show every other key."""


class Menus:
    """`needing_result` holds the actions that are enabled only while a result is shown."""

    def __init__(
        self,
        window: QMainWindow,
        session: Session,
        theme: Theme,
        views: Views,
        files: Files,
        perform: Callable[[Callable[[], object]], None],
    ) -> None:
        self._window, self._session, self._theme = window, session, theme
        self._views, self._files, self._perform = views, files, perform
        self._make = Actions(window, theme)
        self._menus: dict[str, QMenu] = {}
        self.needing_result: list[QAction] = []
        for title in ("&File", "&Edit", "&View", "&Solve", "&Playback", "&Help"):
            self._menus[title.replace("&", "")] = window.menuBar().addMenu(title)
        bar = tool_bar("Main", *self._file(), None, *self._edit(), None, size=20)
        bar.toggleViewAction().setVisible(False)
        window.addToolBar(bar)
        self.solve_bar = solving = SolveBar(bar, session, theme)
        # Out of any field, so that the playback keys work on the plan that follows.
        solving.solve.triggered.connect(lambda: views.map.setFocus())
        self._fill("Solve", solving.solve, solving.stop, None, solving.live)
        self._fill("Playback", *views.transport.commands)
        self._view()
        self._examples()
        self._help()
        session.runs.changed.connect(self.refresh)
        session.document.filed.connect(self.refresh)
        self.refresh()

    def add(self, path: str, action: QAction) -> None:
        """Put a feature's action in a menu, named as in "File/Export"."""
        menu = self._menu(path.replace("&", ""))
        if menu is self._menus["File"]:
            menu.insertAction(self._file_end, action)
        else:
            menu.addAction(action)

    def refresh(self) -> None:
        session = self._session
        for action in self.needing_result:
            action.setEnabled(session.runs.result is not None)
        for action, verb, steps in (
            (self._undo, "Undo", session.document.done),
            (self._redo, "Redo", session.document.undone),
        ):
            step = steps[-1].text if steps else ""
            action.setEnabled(bool(steps))
            action.setText(f"&{verb} {menu_text(step)}".strip())
            action.setToolTip(tooltip(f"{verb} {step}"))

    def _menu(self, path: str) -> QMenu:
        if path not in self._menus:
            above, _, title = path.rpartition("/")
            menu = self._menus[path] = QMenu(title, self._window)
            if above:
                self.add(above, menu.menuAction())
            else:
                self._window.menuBar().insertMenu(self._menus["Examples"].menuAction(), menu)
        return self._menus[path]

    def _command(
        self, text: str, slot: Callable[[], object], icon: str = "", *keys: Keys
    ) -> QAction:
        return self._make(text, partial(self._perform, slot), icon, *keys)

    def _fill(self, title: str, *actions: QAction | None) -> None:
        for action in actions:
            if action is None:
                self._menus[title].addSeparator()
            else:
                self._menus[title].addAction(action)

    def _file(self) -> list[QAction]:
        files = self._files
        new = self._new_menu().menuAction()
        load = self._command("&Open…", files.choose_and_open, "open", _KEY.Open)
        save = self._command("&Save", files.save, "save", _KEY.Save)
        save_as = self._command("Save &as…", files.save_as, "", "Ctrl+Shift+S")
        save_result = self._command("Save &result…", files.save_result, "", "Ctrl+R")
        self.needing_result.append(save_result)
        self.recent = QMenu("Open r&ecent", self._window)
        self.recent.aboutToShow.connect(self._list_recent)
        self._fill("File", new, load, self.recent.menuAction(), None)
        self._fill("File", save, save_as, save_result, None)
        self._file_end = QAction(self._window)
        self._file_end.setSeparator(True)
        self._fill("File", self._file_end, self._make("&Quit", self._window.close, "", "Ctrl+Q"))
        return [new, load, save]

    def _new_menu(self) -> QMenu:
        menu = QMenu("&New", self._window)
        self._theme.set_icon(menu.menuAction(), "new")
        for text, template, keys in (
            ("Mission in the &paper's units", edits.blank, _KEY.New),
            ("Mission on a &real network", examples.real_network, "Ctrl+Shift+N"),
        ):
            menu.addAction(self._command(text, partial(self._files.new, template), "", keys))
        return menu

    def _list_recent(self) -> None:
        paths = self._files.recent
        self.recent.clear()
        for path in paths:
            opener = partial(self._perform, partial(self._files.open, path))
            self.recent.addAction(menu_text(str(path)), opener)
        self.recent.addSeparator()
        clear = self.recent.addAction("Clear the list", lambda: self._files.set_recent([]))
        clear.setEnabled(bool(paths))

    def _edit(self) -> list[QAction]:
        document, editor = self._session.document, self._views.editor
        self._undo = self._command("&Undo", document.undo, "undo", _KEY.Undo)
        self._redo = self._command("&Redo", document.redo, "redo", _KEY.Redo, "Ctrl+Y")
        self._fill("Edit", self._undo, self._redo, None, *editor.tool_actions, None)
        self._fill("Edit", *editor.object_actions, None, editor.select_all)
        return [self._undo, self._redo]

    def _view(self) -> None:
        window, editor = self._window, self._views.editor
        self._fill("View", *editor.view_actions, editor.layers_menu.menuAction(), None)
        reset = self._make("&Reset layout", self._views.docks.reset)
        self._fill("View", self._views.docks.menu.menuAction(), reset, None)
        group = QActionGroup(window)
        for mode in MODES:
            choose = partial(self._theme.set_mode, mode)
            action = self._make(mode.title(), choose, checked=mode == self._theme.mode)
            self.add("View/Theme", group.addAction(action))

    def _examples(self) -> None:
        def open_example(path: Path) -> None:
            self._perform(partial(self._files.open, path))

        bar = self._window.menuBar()
        self._menus["Examples"] = ExamplesMenu(self._window, open_example, bar.isNativeMenuBar())
        bar.insertMenu(self._menus["Help"].menuAction(), self._menus["Examples"])

    def _help(self) -> None:
        about = (
            f"Skyslot {metadata.version('skyslot')}\n\nPlans cooperative sensing and "
            "communication missions for UAV fleets, with the model of arXiv:2511.13006."
        )
        tell = partial(dialogs.tell, self._window)
        manual = partial(open_manual, self._session.jobs)
        self._fill(
            "Help",
            self._make("Ma&nual", partial(self._perform, manual), "", "Shift+F1"),
            self._make("&Mouse and keys", partial(tell, "Mouse and keys", _GESTURES), "", "F1"),
            self._make("&About Skyslot", partial(tell, "About Skyslot", about)),
        )
