"""The map: its layers in order, and the mouse and keys passed to the current tool."""

from PySide6.QtCore import QEvent, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter

from skyslot.app.document import edits
from skyslot.app.document.handles import SHAPES, Handle
from skyslot.app.document.session import Session
from skyslot.app.map import picking, tools
from skyslot.app.map.altitude_field import AltitudeField
from skyslot.app.map.budget_card import BudgetCard
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.ellipses import ellipse_note
from skyslot.app.map.focus import Focus
from skyslot.app.map.heat import Heat
from skyslot.app.map.links import link_at, link_marks
from skyslot.app.map.measurements import draw_measurements, shown_maps
from skyslot.app.map.plan_layers import PlanLayers
from skyslot.app.map.scenario_layers import ScenarioLayers
from skyslot.app.map.select_tool import Select
from skyslot.app.map.shadows import Shadows
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import tooltip
from skyslot.app.widgets.theme import Theme

_ARROWS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, 1),
    Qt.Key.Key_Down: (0, -1),
}
_EXTEND = Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier
_REFUSAL_MS = 5000
_PAN_PX = 40


class MapView(Canvas):
    """Each layer is redrawn only when something that it shows has changed."""

    pointed = Signal(object)  # the point under the cursor in metres, or None
    picked = Signal()  # an object was clicked or added
    rename_asked = Signal()
    tool_changed = Signal()
    noted = Signal()  # `refusal` or the tool's hint may have changed

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(theme)
        self._session = session
        self.tool: tools.Tool = Select(self, session, self.picked.emit)
        focus = self._focus = Focus(session)
        self.heat, self.plan = Heat(self, session, focus), PlanLayers(self, session)
        self.shadows, self.budget = Shadows(self, session, focus), BudgetCard(self, session)
        self.altitude = AltitudeField(self, session, self.heat)
        self._scenario = ScenarioLayers(self, session)
        self._panned_from: QPointF | None = None
        self._pressed = False
        self.refusal = ""  # why the last edit was not made, for a few seconds
        self._refusal_timer = QTimer(self, interval=_REFUSAL_MS, singleShot=True)
        self._refusal_timer.timeout.connect(lambda: self._refuse(""))
        self.setAccessibleName("Map")
        self.setAcceptDrops(False)  # a dropped file is for the window
        self._stack_layers()
        session.refused.connect(self._refuse)
        session.document.opened.connect(self.fit_all)
        session.document.opened.connect(self._interrupt)
        session.document.edited.connect(self._interrupt)
        for signal in (session.document.edited, session.runs.changed):
            signal.connect(self._follow)

    def use(self, kind: type[tools.Tool]) -> None:
        """Switch to another tool."""
        selecting = kind is Select
        self.tool = kind(self, self._session, self.picked.emit if selecting else self._added)
        cursor = Qt.CursorShape.ArrowCursor if selecting else Qt.CursorShape.CrossCursor
        self.viewport().setCursor(cursor)
        self._refuse("")
        self.tool_changed.emit()

    def fit_all(self) -> None:
        self.fit(picking.extent(self._session))

    def reveal(self, handle: Handle) -> None:
        """Pan, if need be, so that a handle is in view."""
        at = self.frame.pixel(handle.point(self._session.document.scenario))
        if not self.frame.rect.adjusted(20, 20, -20, -20).contains(at):
            self.pan(self.frame.rect.center() - at)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed = True
            self.tool.press(event.position(), bool(event.modifiers() & _EXTEND))
        elif event.button() == Qt.MouseButton.MiddleButton:
            self._panned_from = event.position()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = event.position()
        if self._panned_from is not None:
            self.pan(at - self._panned_from)
            self._panned_from = at
        self.tool.move(at)
        if self._pressed or self.tool.hint:
            self._top.update()
        else:
            self._hover(at)
        self.pointed.emit(self.frame.metres(at))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._panned_from = None
        if event.button() == Qt.MouseButton.LeftButton and self._pressed:
            self._pressed = False
            self.tool.release(event.position())
            self._top.update()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if isinstance(self.tool, tools.AddPolygon):
            self.tool.confirm()
        elif self.tool.hint or event.modifiers() & _EXTEND:
            self.mousePressEvent(event)
        elif handle := picking.pick(self._session, self.frame, event.position()):
            site = edits.with_sectors(self._session.document.scenario, handle)
            self._session.selection.select(site if handle.part else [handle])
            self.rename_asked.emit()

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key == Qt.Key.Key_Escape:
            self.tool.cancel()
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.tool.confirm()
        elif key == Qt.Key.Key_Backspace and isinstance(self.tool, tools.AddPolygon):
            self.tool.take_back()
        elif key in _ARROWS and not self._pressed:
            self._nudge(*_ARROWS[key], bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier))
        else:
            event.ignore()
        self._top.update()

    def _stack_layers(self) -> None:
        session, scenario = self._session, self._scenario
        ground = self.add_layer(self._draw_ground)
        areas = self.add_layer(self._draw_areas)
        trails = self.add_layer(self.plan.draw_trails)
        still = self.add_layer(scenario.draw_still_markers)
        movable = self.add_layer(scenario.draw_movable_markers, cached=False)
        flight = self.add_layer(self.plan.draw_flight, cached=False)
        self._top = self.add_layer(self._draw_top, cached=False)
        for signal, layers in (
            (self.heat.changed, (ground,)),
            (session.document.changed, (areas, movable)),
            (session.document.edited, (trails, still)),
            (session.selection.changed, (areas, movable)),
            (session.checked, (movable,)),
            (session.runs.changed, (areas, trails)),
            (session.runs.staled, (areas, trails)),
            (session.clock.moved, (flight,)),
            (session.selection.link_changed, (flight,)),
        ):
            for layer in layers:
                signal.connect(lambda layer=layer: layer.update())
        for signal in (session.solver.changed, session.solver.advanced):
            signal.connect(lambda: trails.update() if self.plan.take_attempt() else None)
        for signal in (session.document.changed, session.selection.changed):
            signal.connect(lambda: ground.update() if scenario.take_city() else None)
        for signal in (session.document.changed, session.selection.changed, session.checked):
            signal.connect(lambda: still.update() if scenario.take_still() else None)
        # Names keep clear of the trails, but they do not jump about during a drag.
        session.runs.changed.connect(lambda: None if session.document.dragging else still.update())
        session.clock.slot_changed.connect(lambda: areas.update() if self.shadows.moving else None)

    def _draw_ground(self, painter: QPainter) -> None:
        self.heat.draw(painter)
        self.draw_grid(painter)
        self._scenario.draw_city(painter)

    def _draw_areas(self, painter: QPainter) -> None:
        self.shadows.draw(painter)
        for loss_map in shown_maps(self, self._session.document.scenario, self._focus.station):
            draw_measurements(painter, self, loss_map)
        self._scenario.draw_areas(painter)

    def _draw_top(self, painter: QPainter) -> None:
        self.tool.draw(painter)
        session = self._session
        keys = ["① stop"] * any(uav.stops for uav in session.document.scenario.uavs)
        keys += ["◇ watch point"] * bool(session.document.scenario.watch_points)
        if shown_maps(self, session.document.scenario, self._focus.station):
            keys.append("• measured")
        self.draw_scale_bar(painter, keys + link_marks(self, session))
        notes = self.heat.lack, self.shadows.note(), ellipse_note(self, session)
        left = self.altitude.geometry().right() if self.altitude.isVisible() else 0
        self.draw_notes(painter, [note for note in notes if note], left)
        self.heat.draw_bar(painter)

    def _hover(self, at: QPointF) -> None:
        session, cursor = self._session, Qt.CursorShape
        knob = picking.knob(session, self.frame, at)
        handle = knob or picking.pick(session, self.frame, at)
        beneath = handle is None or (handle.part is None and handle.table != "base_stations")
        if beneath and link_at(self, session, at):
            self.viewport().setCursor(cursor.PointingHandCursor)
            self.setToolTip("Click for this link's budget")
            return
        middle = picking.nearest(picking.edge_middles(session), self.frame, at)
        new_point = middle or picking.stop_from_trail(self, session, at)
        if beneath and new_point is not None and new_point.stop is not None:
            self.viewport().setCursor(cursor.OpenHandCursor)
            self.setToolTip("Drag to pull out a stop")
            return
        shape = cursor.ArrowCursor if handle is None else cursor.SizeAllCursor
        self.viewport().setCursor(cursor.OpenHandCursor if knob else shape)
        if handle is None:
            self.setToolTip("")
            return
        scenario = session.document.scenario
        item, site = handle.item(scenario), edits.with_sectors(scenario, handle)
        name = edits.describe(scenario, site if handle.part else [handle])
        if handle.stop is not None:
            name = name[0].upper() + name[1:]
        lines = [name + {"start_m": ": start", "end_m": ": end"}.get(str(handle.part), "")]
        if handle.table in SHAPES and item.height_m is not None:
            lines[0] += f": {readable(item.height_m)} m high"
        elif handle.table == "base_stations" and not handle.part:
            lines[0] += f": faces {readable(item.facing_deg[0])}°. Drag the knob to turn it."
        lines += [
            problem.message
            for problem in self._session.problems
            if {handle, handle.whole} & set(map(Handle.of_key, problem.keys))
        ]
        self.setToolTip(tooltip("\n".join(lines)))

    def _nudge(self, east: int, north: int, far: bool) -> None:
        if not self._session.selection.handles:
            self.pan(QPointF(-east, north) * _PAN_PX)
            return
        step = (self.frame.snap_m if self.snap else 1.0) * (10 if far else 1)
        with self._session.editing():
            self._session.selection.nudge((east * step, north * step))

    def _follow(self) -> None:
        if not self._pressed:
            self.keep_in_view(picking.extent(self._session))

    def _added(self) -> None:
        self.use(Select)
        self.picked.emit()

    def _interrupt(self) -> None:
        """An undo or a deletion in mid-drag ends the drag, whose starting point is gone."""
        if self._pressed:
            self._pressed = False
            self.use(Select)

    def _refuse(self, message: str) -> None:
        self.refusal = message
        if message:
            self._refusal_timer.start()
        self._top.update()
        self.noted.emit()
