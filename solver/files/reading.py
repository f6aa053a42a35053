"""What the readers of scenarios and results share."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.text import read_start

_MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"


def read_unpacked(path: PathLike, max_bytes: int) -> bytes:
    """As `read_start`, but of the file's content if it is compressed with gzip."""
    raw = read_start(path, max_bytes)
    if not raw.startswith(b"\x1f\x8b"):
        return raw
    try:
        with gzip.open(io.BytesIO(raw) if len(raw) <= max_bytes else path) as file:
            return file.read(max_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError(f"Cannot read {path}: it is not a whole gzip file.") from None


def holds_json(raw: bytes) -> bool:
    """Results are told from scenarios by content: no TOML begins with a brace."""
    return raw[:4096].lstrip(_MARKS_AND_SPACE).startswith(b"{")


@contextmanager
def naming(source: PathLike) -> Iterator[None]:
    """Put the name of the file, or of a part of it, in front of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}", error.key) from None
