"""The marks of arrivals and holds on a time axis: a chart's, or the playback slider's."""

from collections.abc import Callable

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from skyslot.app.document.arrivals import arrivals
from skyslot.app.document.session import Session
from skyslot.app.widgets.drawing import pen
from skyslot.app.widgets.theme import faded

_LANES = 3  # so that the holds of different UAVs do not hide one another
_LANE_PX = 3


def draw_arrivals(
    painter: QPainter, session: Session, area: QRectF, x_of_slot: Callable[[int], float]
) -> None:
    """In each UAV's colour: a line at an arrival, and a bar along the top for the hold."""
    if (result := session.runs.result) is None or not (made := arrivals(result)):
        return
    colours = session.colours(result.scenario, "uavs")
    painter.save()
    painter.setClipRect(area)
    for each in made:
        colour = colours[each.uav]
        left = x_of_slot(each.first_slot)
        width = max(x_of_slot(each.last_slot) - left, _LANE_PX)
        top = area.top() + each.uav % _LANES * _LANE_PX
        painter.fillRect(QRectF(left, top, width, _LANE_PX), faded(colour, 1))
        painter.setPen(pen(faded(colour, 0.4)))
        painter.drawLine(QLineF(left, top, left, area.bottom()))
    painter.restore()
