"""The one place where users' files are read and decoded."""

import codecs

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike


def read_text(path: PathLike, max_bytes: int) -> str:
    """The file's text with plain line ends, whichever way it was saved."""
    try:
        with open(path, "rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if len(raw) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes // 2**20} MiB.")
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(f"{path} is not readable text; save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
