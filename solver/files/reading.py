"""What the readers of scenarios and results share."""

from collections.abc import Iterator
from contextlib import contextmanager

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike

_MARKS_AND_SPACE = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"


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
