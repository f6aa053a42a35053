"""The base map: tiles drawn beneath the scenario, and their provider's credit."""

import html

import numpy as np
from PySide6.QtCore import QObject, QPoint, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPolygonF, QTransform

from skyslot.app.basemap.tile_cache import TileCache
from skyslot.app.basemap.tile_loader import TileLoader
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.frame import Layer
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver.geo.projection import Projection
from skyslot.solver.geo.tiles import MIN_ZOOM, Tile, TileSource, covering
from skyslot.solver.plan import Array
from skyslot.solver.support.cache_folder import cache_folder

_SETTLE_MS = 120  # nothing is fetched for the views that a pan or zoom passes through
_OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_SQUARE = QPolygonF([QPointF(0, 0), QPointF(1, 0), QPointF(1, 1), QPointF(0, 1)])
_OVERLAPPING = QRectF(-0.001, -0.001, 1.002, 1.002)  # by a quarter of a pixel, to close the seams


class BaseMap(QObject):
    """Shows one source on the window's map, from its making until `remove`."""

    def __init__(self, window: Window, source: TileSource) -> None:
        super().__init__(window.widget)
        self._window = window
        self._canvas: Canvas = window.map_plot.getViewWidget()
        self._projection: Projection | None = None
        self._in_view: list[Tile] = []
        self._pictures: list[tuple[Array, QImage]] = []  # with their corners in metres
        cache = TileCache(cache_folder("tiles"))
        window.spawn(window.session.jobs.run(lambda _: cache.prune()))
        self.loader = TileLoader(source, cache, window.session.jobs, self)
        self._layer = Layer(self._canvas.box, self._paint)
        self._layer.setZValue(0)  # beneath the map's own layers
        self.credit = label(size=0.85)
        self.credit.setParent(self._canvas)
        self.credit.setMargin(2)
        self.credit.setAutoFillBackground(True)
        self.credit.setTextFormat(Qt.TextFormat.RichText)
        self.credit.setOpenExternalLinks(True)
        self.credit.show()
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self._cover)
        self.loader.changed.connect(self._refresh)
        self._following = [
            self._canvas.framed.connect(self._moved),
            window.theme.changed.connect(self._refresh),
            window.session.document.changed.connect(self._follow_origin),
        ]
        self._follow_origin()
        self._refresh()

    def remove(self) -> None:
        self.loader.stop()
        self._settling.stop()
        for connection in self._following:
            QObject.disconnect(connection)
        self._canvas.scene().removeItem(self._layer)
        self.credit.deleteLater()
        self.deleteLater()

    def _follow_origin(self) -> None:
        origin = self._window.session.document.scenario.geo.origin_deg
        if origin != (self._projection and self._projection.origin_deg):
            self._projection = None if origin is None else Projection(origin)
            self._cover(fetch=False)  # the view may be about to move to the new scenario
            self._settling.start()

    def _moved(self) -> None:
        self._settling.start()
        self._redraw()

    def _cover(self, fetch: bool = True) -> None:
        self._in_view, frame = [], self._canvas.frame
        if self._projection is not None:
            low, high = np.array(
                [frame.metres(frame.rect.bottomLeft()), frame.metres(frame.rect.topRight())]
            )
            pixel_m = 1 / (frame.scale * self._canvas.devicePixelRatio())
            most = self.loader.source.max_zoom
            self._in_view = covering(self._projection, low, high, pixel_m, most)
        self.loader.want(self._in_view if fetch else [])
        self._refresh()

    def _refresh(self) -> None:
        images, shown = self.loader.images, set[Tile]()
        for tile in self._in_view:
            # Until a tile arrives, a coarser one stands in for it, or else finer ones.
            finer = {other for other in images if tile not in images and other.parent == tile}
            while tile not in images and tile.zoom > MIN_ZOOM:
                tile = tile.parent
            shown |= {tile} if tile in images else finer
        self._pictures = [
            (tile.corners_m(self._projection), images[tile])
            for tile in sorted(shown)
            if self._projection is not None
        ]
        self._layer.setOpacity(0.18 if self._window.theme.dark else 0.6)
        self.credit.setText(self._credit_text())
        self.credit.adjustSize()
        self._redraw()

    def _redraw(self) -> None:
        self._layer.cover(self._canvas.frame)
        above_numbers = QPoint(0, self._canvas.fontMetrics().height() + 6)
        corner = self._canvas.rect().bottomRight() - above_numbers
        self.credit.move(corner - self.credit.rect().bottomRight())

    def _paint(self, painter: QPainter) -> None:
        """Stretch each picture onto its four corners."""
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # it would show the seams
        upright, stretch = painter.transform(), QTransform()
        for corners_m, image in self._pictures:
            outline = QPolygonF([QPointF(*spot) for spot in self._canvas.frame.pixels(corners_m)])
            if QTransform.quadToQuad(_SQUARE, outline, stretch):
                painter.setTransform(stretch * upright)
                painter.drawImage(_OVERLAPPING, image)

    def _credit_text(self) -> str:
        if self._projection is None:
            return "The base map needs the scenario's geographic origin."
        if not self._in_view:
            return "There is no base map this far out."
        attribution = self.loader.source.attribution
        credit = _OSM_CREDIT if attribution == TileSource.attribution else html.escape(attribution)
        return f"Base map: {self.loader.trouble}<br>{credit}" if self.loader.trouble else credit
