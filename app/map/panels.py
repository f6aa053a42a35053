"""Panels on the map: a wedge of fixed size on screen, with a knob that turns it."""

import math

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QPainter

from skyslot.app.document.handles import Handle
from skyslot.app.document.session import Session
from skyslot.app.document.sites import PANEL_WIDTH_DEG
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.frame import Frame
from skyslot.app.palette import station_colour
from skyslot.app.widgets.drawing import pen
from skyslot.app.widgets.theme import faded
from skyslot.solver import Scenario

_WEDGE_PX = 36


def boresights(scenario: Scenario, frame: Frame) -> dict[Handle, QLineF]:
    """For each panel, the line on screen from its mast to its knob."""
    return {
        Handle("base_stations", row): QLineF.fromPolar(
            _WEDGE_PX, 90 - station.facing_deg[0]
        ).translated(frame.pixel(station.position_m))
        for row, station in enumerate(scenario.base_stations)
        if station.facing_deg is not None
    }


def wedge_at(scenario: Scenario, frame: Frame, at: QPointF) -> Handle | None:
    for handle, line in reversed(boresights(scenario, frame).items()):
        toward = QLineF(line.p1(), at)
        aside_deg = abs(math.remainder(line.angleTo(toward), 360))
        if toward.length() <= _WEDGE_PX and aside_deg <= PANEL_WIDTH_DEG / 2:
            return handle
    return None


def draw_panels(painter: QPainter, canvas: Canvas, session: Session) -> None:
    colours, chosen = canvas.theme.colours, session.selection.rows("base_stations")
    for handle, line in boresights(session.document.scenario, canvas.frame).items():
        colour, selected = station_colour(handle.row), handle.row in chosen
        disc = QRectF(0, 0, 2 * _WEDGE_PX, 2 * _WEDGE_PX)
        disc.moveCenter(line.p1())
        painter.setPen(pen(colours.accent if selected else colour, 1.5 if selected else 1))
        painter.setBrush(faded(colour, 0.35))
        first_deg = line.angle() - PANEL_WIDTH_DEG / 2
        painter.drawPie(disc, round(16 * first_deg), 16 * PANEL_WIDTH_DEG)
        painter.setBrush(QColor(colours.base))
        painter.drawEllipse(line.p2(), 3.5 + selected, 3.5 + selected)
