"""Opening a file to import, and quoting from it."""

import gzip
import zlib
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.text import decode_text, read_text

MAX_FILE_BYTES = 128 * 2**20


def source_text(path: PathLike, encoding: str | None = None) -> str:
    """The text of a file, plain or gzipped."""
    if Path(path).suffix.lower() == ".gz":
        return decode_text(_unzipped(path), path, encoding)
    return read_text(path, MAX_FILE_BYTES, encoding)


def shown(value: object) -> str:
    """A cell's content in quotes, short enough for a message."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[:41])
    return f'"{text}"' if len(text) <= 40 else f'"{text[:39]}…"'


def _unzipped(path: PathLike) -> bytes:
    try:
        with gzip.open(path) as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or "it is not a whole gzip file"
        raise InputError(f"Cannot read {path}: {cause}.") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of {MAX_FILE_BYTES // 2**20} MiB.")
    return raw
