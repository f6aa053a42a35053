"""Drawing the open scenario: outlines, routes, reach, markers and problems."""

from copy import copy

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from skyslot.app.document.handles import SHAPES, Handle, points_of, route
from skyslot.app.document.session import Session
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.crowding import symbol_scale
from skyslot.app.map.names import NamePlaces, draw_names
from skyslot.app.map.panels import draw_panels
from skyslot.app.map.picking import RING_PX, edge_middles, grips, is_ring, reshaped
from skyslot.app.map.reach import draw_reach
from skyslot.app.map.shapes import DIAMOND, draw_shapes
from skyslot.app.palette import station_colour, uav_colour
from skyslot.app.widgets.drawing import CENTRE, DASHED, DOTTED, NO_BRUSH, pen, polygon, scaled
from skyslot.app.widgets.theme import faded
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.objects import Building
from skyslot.solver.scenario.tables import LISTS

MAST = (QPointF(0, -10), QPointF(9, 7), QPointF(-9, 7))
_STOP_BOX = QRectF(-8.5, -8.5, 17, 17)
_ARROWHEAD = (QPointF(7, 0), QPointF(-7, 6), QPointF(-3, 0), QPointF(-7, -6))
_REACH_PX = 40  # a marker and its wedge lie within this of their point
_LEAST_MARKER_SCALE = 0.55


class ScenarioLayers:
    """Areas go beneath a plan's trails, and markers above them.

    What a drag would move is drawn apart from what stays still, so a drag redraws little.
    """

    def __init__(self, canvas: Canvas, session: Session) -> None:
        self._canvas, self._session = canvas, session
        self._city: list[Building] = []
        self._movable: set[Handle] = set()
        self._still: list[object] = []
        self._name_places: NamePlaces | None = None  # what the still objects have taken

    def take_still(self) -> bool:
        """Note what no drag of the selection moves, and its faults. True if those change."""
        scenario, selection = self._session.document.scenario, self._session.selection
        sectors = (Handle("base_stations", row) for row in selection.site_rows())
        self._movable = {*selection.objects, *sectors}
        items: dict[str, list[object]] = {table: list(getattr(scenario, table)) for table in LISTS}
        for handle in self._movable:
            items[handle.table][handle.row] = None
        faults = [each for each in self._faults().items() if each[0].whole not in self._movable]
        before, self._still = self._still, [*items.values(), faults]
        return self._still != before

    def take_city(self) -> bool:
        """Note the buildings that are not selected, which no drag moves. True if they change."""
        before, moving = self._city, set(self._session.selection.rows("buildings"))
        buildings = enumerate(self._session.document.scenario.buildings)
        self._city = [building for row, building in buildings if row not in moving]
        return self._city != before

    def draw_city(self, painter: QPainter) -> None:
        draw_shapes(painter, self._canvas, self._city, selected=False)

    def draw_areas(self, painter: QPainter) -> None:
        session, frame = self._session, self._canvas.frame
        scenario, selected = session.document.scenario, session.selection.objects
        zones, moving = enumerate(scenario.no_fly_zones), session.selection.rows("no_fly_zones")
        draw_shapes(painter, self._canvas, [z for row, z in zones if row not in moving], False)
        shapes = [handle.item(scenario) for handle in selected if handle.table in SHAPES]
        draw_shapes(painter, self._canvas, shapes, selected=True)
        self._map_origins(painter)
        solved = session.runs.result is not None and not session.runs.stale
        for row, uav in enumerate(scenario.uavs):
            chosen = Handle("uavs", row) in selected
            if chosen and len(session.selection.rows("uavs")) == 1:
                draw_reach(painter, self._canvas, scenario.mission, uav, uav_colour(row))
            colour = faded(uav_colour(row), 0.3 if solved and not chosen else 0.9)
            painter.setPen(pen(colour, 1, DOTTED if solved else DASHED))
            # A round trip to one stop would draw its line twice, and fill the gaps of its dashes.
            there_and_back = len(uav.stops) == 1 and uav.start_m == uav.end_m
            painter.drawPolyline(polygon(frame.pixels(route(uav)[: 2 if there_and_back else None])))
            painter.setPen(pen(uav_colour(row)))
            painter.setBrush(faded(uav_colour(row), 0.15))
            for stop in uav.stops:
                radius = stop.radius_m * frame.scale
                painter.drawEllipse(frame.pixel(stop.position_m), radius, radius)
        painter.setPen(pen(self._canvas.theme.colours.muted, 1.2, DASHED))
        for point in scenario.watch_points:
            if point.end_m is not None:
                painter.drawLine(frame.pixel(point.position_m), frame.pixel(point.end_m))

    def draw_still_markers(self, painter: QPainter) -> None:
        session, movable = self._session, self._movable
        points = grips(session)
        still = {handle: point for handle, point in points.items() if handle.whole not in movable}
        self._markers(painter, still, symbol_scale(session, self._canvas.frame))
        self._name_places = NamePlaces.around(self._canvas, session, points.values())
        draw_names(painter, self._canvas, session, self._name_places, movable, selected=False)

    def draw_movable_markers(self, painter: QPainter) -> None:
        session, frame, colours = self._session, self._canvas.frame, self._canvas.theme.colours
        marked = sorted(handle for handle in self._movable if handle.table not in SHAPES)
        points = points_of(session.document.scenario, [*marked, *reshaped(session)])
        self._markers(painter, points, 1.0)
        painter.setPen(pen(colours.accent, 1))
        painter.setBrush(faded(colours.base, 0.7))
        for point in edge_middles(session).values():
            painter.drawEllipse(frame.pixel(point), 3.5, 3.5)
        if self._movable and self._name_places is not None:
            places = copy(self._name_places)
            draw_names(painter, self._canvas, session, places, self._movable, selected=True)

    def _markers(self, painter: QPainter, points: dict[Handle, Point], scale: float) -> None:
        session, frame = self._session, self._canvas.frame
        colours, faults = self._canvas.theme.colours, self._faults()
        in_view = frame.rect.adjusted(-_REACH_PX, -_REACH_PX, _REACH_PX, _REACH_PX)
        points = {h: point for h, point in points.items() if in_view.contains(frame.pixel(point))}
        rows = [handle.row for handle in points if handle.table == "base_stations"]
        draw_panels(painter, self._canvas, session, rows)
        painter.setPen(pen(colours.accent, 1.5))
        painter.setBrush(faded(colours.accent, 0.18))
        covered = (each for each in points.items() if session.selection.covers(each[0]))
        for point, radius in {p: self._halo_px(h) for h, p in covered}.items():
            painter.drawEllipse(frame.pixel(point), radius, radius)
        size = max(scale, _LEAST_MARKER_SCALE)
        # The sectors of a site share one mast.
        on_top = {(handle.table, handle.part, point): handle for handle, point in points.items()}
        for handle in on_top.values():
            painter.save()
            painter.translate(frame.pixel(points[handle]))
            painter.scale(size, size)
            self._marker(painter, handle, crowded=scale < 1)
            painter.restore()
        for handle, point in points.items():
            if fault := faults.get(handle) or faults.get(handle.whole):
                self._badge(painter, frame.pixel(point), fault)

    def _map_origins(self, painter: QPainter) -> None:
        """A BS that has left the place for which its loss map was made is tied to that place."""
        frame = self._canvas.frame
        painter.setPen(pen(self._canvas.theme.colours.warning, 1.2, DASHED))
        painter.setBrush(NO_BRUSH)
        for station in self._session.document.scenario.base_stations:
            if (made_for := station.loss_map_position_m) and made_for != station.position_m:
                painter.drawPolygon([frame.pixel(made_for) + corner for corner in MAST])
                painter.drawLine(frame.pixel(made_for), frame.pixel(station.position_m))

    def _halo_px(self, handle: Handle) -> int:
        if is_ring(self._session.document.scenario, self._canvas.frame, handle):
            return RING_PX + 6
        return 8 if handle.table in SHAPES else 14

    def _marker(self, painter: QPainter, handle: Handle, crowded: bool) -> None:
        """At the painter's origin."""
        colours, at = self._canvas.theme.colours, QPointF()
        scenario, frame = self._session.document.scenario, self._canvas.frame
        if handle.table == "base_stations":
            painter.setPen(pen(colours.base, 1.5))
            painter.setBrush(QColor(colours.muted if crowded else station_colour(handle.row)))
            painter.drawPolygon(MAST)
        elif handle.table == "watch_points" and handle.part == "end_m":
            painter.rotate(-QLineF(*map(frame.pixel, route(handle.item(scenario)))).angle())
            painter.setPen(pen(colours.text, 1.5))
            painter.setBrush(QColor(colours.base))
            painter.drawPolygon(_ARROWHEAD)
        elif handle.table == "watch_points":
            painter.setPen(pen(colours.text, 1.5))
            painter.setBrush(QColor(colours.base))
            painter.drawPolygon(DIAMOND)
            painter.drawEllipse(at, 1, 1)
        elif handle.part == "start_m":
            painter.setPen(pen(uav_colour(handle.row), 2.5))
            painter.setBrush(QColor(colours.base))
            radius = RING_PX if is_ring(scenario, frame, handle) else 7
            painter.drawEllipse(at, radius, radius)
        elif handle.stop is not None:
            painter.setPen(pen(colours.base, 1.5))
            painter.setBrush(QColor(uav_colour(handle.row)))
            painter.drawEllipse(_STOP_BOX)
            painter.setFont(scaled(self._canvas.font(), 0.8, bold=True))
            painter.setPen(pen("white"))
            painter.drawText(_STOP_BOX, CENTRE, str(handle.stop + 1))
        elif handle.part == "end_m":
            painter.setPen(pen(colours.base, 1.5))
            painter.setBrush(QColor(uav_colour(handle.row)))
            painter.drawRect(QRectF(-6, -6, 12, 12))
        else:
            painter.setPen(
                pen(colours.accent if handle.table == "buildings" else colours.error, 1.5)
            )
            painter.setBrush(QColor(colours.base))
            painter.drawRect(QRectF(-4, -4, 8, 8))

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
            if (handle := Handle.of_key(key)) and handle.table not in SHAPES
        }
