"""What the left mouse button does on the map: one tool selects and moves, the others add."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from skyslot.app.document import edits
from skyslot.app.document.handles import Handle
from skyslot.app.document.session import Session
from skyslot.app.map import picking
from skyslot.app.map.canvas import Canvas
from skyslot.app.widgets.drawing import DASHED, pen
from skyslot.app.widgets.theme import faded
from skyslot.solver import InputError, Scenario
from skyslot.solver.scenario.tables import Point

_DRAG_PX = 4  # a shorter move is a click


class Tool:
    """Positions are in pixels. `done` hands the map back to the Select tool."""

    hint = ""

    def __init__(self, canvas: Canvas, session: Session, done: Callable[[], object]) -> None:
        self._canvas, self._session, self._done = canvas, session, done

    def press(self, at: QPointF, extend: bool) -> None:
        """The button went down; `extend` if with Shift or Ctrl."""

    def move(self, at: QPointF) -> None:
        """The pointer moved, with the button down or not."""

    def release(self, at: QPointF) -> None:
        """The button came up."""

    def confirm(self) -> None:
        """Enter, or a double click."""

    def cancel(self) -> None:
        """Escape."""
        self._done()

    def draw(self, painter: QPainter) -> None:
        """Show the gesture in progress."""

    def _place(self, at: QPointF) -> Point:
        return self._canvas.frame.tidy(self._canvas.frame.metres(at), self._canvas.snap)

    def _sketch(self, painter: QPainter) -> None:
        accent = self._canvas.theme.colours.accent
        painter.setPen(pen(accent, 1.5, DASHED))
        painter.setBrush(faded(accent, 0.12))

    def _add(self, table: str, **values: Any) -> None:
        with self._session.editing():
            self._session.selection.add(table, **values)
            self._done()


class Select(Tool):
    """Drags the selection, a rubber band or the map. `done` follows a click on an object."""

    _pressed: QPointF | None = None
    _grabbed: Handle | None = None
    _band: QRectF | None = None
    _dragged = False
    _base: Scenario  # what the drag is applied to

    def press(self, at: QPointF, extend: bool) -> None:
        session, frame = self._session, self._canvas.frame
        self._pressed, self._dragged, self._base = at, False, session.document.scenario
        self._grabbed = handle = picking.pick(session, frame, at)
        middles = picking.edge_middles(session)
        if extend:
            self._band = QRectF(at, at)
        elif handle is not None and handle.part is not None:
            self._grab(handle)
        elif corner := picking.nearest(middles, frame, at):
            with session.editing():
                self._base = edits.with_corner(self._base, corner, middles[corner])
                session.document.preview(self._base)
                self._grab(corner)
        elif flying := picking.flying_uav(session, frame, at):
            self._pressed = None
            session.selection.select([flying])
        elif handle is not None:
            self._grab(handle)

    def move(self, at: QPointF) -> None:
        if self._pressed is None:
            return
        self._dragged |= (at - self._pressed).manhattanLength() >= _DRAG_PX
        if not self._dragged:
            return
        if self._band is not None:
            self._band = QRectF(self._pressed, at).normalized()
        elif self._grabbed is not None:
            self._drag(self._grabbed, at - self._pressed)
        else:
            self._canvas.pan(at - self._pressed)
            self._pressed = at

    def release(self, at: QPointF) -> None:
        if self._pressed is None:
            return
        self.move(at)
        document, selection = self._session.document, self._session.selection
        band, self._band, self._pressed = self._band, None, None
        if band is not None and self._dragged:
            caught = picking.within(self._session, self._canvas.frame, band)
            selection.select([*selection.handles, *caught])
        elif band is not None:
            if self._grabbed is not None:
                selection.toggle(self._grabbed)
        elif self._grabbed is not None:
            name = edits.describe(document.scenario, selection.handles)
            document.edit(document.scenario, f"Move {name}")
            if not self._dragged:
                selection.select([self._grabbed])
                self._done()
        elif not self._dragged:
            selection.clear()

    def cancel(self) -> None:
        if self._pressed is None:
            self._session.selection.clear()
        self._pressed = self._band = None
        self._session.document.preview(self._session.document.settled)

    def draw(self, painter: QPainter) -> None:
        if self._band is not None:
            self._sketch(painter)
            painter.drawRect(self._band)

    def _grab(self, handle: Handle) -> None:
        selection = self._session.selection
        self._grabbed = handle
        # With one object selected, grabbing one of its points moves that point alone.
        together = len(selection.objects) > 1 or handle in selection.handles
        if not (together and selection.covers(handle)):
            selection.select([handle])

    def _drag(self, handle: Handle, pixels: QPointF) -> None:
        x, y = handle.point(self._base)
        to_x, to_y = self._place(self._canvas.frame.pixel((x, y)) + pixels)
        # A shape that is not allowed, such as a polygon that crosses itself, is passed over.
        with suppress(InputError):
            handles = self._session.selection.handles
            self._session.document.preview(edits.moved(self._base, handles, (to_x - x, to_y - y)))


class AddStation(Tool):
    hint = "Click where the BS stands"

    def release(self, at: QPointF) -> None:
        self._add("base_stations", position_m=self._place(at))


class _TwoPoints(Tool):
    """Takes a drag, or two clicks."""

    _first: Point | None = None
    _pointer: Point = (0, 0)
    _second_click = False

    def press(self, at: QPointF, extend: bool) -> None:
        self._second_click = self._first is not None
        self._pointer = self._place(at)
        self._first = self._first or self._pointer

    def move(self, at: QPointF) -> None:
        self._pointer = self._place(at)

    def release(self, at: QPointF) -> None:
        if self._first is not None:
            pixels = math.dist(self._first, self._place(at)) * self._canvas.frame.scale
            if self._second_click or pixels > picking.GRAB_PX:
                self._finish(self._first, self._place(at))

    def _finish(self, first: Point, second: Point) -> None:
        raise NotImplementedError


class AddUav(_TwoPoints):
    hint = "Click the UAV's start, then its end"

    def draw(self, painter: QPainter) -> None:
        if self._first is not None:
            self._sketch(painter)
            start = self._canvas.frame.pixel(self._first)
            painter.drawEllipse(start, 7, 7)
            painter.drawLine(start, self._canvas.frame.pixel(self._pointer))

    def _finish(self, first: Point, second: Point) -> None:
        self._add("uavs", start_m=first, end_m=second)


class AddCircle(_TwoPoints):
    hint = "Click the zone's centre, then its edge"

    def draw(self, painter: QPainter) -> None:
        if self._first is not None:
            self._sketch(painter)
            radius = max(math.dist(self._first, self._pointer) * self._canvas.frame.scale, 2)
            painter.drawEllipse(self._canvas.frame.pixel(self._first), radius, radius)

    def _finish(self, first: Point, second: Point) -> None:
        if first != second:
            self._add("no_fly_zones", center_m=first, radius_m=round(math.dist(first, second), 2))


class AddPolygon(Tool):
    hint = "Click each corner; click the first again, or press Enter, to close"

    _corners: tuple[Point, ...] = ()
    _pointer: Point = (0, 0)

    def move(self, at: QPointF) -> None:
        self._pointer = self._place(at)

    def release(self, at: QPointF) -> None:
        self._pointer = self._place(at)
        grasp_m = picking.GRAB_PX / self._canvas.frame.scale
        if len(self._corners) >= 3 and math.dist(self._pointer, self._corners[0]) <= grasp_m:
            self.confirm()
        else:
            self._corners += (self._pointer,)

    def confirm(self) -> None:
        self._add("no_fly_zones", polygon_m=self._corners)

    def take_back(self) -> None:
        """Remove the last corner."""
        self._corners = self._corners[:-1]

    def draw(self, painter: QPainter) -> None:
        if self._corners:
            self._sketch(painter)
            spots = [self._canvas.frame.pixel(point) for point in (*self._corners, self._pointer)]
            painter.drawPolygon(spots)
            painter.drawEllipse(spots[0], 6, 6)
