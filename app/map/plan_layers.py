"""Drawing plans: trails with a marker per slot, and the UAVs and their links at this moment."""

import itertools
from functools import cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QTransform

from skyslot.app.document.arrivals import flight_tags
from skyslot.app.document.session import Session
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.crowding import symbol_scale
from skyslot.app.map.ellipses import ELLIPSES, draw_ellipses
from skyslot.app.map.links import LINKS, draw_links
from skyslot.app.map.shapes import DIAMOND
from skyslot.app.widgets import drawing
from skyslot.app.widgets.drawing import DASHED, NO_BRUSH, SOLID, overlay_style, pen, polygon
from skyslot.app.widgets.theme import faded
from skyslot.solver import Plan, Scenario
from skyslot.solver.model.tracking import watch_tracks_m
from skyslot.solver.plan import Array, flown_points

TRAILS = "Trails"

_DWELL_PX = 3.0  # slots closer than this on screen merge into one larger marker
_LEAST_UAV_SCALE = 0.7
_STALE_OPACITY = 0.35


class PlanLayers:
    """`PARTS` can be switched off one by one."""

    PARTS = (TRAILS, LINKS, "Separation circles", ELLIPSES)

    def __init__(self, canvas: Canvas, session: Session) -> None:
        self._canvas, self._session = canvas, session
        self.outlined = False  # for a background in colours like the trails' own
        self._attempt: tuple[Scenario, Plan] | None = None

    def take_attempt(self) -> bool:
        """Note the solve's latest plan, while none is feasible. True if the trails change."""
        solve, before = self._session.solver.running, self._attempt
        attempt = solve.attempt if solve is not None else None
        self._attempt = (solve.scenario, attempt.plan) if solve and attempt else None
        return self._attempt != before

    def draw_trails(self, painter: QPainter) -> None:
        runs = self._session.runs
        if self._attempt is not None:
            self._trails(painter, self._attempt[0], self._attempt[1].positions_m, DASHED)
            return
        for index, entry in enumerate(runs.overlays):
            result = entry.result
            self._trails(painter, result.scenario, result.plan.positions_m, overlay_style(index))
        if runs.result is not None and TRAILS not in self._canvas.hidden:
            painter.setOpacity(_STALE_OPACITY if runs.stale else 1)
            self._trails(painter, runs.result.scenario, runs.result.plan.positions_m, SOLID)

    def draw_flight(self, painter: QPainter) -> None:
        session, frame = self._session, self._canvas.frame
        if (result := session.runs.result) is None or self._attempt is not None:
            return
        painter.setOpacity(_STALE_OPACITY if session.runs.stale else 1)
        colours = session.colours(result.scenario, "uavs")
        now = frame.pixels(session.clock.interpolate(result.plan.positions_m))
        spots = [QPointF(x, y) for x, y in now.tolist()]
        draw_links(painter, self._canvas, session, result)
        draw_ellipses(painter, self._canvas, session)
        radius = result.scenario.mission.min_separation_m * frame.scale
        size = max(symbol_scale(session, frame), _LEAST_UAV_SCALE)
        body = QTransform.fromScale(size, size).map(_quadcopter())
        for spot, colour in zip(spots, colours, strict=True):
            if "Separation circles" not in self._canvas.hidden and radius > 8:
                painter.setPen(pen(faded(colour, 0.7), 1))
                painter.setBrush(faded(colour, 0.1))
                painter.drawEllipse(spot, radius, radius)
            painter.setPen(pen(self._canvas.theme.colours.text, 1))
            painter.setBrush(QColor(colour))
            painter.drawPath(body.translated(spot))
        altitudes_m = session.clock.interpolate(flown_points(result.scenario, result.plan)[..., 2])
        for row, text in flight_tags(result, session.clock.slot, altitudes_m.tolist()).items():
            self._tag(painter, spots[row], text)
        self._moving_watch_points(painter, result.scenario)

    def _moving_watch_points(self, painter: QPainter, scenario: Scenario) -> None:
        colours = self._canvas.theme.colours
        painter.setPen(pen(colours.base))
        painter.setBrush(QColor(colours.text))
        (now_m,) = watch_tracks_m(scenario, [self._session.clock.position]).tolist()
        for point, (east_m, north_m, _) in zip(scenario.watch_points, now_m, strict=True):
            if point.end_m is not None:
                spot = self._canvas.frame.pixel((east_m, north_m))
                painter.drawPolygon([spot + corner for corner in DIAMOND])

    def _tag(self, painter: QPainter, spot: QPointF, text: str) -> None:
        colours = self._canvas.theme.colours
        painter.setFont(drawing.scaled(self._canvas.font(), 0.85, bold=True))
        metrics = painter.fontMetrics()
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height())
        box.moveTopLeft(spot + QPointF(10, 7))
        drawing.plate(painter, box, faded(colours.base, 0.85))
        painter.setPen(pen(colours.text))
        painter.drawText(box, drawing.CENTRE, text)

    def _trails(
        self, painter: QPainter, scenario: Scenario, positions_m: Array, style: Qt.PenStyle
    ) -> None:
        paths = self._canvas.frame.pixels(positions_m).swapaxes(0, 1)
        crowded = symbol_scale(self._session, self._canvas.frame) < 1
        painter.setBrush(NO_BRUSH)
        for path, colour in zip(paths, self._session.colours(scenario, "uavs"), strict=True):
            if self.outlined and style == SOLID:
                painter.setPen(
                    pen(faded(self._canvas.theme.colours.base, 0.85), 3.5 if crowded else 5)
                )
                painter.drawPolyline(polygon(path))
            painter.setPen(pen(colour, 1.5, style))
            painter.drawPolyline(polygon(path))
            if style != SOLID or crowded:
                continue
            spots, slots = dwell_markers(path)
            painter.setPen(pen(colour, 4.5))
            painter.drawPoints(polygon(spots))
            for (x, y), count in zip(spots[slots > 1].tolist(), slots[slots > 1], strict=True):
                painter.setPen(pen(faded(colour, 0.4), 4.5 * min(count, 36) ** 0.5))
                painter.drawPoint(QPointF(x, y))


def dwell_markers(path_px: Array) -> tuple[Array, Array]:
    """Markers [n, 2] for a path, and how many slots [n] each stands for."""
    flown = np.linalg.norm(np.diff(path_px, axis=0, prepend=path_px[:1]), axis=1).cumsum()
    _, first, slots = np.unique(flown // _DWELL_PX, return_index=True, return_counts=True)
    return path_px[first], slots.astype(float)


@cache
def _quadcopter() -> QPainterPath:
    shape = QPainterPath()
    for x, y in itertools.product((-5, 5), repeat=2):
        shape.moveTo(0, 0)
        shape.lineTo(x / 2, y / 2)
        shape.addEllipse(QPointF(x, y), 3.8, 3.8)
    return shape
