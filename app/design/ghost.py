"""The network as it was, in grey beneath the proposed one."""

from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter

from skyslot.app.document.session import Session
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.crowding import symbol_scale
from skyslot.app.map.frame import Layer
from skyslot.app.map.panels import WEDGE_PX, draw_wedge
from skyslot.app.map.scenario_layers import MAST
from skyslot.app.widgets.drawing import DASHED, pen
from skyslot.app.widgets.theme import faded


class Ghost(Layer):
    """It shows while the document has a proposal. A dashed line leads to each site that moved."""

    def __init__(self, canvas: Canvas, session: Session) -> None:
        super().__init__(canvas.box, self._paint, cached=False)
        self._canvas = canvas
        self._session = session
        self.setZValue(0.5)  # between the base map and the map's own layers
        for signal in (canvas.framed, session.document.changed):
            signal.connect(lambda: self.cover(canvas.frame))

    def _paint(self, painter: QPainter) -> None:
        document = self._session.document
        if not document.proposed:
            return
        frame = self._canvas.frame
        scale = symbol_scale(self._session, frame)
        grey = self._canvas.theme.colours.muted
        now = {station.name: station for station in document.scenario.base_stations}
        painter.setPen(pen(grey, 1, DASHED))
        painter.setBrush(faded(grey, 0.15))
        for station in document.settled.base_stations:
            place = frame.pixel(station.position_m)
            if station.facing_deg:
                draw_wedge(painter, place, station.facing_deg[0], scale * WEDGE_PX)
            painter.drawPolygon([place + corner * scale for corner in MAST])
            painter.drawLine(QLineF(place, frame.pixel(now.get(station.name, station).position_m)))
