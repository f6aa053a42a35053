"""The map's geometry on screen, and layers that are drawn in pixels."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsItem

from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point

_GRID_PX = 70


def round_up(least: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 5, 10) if step * decade >= least)


@dataclass(frozen=True)
class Frame:
    """What the map shows: its top left corner in metres, its scale and its size in pixels."""

    west: float = 0.0
    north: float = 0.0
    scale: float = 1.0  # pixels per metre, on both axes
    width: float = 1.0
    height: float = 1.0

    def pixels(self, points_m: ArrayLike) -> Array:
        return (np.asarray(points_m) - (self.west, self.north)) * (self.scale, -self.scale)

    def pixel(self, point: Point) -> QPointF:
        return QPointF((point[0] - self.west) * self.scale, (self.north - point[1]) * self.scale)

    def metres(self, pixel: QPointF) -> Point:
        return self.west + pixel.x() / self.scale, self.north - pixel.y() / self.scale

    @property
    def rect(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    @property
    def grid_m(self) -> float:
        """The spacing of the labelled grid lines: 1, 2 or 5 times a power of ten."""
        return round_up(_GRID_PX / self.scale)

    @property
    def snap_m(self) -> float:
        """The spacing of the fine grid."""
        return self.grid_m / (4 if f"{self.grid_m:e}"[0] == "2" else 5)

    def tidy(self, point: Point, snap: bool) -> Point:
        """The point on the fine grid, or else with no more digits than a pixel can mean."""
        step = self.snap_m if snap else 10.0 ** math.floor(math.log10(1 / self.scale))
        x, y = (round(round(value / step) * step, 6) for value in point)
        return x, y


class Layer(QGraphicsItem):
    """Calls `draw` with a painter in pixels. A cached layer calls it only after `update()`."""

    def __init__(
        self, parent: QGraphicsItem, draw: Callable[[QPainter], None], cached: bool = True
    ) -> None:
        super().__init__(parent)
        self._draw, self._rect = draw, QRectF()
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.setZValue(1)
        if cached:
            self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def cover(self, frame: Frame) -> None:
        if frame.rect != self._rect:
            self.prepareGeometryChange()
            self._rect = frame.rect
        self.update()

    def boundingRect(self) -> QRectF:
        return self._rect

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self._draw(painter)
