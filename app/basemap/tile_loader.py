"""Gets the tiles that are in view: from memory, from disk, or from the server.

It keeps to OpenStreetMap's tile policy for every server: it names itself, asks only for what is
in view, two tiles at a time, keeps each for a week, and backs off when it is refused.
"""

import asyncio
from collections import OrderedDict
from email.utils import formatdate
from importlib import metadata

from PySide6.QtCore import QObject, QTimer, QUrl, Signal
from PySide6.QtGui import QImage
from PySide6.QtNetwork import QNetworkAccessManager, QNetworkReply, QNetworkRequest

from skyslot.app.basemap.tile_cache import Cached, TileCache
from skyslot.app.document.jobs import Jobs
from skyslot.solver.geo.tiles import MAX_TILES, Tile, TileSource

RETRY_MS = 30_000

_AT_ONCE = 2
_TIMEOUT_MS = 15_000
_MAX_TILE_BYTES = 4 * 2**20
_LONGEST_RETRY_MS = 30 * 60_000
_IN_MEMORY = 2 * MAX_TILES


class TileLoader(QObject):
    """`images` fills in as tiles arrive; `trouble` says why some do not."""

    changed = Signal()

    def __init__(self, source: TileSource, cache: TileCache, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.source = source
        self.images: OrderedDict[Tile, QImage] = OrderedDict()
        self.trouble = ""
        self._cache, self._jobs = cache, jobs
        self._network = QNetworkAccessManager(self)
        self._agent = f"Skyslot/{metadata.version('skyslot')} (UAV mission planner)".encode()
        self._wanted: list[Tile] = []
        self._looked_up: dict[Tile, float | None] = {}  # for the server: a stale copy's date
        self._missing: set[Tile] = set()  # the server has said that it has none
        self._busy: dict[Tile, asyncio.Task[None]] = {}
        self._downloads = 0
        self._refusals = 0
        self._stopped = False
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._advance)

    def want(self, tiles: list[Tile]) -> None:
        """Load these, in this order, and no others."""
        self._wanted = tiles
        for tile in tiles:
            if tile in self.images:
                self.images.move_to_end(tile)
        self._looked_up = {t: date for t, date in self._looked_up.items() if t in tiles}
        self._advance()

    def stop(self) -> None:
        """Give up what is under way, for good. The loader may be deleted at once."""
        self._wanted = []
        self._pause.stop()
        self._stopped = True
        for task in self._busy.values():
            task.cancel()

    def _advance(self) -> None:
        """The disk has a lane of its own, so that a slow server never holds up a cached tile."""
        for tile in self._wanted:
            if tile in self._busy or tile in self._missing:
                continue
            if tile in self._looked_up:
                if self._downloads >= _AT_ONCE or self._pause.isActive():
                    continue
                self._downloads += 1
                self._start(tile, download=True)
            elif tile not in self.images and len(self._busy) == self._downloads:
                self._start(tile, download=False)

    def _start(self, tile: Tile, download: bool) -> None:
        def finished(task: asyncio.Task[None]) -> None:
            del self._busy[tile]
            self._downloads -= download
            if not (self._stopped or task.cancelled() or task.exception()):
                self.changed.emit()
                self._advance()

        self._busy[tile] = self._jobs.spawn((self._download if download else self._look_up)(tile))
        self._busy[tile].add_done_callback(finished)

    async def _look_up(self, tile: Tile) -> None:
        url = self.source.url(tile)
        cached: Cached | None = await self._jobs.run(lambda _: self._cache.read(url))
        if cached is not None:
            self._remember(tile, cached.image)
        if cached is None or not cached.fresh:
            self._looked_up[tile] = cached.saved_s if cached else None

    async def _download(self, tile: Tile) -> None:
        url = self.source.url(tile)
        status, data = await self._get(url, self._looked_up.get(tile))
        if status == 304:
            await self._jobs.run(lambda _: self._cache.renew(url))
        elif status in (204, 404, 410):
            self._missing.add(tile)
        elif status != 200:
            self._back_off(f"the server answered {status}" if status else "no connection")
            return
        elif (image := await self._jobs.run(lambda _: self._cache.keep(url, data))) is not None:
            self._remember(tile, image)
        else:
            self._back_off("the server sent no picture")
            return
        self._looked_up.pop(tile, None)
        if not self._pause.isActive():
            self._refusals = 0
            none = self._wanted and self._missing.issuperset(self._wanted)
            self.trouble = "the server has no tiles here" if none else ""

    async def _get(self, url: str, saved_s: float | None) -> tuple[int, bytes]:
        """The HTTP status, 0 if the exchange broke off, and the body."""
        request = QNetworkRequest(QUrl(url))
        request.setRawHeader(b"User-Agent", self._agent)
        request.setTransferTimeout(_TIMEOUT_MS)
        if saved_s is not None:
            request.setRawHeader(b"If-Modified-Since", formatdate(saved_s, usegmt=True).encode())
        reply, done = self._network.get(request), asyncio.Event()
        reply.finished.connect(done.set)
        reply.downloadProgress.connect(lambda size, _: done.set() if size > _MAX_TILE_BYTES else 0)
        try:
            await done.wait()
            status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) or 0
            if reply.error() != QNetworkReply.NetworkError.NoError:
                return (status if status >= 400 else 0), b""
            return status, bytes(reply.readAll().data()) if reply.isFinished() else b""
        finally:
            reply.abort()
            reply.deleteLater()

    def _remember(self, tile: Tile, image: QImage) -> None:
        self.images[tile] = image
        while len(self.images) > _IN_MEMORY:
            del self.images[next(old for old in self.images if old not in self._wanted)]

    def _back_off(self, trouble: str) -> None:
        self.trouble = trouble
        if not self._pause.isActive():
            self._pause.start(min(RETRY_MS * 2**self._refusals, _LONGEST_RETRY_MS))
            self._refusals += 1
