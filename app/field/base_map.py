"""The base map: tiles drawn beneath the scenario, and their provider's credit."""

import html
import os
from pathlib import Path

import numpy as np
import platformdirs
import pyqtgraph as pg
from PySide6.QtCore import QObject, QPointF, QRectF, Qt, QTimer
from PySide6.QtGui import QImage, QPainter, QPolygonF, QTransform
from PySide6.QtWidgets import QGraphicsItem, QLabel

from skyslot.app.field.tile_cache import TileCache
from skyslot.app.field.tile_loader import TileLoader
from skyslot.app.window.feature import Window
from skyslot.solver.geo.projection import Projection
from skyslot.solver.geo.tiles import MIN_ZOOM, Tile, TileSource, covering

_SETTLE_MS = 120  # nothing is fetched for the views that a pan or zoom passes through
_OSM_CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_SQUARE = QPolygonF([QPointF(0, 0), QPointF(1, 0), QPointF(1, 1), QPointF(0, 1)])


def cache_folder() -> Path:
    root = os.environ.get("SKYSLOT_CACHE_DIR") or platformdirs.user_cache_dir("skyslot")
    return Path(root) / "tiles"


class BaseMap(QObject):
    """Shows one source on the window's map, from its making until `remove`."""

    def __init__(self, window: Window, source: TileSource) -> None:
        super().__init__(window.widget)
        self._window, self._box = window, window.map_plot.vb
        self._projection: Projection | None = None
        self._in_view: list[Tile] = []
        cache = TileCache(cache_folder())
        window.spawn(window.session.jobs.run(lambda _: cache.prune()))
        self.loader = TileLoader(source, cache, window.session.jobs, self)
        self.layer = _Layer()
        window.map_plot.addItem(self.layer, ignoreBounds=True)
        self.credit = QLabel(window.map_plot.getViewWidget(), margin=2)
        self.credit.setAutoFillBackground(True)
        self.credit.setTextFormat(Qt.TextFormat.RichText)
        self.credit.setOpenExternalLinks(True)
        self.credit.show()
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self._cover)
        self._box.sigTransformChanged.connect(self._moved)
        self._box.sigResized.connect(self._moved)
        self.loader.changed.connect(self._draw)
        window.theme.changed.connect(self._draw)
        window.session.document.changed.connect(self._follow_origin)
        self._follow_origin()
        self._draw()

    def remove(self) -> None:
        self.loader.stop()
        self._settling.stop()
        self._box.sigTransformChanged.disconnect(self._moved)
        self._box.sigResized.disconnect(self._moved)
        self._window.theme.changed.disconnect(self._draw)
        self._window.session.document.changed.disconnect(self._follow_origin)
        self._window.map_plot.removeItem(self.layer)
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
        self._place_credit()

    def _cover(self, fetch: bool = True) -> None:
        self._in_view = []
        if self._projection is not None:
            low, high = np.array(self._box.viewRange()).T
            pixel_m = (
                (high[0] - low[0]) / max(self._box.width(), 1) / self.credit.devicePixelRatio()
            )
            most = self.loader.source.max_zoom
            self._in_view = covering(self._projection, low, high, pixel_m, most)
        self.loader.want(self._in_view if fetch else [])
        self._draw()

    def _draw(self) -> None:
        images, shown = self.loader.images, set[Tile]()
        for tile in self._in_view:
            # Until a tile arrives, a coarser one stands in for it, or else finer ones.
            finer = {other for other in images if other.parent == tile and tile not in images}
            while tile not in images and tile.zoom > MIN_ZOOM:
                tile = tile.parent
            shown |= {tile} if tile in images else finer
        self.layer.setOpacity(0.3 if self._window.theme.dark else 0.6)
        self.layer.set_tiles([(self._outline(tile), images[tile]) for tile in sorted(shown)])
        self.credit.setText(self._credit_text())
        self._place_credit()

    def _outline(self, tile: Tile) -> QPolygonF:
        assert self._projection is not None
        return QPolygonF([QPointF(*corner) for corner in tile.corners_m(self._projection)])

    def _credit_text(self) -> str:
        if self._projection is None:
            return "The base map needs the scenario's geographic origin."
        if not self._in_view:
            return "There is no base map this far out."
        attribution = self.loader.source.attribution
        credit = _OSM_CREDIT if attribution == TileSource.attribution else html.escape(attribution)
        return f"Base map: {self.loader.trouble} · {credit}" if self.loader.trouble else credit

    def _place_credit(self) -> None:
        self.credit.adjustSize()
        corner = self._window.map_plot.getViewWidget().mapFromScene(
            self._box.sceneBoundingRect().bottomRight()
        )
        self.credit.move(corner.x() - self.credit.width(), corner.y() - self.credit.height())


class _Layer(pg.GraphicsObject):
    """Each picture is stretched onto its four corners. Playback repaints from a cached copy."""

    def __init__(self) -> None:
        super().__init__()
        self.tiles: list[tuple[QPolygonF, QImage]] = []
        self._bounds = QRectF()
        self.setZValue(-1000)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        self.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)

    def set_tiles(self, tiles: list[tuple[QPolygonF, QImage]]) -> None:
        self.prepareGeometryChange()
        self.tiles, self._bounds = tiles, QRectF()
        for outline, _ in tiles:
            self._bounds |= outline.boundingRect()
        self.update()

    def boundingRect(self) -> QRectF:
        return self._bounds

    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # it would show the seams
        to_screen = painter.transform()
        for outline, image in self.tiles:
            stretch, pixels = QTransform(), QTransform.fromScale(image.width(), image.height())
            if QTransform.quadToQuad(pixels.map(_SQUARE), to_screen.map(outline), stretch):
                painter.setTransform(stretch)
                painter.drawImage(0, 0, image)
