"""The measurements layer: the points that loss maps were fitted to, in those maps' colours."""

from collections.abc import Iterator

import numpy as np
from PySide6.QtGui import QColor, QPainter

from skyslot.app.map.canvas import Canvas
from skyslot.app.widgets.drawing import heat_rgb, pen, polygon
from skyslot.solver import Scenario
from skyslot.solver.plan import Array
from skyslot.solver.scenario.loss_map import LossMap

MEASUREMENTS = "Measurements"


def shown_maps(canvas: Canvas, scenario: Scenario, selected: int | None) -> list[LossMap]:
    """Those with points to show: the selected BS's, or all if none is selected."""
    rows = enumerate(() if MEASUREMENTS in canvas.hidden else scenario.base_stations)
    maps = (station.loss_map for row, station in rows if selected in (None, row))
    return [each for each in maps if each and each.fitted_points is not None]


def draw_measurements(painter: QPainter, canvas: Canvas, loss_map: LossMap) -> None:
    for colour, points_m in coloured_points(loss_map):
        painter.setPen(pen(colour, 4))
        painter.drawPoints(polygon(canvas.frame.pixels(points_m)))


def coloured_points(loss_map: LossMap) -> Iterator[tuple[QColor, Array]]:
    """Each of a few colours with its points [n, 2], since a group is quick to draw."""
    points = np.asarray(loss_map.fitted_points)
    ends_db = loss_map.loss_db.min(), loss_map.loss_db.max()
    levels = np.interp(points[:, 3], ends_db, (0, 1)).round(1)
    for level in np.unique(levels):
        yield QColor(*heat_rgb(level).tolist()), points[levels == level, :2]
