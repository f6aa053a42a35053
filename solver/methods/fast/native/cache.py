"""Compiled stages on disk: one file each, named by its fingerprint and sealed with a checksum.

The cache is only a saving. Whatever is missing, damaged or unwritable is compiled again.
"""

import hashlib
import os
import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from skyslot.solver.support.cache_folder import cache_folder

_CHECKSUM_BYTES = 32
_DAY_S = 86400
_KEPT_DAYS = 30  # after its last use
_MOST_FILES = 400  # about 20 MB, and room for many releases and processors


def folder() -> Path:
    return cache_folder("stages")


def read(key: str) -> tuple[str, bytes] | None:
    """A stage's symbol and object file, if they are there and sound."""
    path = folder() / key
    try:
        sealed = path.read_bytes()
    except OSError:
        return None
    checksum = sealed[:_CHECKSUM_BYTES]
    body = sealed[_CHECKSUM_BYTES:]
    if checksum != _checksum(key, body):
        return None
    with suppress(OSError):
        os.utime(path)
    symbol, _, object_file = body.partition(b"\n")
    return symbol.decode(), object_file


def write(key: str, symbol: str, object_file: bytes) -> None:
    """The file appears whole or not at all, so any number of processes may write at once."""
    body = symbol.encode() + b"\n" + object_file
    path = folder() / key
    with suppress(OSError):
        if path.parent.is_file():
            path.parent.unlink()
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.is_dir():
            _remove(path)
        with tempfile.TemporaryDirectory(dir=path.parent) as private:
            (draft := Path(private, key)).write_bytes(_checksum(key, body) + body)
            os.replace(draft, path)


def prune() -> None:
    """Remove what has not been used for long, and the `kernels` folders of earlier releases."""
    oldest = time.time() - _KEPT_DAYS * _DAY_S
    with suppress(OSError):
        found = [*folder().iterdir(), *folder().with_name("kernels").glob("[0-9a-f]" * 16)]
        dated = sorted(((path.stat().st_mtime, path) for path in found), reverse=True)
        for rank, (used, path) in enumerate(dated):
            if used < oldest or rank >= _MOST_FILES:
                _remove(path)


def _remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()
