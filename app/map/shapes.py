"""Drawing the objects that have an outline: no-fly zones, and buildings shaded by height."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QBrush, QPainter, QPen, QPolygonF, QTransform

from skyslot.app.map.canvas import Canvas
from skyslot.app.palette import building_shade
from skyslot.app.widgets.drawing import DASHED, SOLID, pen, polygon
from skyslot.app.widgets.theme import faded
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.limits import COUNTS
from skyslot.solver.scenario.objects import Building, NoFlyZone

DIAMOND = (QPointF(0, -8), QPointF(8, 0), QPointF(0, 8), QPointF(-8, 0))  # a watch point's mark


@lru_cache(maxsize=2 * COUNTS["buildings"][1])
def outline(corners: tuple[Point, ...]) -> QPolygonF:
    """In metres, so that it outlasts a pan or a zoom."""
    return polygon(np.array(corners))


def draw_shapes(
    painter: QPainter, canvas: Canvas, shapes: Iterable[NoFlyZone | Building], selected: bool
) -> None:
    """A zone with a top has a dashed edge."""
    frame, colours = canvas.frame, canvas.theme.colours
    wall = _cosmetic(pen(colours.accent, 2) if selected else pen(faded(colours.muted, 0.7)))
    corner = frame.pixel((0, 0))
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setTransform(QTransform(frame.scale, 0, 0, -frame.scale, corner.x(), corner.y()), True)
    for shape in shapes:
        if isinstance(shape, Building):
            painter.setPen(wall)
            painter.setBrush(_roof(colours.muted, shape.height_m))
        else:
            style = SOLID if shape.height_m is None else DASHED
            painter.setPen(_cosmetic(pen(faded(colours.error, 0.8), 1 + selected, style)))
            painter.setBrush(faded(colours.error, 0.15))
        if shape.polygon_m is not None:
            painter.drawPolygon(outline(shape.polygon_m))
        elif shape.center_m is not None and shape.radius_m is not None:
            painter.drawEllipse(QPointF(*shape.center_m), shape.radius_m, shape.radius_m)
    painter.restore()


@lru_cache(maxsize=1024)
def _roof(colour: str, height_m: float) -> QBrush:
    return QBrush(faded(colour, building_shade(height_m)))


def _cosmetic(made: QPen) -> QPen:
    made.setCosmetic(True)
    return made
