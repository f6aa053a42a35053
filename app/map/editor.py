"""The map with its commands: the tool bar, the context menu and renaming in place."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from skyslot.app.document import edits
from skyslot.app.document.handles import Handle
from skyslot.app.document.session import Session
from skyslot.app.map import picking, tools
from skyslot.app.map.banner import Banner
from skyslot.app.map.heat_kinds import KINDS
from skyslot.app.map.measurements import MEASUREMENTS
from skyslot.app.map.select_tool import Select
from skyslot.app.map.shadows import SHADOWS
from skyslot.app.map.view import MapView
from skyslot.app.widgets.actions import Actions, tool_bar
from skyslot.app.widgets.containers import column
from skyslot.app.widgets.inputs import TextEdit
from skyslot.app.widgets.theme import Theme

_TOOLS = (
    (Select, "Select", "select", "V", "Drag to move or pan; Shift-drag to select several"),
    (tools.AddStation, "Add BS", "station", "B", ""),
    (tools.AddUav, "Add UAV", "uav", "U", ""),
    (tools.AddStop, "Add stop", "pin", "T", ""),
    (tools.AddSite, "Add three-sector site", "site", "S", ""),
    (tools.AddWatchPoint, "Add watch point", "watch", "W", ""),
    (tools.AddBuilding, "Add building", "building", "H", ""),
    (tools.AddCircle, "Add no-fly circle", "circle", "C", ""),
    (tools.AddPolygon, "Add no-fly polygon", "polygon", "P", ""),
)
_COPY_OFFSET_PX = 28


class MapEditor(QWidget):
    """The window puts the same actions in its menus."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session, self._make = session, Actions(self, theme)
        self.view = view = MapView(session, theme)
        self.tool_actions = self._tool_actions()
        self.object_actions = self._object_actions()
        self.view_actions = self._view_actions()
        self._heat_actions: dict[str, QAction] = {}
        self.layers_menu = self._layers_menu()
        self.select_all = self._make(
            "Select &all", session.selection.select_all, "", QKeySequence.StandardKey.SelectAll
        )
        self._renaming: list[Handle] = []
        self.name_edit = TextEdit(view)
        self.name_edit.hide()
        self.name_edit.committed.connect(self._commit_name)
        self.name_edit.editingFinished.connect(self._end_rename)
        self.name_edit.reverted.connect(self._abandon_rename)
        self.banner = Banner(view, session, theme)
        column(self, self._tool_bar(), self.banner, view)
        view.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        view.customContextMenuRequested.connect(self._context_menu)
        view.rename_asked.connect(self._rename)
        view.tool_changed.connect(self._sync)
        session.selection.changed.connect(self._sync)
        session.document.changed.connect(self._abandon_rename)
        self._sync()

    def show_heat(self, kind: str) -> None:
        if self.view.heat.kind != kind:
            self._heat_actions[kind].trigger()

    def _tool_actions(self) -> list[QAction]:
        group = QActionGroup(self)
        for kind, text, icon, key, hint in _TOOLS:
            use = partial(self._use, kind)
            group.addAction(self._make(text, use, icon, key, hint=hint or kind.hint, checked=False))
        return group.actions()

    def _object_actions(self) -> list[QAction]:
        actions = [
            self._make("D&uplicate", self._duplicate, "duplicate", "Ctrl+D"),
            self._make("Re&name", self._rename, "rename", "F2"),
            self._make("&Delete", self._delete, "delete", QKeySequence.StandardKey.Delete),
        ]
        for action in actions:
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.view.addActions(actions)
        return actions

    def _view_actions(self) -> list[QAction]:
        view = self.view
        return [
            self._make(
                "&Snap to grid", lambda: view.set_snap(not view.snap), "snap", "G", checked=False
            ),
            self._make("Zoom &in", lambda: view.zoom(1.5), "zoom-in", "+", "="),
            self._make("Zoom &out", lambda: view.zoom(1 / 1.5), "zoom-out", "-"),
            self._make("&Fit", view.fit_all, "fit", "F", hint="Show the whole mission"),
        ]

    def _layers_menu(self) -> QMenu:
        menu = QMenu("&Layers", self)
        for part in (*self.view.plan.PARTS, SHADOWS, MEASUREMENTS):
            menu.addAction(self._make(part, partial(self._toggle_part, part), checked=True))
        menu.addSeparator()
        group = QActionGroup(self)
        group.setExclusionPolicy(QActionGroup.ExclusionPolicy.ExclusiveOptional)
        for name, kind in KINDS.items():
            toggle = partial(self._toggle_heat, name)
            action = self._make(kind.text, toggle, "", kind.key, hint=kind.hint, checked=False)
            self._heat_actions[name] = group.addAction(action)
        menu.addActions(group.actions())
        return menu

    def _tool_bar(self) -> QToolBar:
        bar = tool_bar("Map tools", *self.tool_actions, None, *self.object_actions)
        gap = QWidget()
        gap.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(gap)

        def drop_down() -> None:
            button = bar.widgetForAction(layers)
            self.layers_menu.popup(button.mapToGlobal(button.rect().bottomLeft()))

        layers = self._make("Layers", drop_down, "layers")
        bar.addActions([*self.view_actions, layers])
        _, station, uav, *_ = self.tool_actions
        for action, text in ((station, "BS"), (uav, "UAV"), (layers, "Layers")):
            action.setIconText(text)
            if isinstance(button := bar.widgetForAction(action), QToolButton):
                button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        return bar

    def _context_menu(self, at: QPoint) -> None:
        session, view = self._session, self.view
        handle = picking.pick(session, view.frame, QPointF(at))
        if handle is not None and not session.selection.covers(handle):
            site = edits.with_sectors(session.document.scenario, handle)
            session.selection.select(site if handle.part else [handle])
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if handle is not None:
            menu.addActions(self.object_actions)
        else:
            for kind, text, *_ in _TOOLS[1:]:
                menu.addAction(f"{text} here", partial(self._add_at, kind, QPointF(at)))
        menu.addSeparator()
        menu.addAction(self.view_actions[-1])
        menu.popup(view.mapToGlobal(at))

    def _use(self, kind: type[tools.Tool]) -> None:
        self.view.setFocus()
        self._session.document.preview(self._session.document.settled)
        self.view.use(kind)

    def _add_at(self, kind: type[tools.Tool], at: QPointF) -> None:
        self._use(kind)
        self.view.tool.press(at, False)
        self.view.tool.release(at)

    def _duplicate(self) -> None:
        frame = self.view.frame
        step = _COPY_OFFSET_PX / frame.scale
        with self._session.editing():
            self._session.selection.duplicate(frame.tidy((step, -step), self.view.snap))

    def _delete(self) -> None:
        with self._session.editing():
            self._session.selection.delete()

    def _rename(self) -> None:
        scenario, selection = self._session.document.scenario, self._session.selection
        if not selection.single:
            return
        self._renaming, edit = sorted(selection.objects), self.name_edit
        self.view.reveal(selection.handles[0])
        at = self.view.frame.pixel(selection.handles[0].point(scenario)).toPoint()
        edit.resize(140, edit.sizeHint().height())
        x = min(max(at.x() - 70, 0), self.view.width() - 140)
        edit.move(x, max(at.y() - edit.height() - 10, 0))
        edit.show_text(selection.name)
        edit.selectAll()
        edit.show()
        edit.setFocus()

    def _commit_name(self) -> None:
        with self._session.editing():
            self._session.selection.rename(self._renaming, self.name_edit.text())

    def _abandon_rename(self) -> None:
        self.name_edit.setModified(False)
        self._end_rename()

    def _end_rename(self) -> None:
        if self.name_edit.hasFocus():
            self.view.setFocus()
        self.name_edit.hide()

    def _toggle_part(self, part: str) -> None:
        self.view.hidden ^= {part}
        self.view.redraw()

    def _toggle_heat(self, kind: str) -> None:
        self.view.heat.set_kind("" if self.view.heat.kind == kind else kind)
        self.view.plan.outlined = self.view.shadows.hatched = bool(self.view.heat.kind)
        self.view.redraw()

    def _sync(self) -> None:
        for action, (kind, *_) in zip(self.tool_actions, _TOOLS, strict=True):
            action.setChecked(type(self.view.tool) is kind)
        count = len(self._session.selection.objects)
        duplicate, rename, delete = self.object_actions
        duplicate.setEnabled(count > 0)
        rename.setEnabled(self._session.selection.single)
        delete.setEnabled(count > 0)
