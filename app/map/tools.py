"""What the left mouse button does on the map, and the tools that add objects."""

import math
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter

from skyslot.app.document.session import Session
from skyslot.app.map import picking
from skyslot.app.map.canvas import Canvas
from skyslot.app.widgets.drawing import DASHED, pen
from skyslot.app.widgets.theme import faded
from skyslot.solver.scenario.fields import Point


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


class AddStation(Tool):
    hint = "Click where the BS stands"

    def release(self, at: QPointF) -> None:
        self._add("base_stations", position_m=self._place(at))


class AddWatchPoint(Tool):
    hint = "Click where an intruder must be seen"

    def release(self, at: QPointF) -> None:
        self._add("watch_points", position_m=self._place(at))


class AddStop(Tool):
    hint = "Click where the selected UAV must stop; with none selected, the nearest does"

    def release(self, at: QPointF) -> None:
        with self._session.editing():
            self._session.selection.add_stop(self._place(at))
            self._done()


class AddSite(Tool):
    hint = "Click where the site's three panels stand"

    def release(self, at: QPointF) -> None:
        with self._session.editing():
            self._session.selection.add_site(self._place(at))
            self._done()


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
    hint = "Click the UAV's start, then its end: the same spot for a round trip"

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
    table = "no_fly_zones"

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
        self._add(self.table, polygon_m=self._corners)

    def take_back(self) -> None:
        """Remove the last corner."""
        self._corners = self._corners[:-1]

    def draw(self, painter: QPainter) -> None:
        if self._corners:
            self._sketch(painter)
            spots = [self._canvas.frame.pixel(point) for point in (*self._corners, self._pointer)]
            painter.drawPolygon(spots)
            painter.drawEllipse(spots[0], 6, 6)


class AddBuilding(AddPolygon):
    table = "buildings"
