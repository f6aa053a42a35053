"""Standard output and error, made to behave alike on every system."""

import errno
import io
import os
import stat
import sys
from contextlib import suppress


def prepare() -> None:
    """Make both streams exist, and take a name in any script."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:  # as under pythonw
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            # Redirected output on Windows would be in a code page, which has no δ.
            widen = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if widen else None, errors="backslashreplace")


def reader_left(error: Exception) -> bool:
    """Whether the error only means that the output's reader, such as `head`, has seen enough."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        with suppress(OSError):
            return not error.filename and stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)
