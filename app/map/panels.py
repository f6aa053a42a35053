"""Panels on the map: a wedge of fixed size on screen, with a knob that turns it.

In a crowded view that holds for the selected sites. The others' wedges are small, grey and inert.
"""

import math
from collections.abc import Iterable

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from skyslot.app.document.handles import Handle
from skyslot.app.document.session import Session
from skyslot.app.document.sites import PANEL_WIDTH_DEG
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.crowding import symbol_scale
from skyslot.app.map.frame import Frame
from skyslot.app.palette import station_colour
from skyslot.app.widgets.drawing import NO_PEN, pen
from skyslot.app.widgets.theme import faded

WEDGE_PX = 36


def boresights(session: Session, frame: Frame) -> dict[Handle, QLineF]:
    """For each panel that has a knob, the line on screen from its mast to that."""
    stations = session.document.scenario.base_stations
    rows: Iterable[int] = range(len(stations))
    if symbol_scale(session, frame) < 1:
        rows = session.selection.site_rows()
    return {
        Handle("base_stations", row): QLineF.fromPolar(WEDGE_PX, 90 - facing_deg[0]).translated(
            frame.pixel(stations[row].position_m)
        )
        for row in rows
        if (facing_deg := stations[row].facing_deg) is not None
    }


def wedge_at(session: Session, frame: Frame, at: QPointF) -> Handle | None:
    for handle, line in reversed(boresights(session, frame).items()):
        toward = QLineF(line.p1(), at)
        aside_deg = abs(math.remainder(line.angleTo(toward), 360))
        if toward.length() <= WEDGE_PX and aside_deg <= PANEL_WIDTH_DEG / 2:
            return handle
    return None


def draw_panels(painter: QPainter, canvas: Canvas, session: Session, rows: list[int]) -> None:
    """Those of the BSs in these rows."""
    colours, chosen = canvas.theme.colours, session.selection.rows("base_stations")
    stations, lines = session.document.scenario.base_stations, boresights(session, canvas.frame)
    small_px = WEDGE_PX * symbol_scale(session, canvas.frame)
    grey = faded(colours.muted, 0.22)
    for row in rows:
        if (facing_deg := stations[row].facing_deg) is None:
            continue
        mast = canvas.frame.pixel(stations[row].position_m)
        if (line := lines.get(Handle("base_stations", row))) is None:
            painter.setPen(NO_PEN)
            painter.setBrush(grey)
            draw_wedge(painter, mast, facing_deg[0], small_px)
            continue
        colour, selected = station_colour(row), row in chosen
        painter.setPen(pen(colours.accent if selected else colour, 1.5 if selected else 1))
        painter.setBrush(faded(colour, 0.35))
        draw_wedge(painter, mast, facing_deg[0], WEDGE_PX)
        painter.setBrush(QColor(colours.base))
        painter.drawEllipse(line.p2(), 3.5 + selected, 3.5 + selected)


def draw_wedge(painter: QPainter, mast: QPointF, bearing_deg: float, radius_px: float) -> None:
    disc = QRectF(0, 0, 2 * radius_px, 2 * radius_px)
    disc.moveCenter(mast)
    first_deg = 90 - bearing_deg - PANEL_WIDTH_DEG / 2
    painter.drawPie(disc, round(16 * first_deg), 16 * PANEL_WIDTH_DEG)
