"""Tiles on disk. Everything here is for a background thread, and nothing here ever fails."""

import hashlib
import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray
from PySide6.QtGui import QImage, QImageReader

from skyslot.solver import InputError
from skyslot.solver.files.atomic import write_atomic
from skyslot.solver.support.cache_folder import prune

FRESH_S = 7 * 24 * 3600  # the least that OpenStreetMap's tile policy allows
MAX_CACHE_BYTES = 256 * 2**20

_MAX_SIDE = 1024
_SIGNATURES = (b"\x89PNG", b"\xff\xd8\xff", b"RIFF")  # PNG, JPEG, WebP


@dataclass(frozen=True)
class Cached:
    image: QImage
    saved_s: float  # when the server last vouched for it

    @property
    def fresh(self) -> bool:
        return time.time() - self.saved_s < FRESH_S


class TileCache:
    """One file a tile, named by a hash of its address, which may hold a private key."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def read(self, url: str) -> Cached | None:
        path = self._path(url)
        with suppress(OSError):
            if (image := _decoded(path.read_bytes())) is not None:
                return Cached(image, path.stat().st_mtime)
        return None

    def keep(self, url: str, data: bytes) -> QImage | None:
        """The picture in a server's answer, stored if the disk allows; None if it is no picture."""
        if (image := _decoded(data)) is not None:
            with suppress(OSError, InputError):
                self._folder.mkdir(parents=True, exist_ok=True)
                write_atomic(self._path(url), data)
        return image

    def renew(self, url: str) -> None:
        """Note that the server still has the same picture."""
        with suppress(OSError):
            os.utime(self._path(url))

    def prune(self, most_bytes: int = MAX_CACHE_BYTES) -> None:
        """Delete the oldest tiles until the rest fit."""
        prune(self._folder, most_bytes, "*.tile")

    def _path(self, url: str) -> Path:
        return self._folder / f"{hashlib.sha256(url.encode()).hexdigest()[:32]}.tile"


def _decoded(data: bytes) -> QImage | None:
    if not data.startswith(_SIGNATURES):
        return None
    buffer = QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer)
    size = reader.size()
    if not 0 < max(size.width(), size.height()) <= _MAX_SIDE or (image := reader.read()).isNull():
        return None
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
