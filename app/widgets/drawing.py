"""Small helpers for painting with QPainter."""

from functools import cache

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QLinearGradient, QPainter, QPen, QPolygonF

from skyslot.solver.plan import Array

SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine
NO_PEN, NO_BRUSH = Qt.PenStyle.NoPen, Qt.BrushStyle.NoBrush
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTRE = Qt.AlignmentFlag.AlignCenter

_OVERLAY_STYLES = (DASHED, DOTTED, Qt.PenStyle.DashDotLine, Qt.PenStyle.DashDotDotLine)


def pen(colour: str | QColor, width: float = 1.0, style: Qt.PenStyle = SOLID) -> QPen:
    cap = Qt.PenCapStyle.RoundCap if style == SOLID else Qt.PenCapStyle.FlatCap
    return QPen(QColor(colour), width, style, cap, Qt.PenJoinStyle.RoundJoin)


def overlay_style(index: int) -> Qt.PenStyle:
    """The dashes of an overlaid run, the same on the map and in every chart."""
    return _OVERLAY_STYLES[index % len(_OVERLAY_STYLES)]


def overlay_dashes(index: int) -> str:
    """`overlay_style` as text, for a key."""
    return ("– – –", "·····", "– · –", "– · ·")[index % len(_OVERLAY_STYLES)]


def polygon(points: Array) -> QPolygonF:
    """Points [n, 2], copied without a Python loop."""
    made = pg.functions.create_qpolygonf(len(points))
    pg.functions.ndarray_from_qpolygonf(made)[:] = points
    return made


def scaled(font: QFont, size: float, bold: bool = False) -> QFont:
    made = QFont(font)
    made.setPointSizeF(font.pointSizeF() * size)
    made.setBold(bold)
    return made


def plate(painter: QPainter, rect: QRectF, colour: str | QColor) -> None:
    """A rounded patch to put text on."""
    painter.setPen(NO_PEN)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(rect, 4, 4)


def heat_rgb(levels: Array) -> NDArray[np.uint8]:
    """The colours [..., 3] of levels from 0 to 1."""
    return _heat_table()[(np.clip(levels, 0, 1) * 255).astype(np.uint8)]


@cache
def _heat_table() -> NDArray[np.uint8]:
    return pg.colormap.get("viridis").getLookupTable(nPts=256)


def image(rgb: NDArray[np.uint8]) -> QImage:
    """An image with its own copy of the pixels [rows, columns, 3]."""
    rows, columns, _ = rgb.shape
    pixels = rgb.tobytes()
    borrowed = QImage(pixels, columns, rows, 3 * columns, QImage.Format.Format_RGB888)
    return borrowed.convertToFormat(QImage.Format.Format_RGB32)


def colour_bar(painter: QPainter, bar: QRectF, ticks: list[str], opacity: float = 1.0) -> None:
    """A level bar of the heat colours, with evenly spaced ticks beneath in the pen's colour."""
    gradient = QLinearGradient(bar.topLeft(), bar.topRight())
    for index, (red, green, blue) in enumerate(heat_rgb(np.linspace(0, 1, 17)).tolist()):
        gradient.setColorAt(index / 16, QColor(red, green, blue, round(255 * opacity)))
    painter.fillRect(bar, gradient)
    metrics = painter.fontMetrics()
    for index, text in enumerate(ticks):
        share = index / (len(ticks) - 1)
        x = bar.left() + share * (bar.width() - metrics.horizontalAdvance(text))
        painter.drawText(QPointF(x, bar.bottom() + metrics.ascent() + 2), text)
