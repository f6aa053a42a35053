"""Drawing the open scenario: zones, routes, reach, markers and problems."""

import math

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from skyslot.app.document.handles import Handle, point_handles
from skyslot.app.document.session import Session
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.names import draw_names
from skyslot.app.map.picking import edge_middles
from skyslot.app.palette import station_colour, uav_colour
from skyslot.app.widgets import drawing
from skyslot.app.widgets.drawing import DASHED, DOTTED, NO_BRUSH, pen
from skyslot.app.widgets.theme import faded
from skyslot.solver.scenario.tables import Uav

_MAST = (QPointF(0, -10), QPointF(9, 7), QPointF(-9, 7))


class ScenarioLayers:
    """Areas go beneath a plan's trails, and markers above them."""

    def __init__(self, canvas: Canvas, session: Session) -> None:
        self._canvas, self._session = canvas, session

    def draw_areas(self, painter: QPainter) -> None:
        session, frame = self._session, self._canvas.frame
        scenario, selected = session.document.scenario, session.selection.objects
        self._zones(painter)
        solved = session.runs.result is not None and not session.runs.stale
        for row, uav in enumerate(scenario.uavs):
            chosen = Handle("uavs", row) in selected
            if chosen and len(session.selection.rows("uavs")) == 1:
                self._reach(painter, uav, uav_colour(row))
            colour = faded(uav_colour(row), 0.3 if solved and not chosen else 0.9)
            painter.setPen(pen(colour, 1, DOTTED if solved else DASHED))
            painter.drawLine(frame.pixel(uav.start_m), frame.pixel(uav.end_m))

    def draw_markers(self, painter: QPainter) -> None:
        session, frame = self._session, self._canvas.frame
        colours, selected = self._canvas.theme.colours, session.selection.objects
        faults = self._faults()
        for handle, point in point_handles(session.document.scenario).items():
            if handle.table == "no_fly_zones" and handle.whole not in selected:
                continue
            at = frame.pixel(point)
            if session.selection.covers(handle):
                painter.setPen(pen(colours.accent, 1.5))
                painter.setBrush(faded(colours.accent, 0.18))
                radius = 8 if handle.table == "no_fly_zones" else 14
                painter.drawEllipse(at, radius, radius)
            self._marker(painter, handle, at)
            if fault := faults.get(handle) or faults.get(handle.whole):
                self._badge(painter, at, fault)
        painter.setPen(pen(colours.error, 1))
        painter.setBrush(faded(colours.base, 0.7))
        for point in edge_middles(session).values():
            painter.drawEllipse(frame.pixel(point), 3.5, 3.5)
        draw_names(painter, self._canvas, session)

    def _zones(self, painter: QPainter) -> None:
        frame, colour = self._canvas.frame, self._canvas.theme.colours.error
        selected = self._session.selection.rows("no_fly_zones")
        for row, zone in enumerate(self._session.document.scenario.no_fly_zones):
            painter.setPen(pen(faded(colour, 0.8), 2 if row in selected else 1))
            painter.setBrush(faded(colour, 0.15))
            if zone.center_m is not None and zone.radius_m is not None:
                radius = zone.radius_m * frame.scale
                painter.drawEllipse(frame.pixel(zone.center_m), radius, radius)
            elif zone.polygon_m is not None:
                painter.drawPolygon(drawing.polygon(frame.pixels(zone.polygon_m)))

    def _reach(self, painter: QPainter, uav: Uav, colour: str) -> None:
        """The points that a UAV can visit and still arrive: an ellipse with its ends as foci.

        If it cannot arrive at all, the circle in which its end point would have to lie.
        """
        frame = self._canvas.frame
        start, end = frame.pixel(uav.start_m), frame.pixel(uav.end_m)
        reach = self._session.document.scenario.mission.reach_m * frame.scale
        along = end - start
        gap = math.hypot(along.x(), along.y())
        if beyond := gap > reach * (1 + 1e-9):
            colour = self._canvas.theme.colours.error
        painter.setPen(pen(faded(colour, 0.7), 1, DASHED))
        painter.setBrush(faded(colour, 0.07))
        if beyond:
            painter.drawEllipse(start, reach, reach)
            return
        painter.save()
        painter.translate((start + end) / 2)
        painter.rotate(math.degrees(math.atan2(along.y(), along.x())))
        painter.drawEllipse(QPointF(), reach / 2, math.sqrt(max(reach**2 - gap**2, 0)) / 2)
        painter.restore()

    def _marker(self, painter: QPainter, handle: Handle, at: QPointF) -> None:
        colours = self._canvas.theme.colours
        if handle.table == "base_stations":
            painter.setPen(pen(colours.base, 1.5))
            painter.setBrush(QColor(station_colour(handle.row)))
            painter.drawPolygon([at + corner for corner in _MAST])
        elif handle.part == "start_m":
            painter.setPen(pen(uav_colour(handle.row), 2.5))
            painter.setBrush(QColor(colours.base))
            painter.drawEllipse(at, 7, 7)
        elif handle.part == "end_m":
            painter.setPen(pen(colours.base, 1.5))
            painter.setBrush(QColor(uav_colour(handle.row)))
            painter.drawRect(QRectF(at.x() - 6, at.y() - 6, 12, 12))
        else:
            painter.setPen(pen(colours.error, 1.5))
            painter.setBrush(QColor(colours.base))
            painter.drawRect(QRectF(at.x() - 4, at.y() - 4, 8, 8))

    def _badge(self, painter: QPainter, at: QPointF, colour: str) -> None:
        painter.setPen(pen(colour, 2))
        painter.setBrush(NO_BRUSH)
        painter.drawEllipse(at, 14, 14)
        spot = at + QPointF(12, -12)
        painter.setBrush(QColor(colour))
        painter.drawEllipse(spot, 6, 6)
        painter.setPen(pen(self._canvas.theme.colours.base, 2))
        painter.drawLine(spot + QPointF(0, -3.5), spot + QPointF(0, 0.5))
        painter.drawPoint(spot + QPointF(0, 3.8))

    def _faults(self) -> dict[Handle, str]:
        colours = self._canvas.theme.colours
        return {
            handle: colours.error if problem.fatal else colours.warning
            for problem in sorted(self._session.problems, key=lambda problem: problem.fatal)
            for key in problem.keys
            if (handle := Handle.of_key(key)) and handle.table != "no_fly_zones"
        }
