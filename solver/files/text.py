"""The one place where users' files are read and decoded."""

import codecs
import locale
import logging
import re
import sys

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What other code pages, or damaged UTF-8, look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{3}|[^\0-\x7f]{4}"  # a run of accented letters or signs
    r"|(?<![A-Za-z])[À-ÿ][^\0-\x7f\xa0](?![A-Za-z])"  # a word of nothing else
    r"|[a-z][À-ÖØ-ÞŒŠŸŽ]"  # a capital inside a word
    r"|[£¥³¹¼½¾¯][A-Za-zÀ-ÿ]|[A-Za-zÀ-ÿ][£¥¹¼½¾¯]"  # a sign inside a word
    r"|[ÂÃ][^\0-\x7fÀ-ÿ]|[ƒˆ˜\ufffd]"
)

_log = logging.getLogger("skyslot")


def read_text(path: PathLike, max_bytes: int) -> str:
    """The file's text with plain line ends, whichever way it was saved."""
    raw = read_start(path, max_bytes)
    check_length(raw, path, max_bytes)
    return decode_text(raw, path)


def read_start(path: PathLike, max_bytes: int) -> bytes:
    """The file's bytes, or enough of them to show that there are too many."""
    try:
        with open(path, "rb") as file:
            return file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from None


def check_length(raw: bytes, path: PathLike, max_bytes: int) -> None:
    """Refuse a file that is too large."""
    if len(raw) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes / 2**20:g} MiB.")


def decode_text(
    raw: bytes, path: PathLike, encoding: str | None = None, *, comment: str | None = None
) -> str:
    """Decode as the bytes are marked, else as `encoding`, else as UTF-8 or a Windows code page.

    Falling back on a code page is logged as a warning. On Windows it is the system's own.
    Elsewhere it is the Western one, and text that then looks wrong is refused, unless it is on
    a line that starts with `comment`.
    """
    encoding = _marked_encoding(raw) or encoding
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"Unknown encoding {encoding}; use a name such as cp1251.") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(
                f"{path} is not valid {encoding} text at byte {getattr(error, 'start', 0):,}; "
                "it may be cut short or damaged."
            ) from None
        _check_not_binary(raw.decode("latin-1"), path)
        text = _from_code_page(raw, path, comment)
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    _check_not_binary(text, path)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # UTF-16 with no mark shows in the zero bytes of its ASCII characters.
    even = raw[0:400:2]
    odd = raw[1:400:2]
    for zeros, others, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and others.count(0) < len(others) / 10:
            return encoding
    return None


def _check_not_binary(text: str, path: PathLike) -> None:
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path} is not a text file; save it as plain text in UTF-8.")


def _from_code_page(raw: bytes, path: PathLike, comment: str | None) -> str:
    page = locale.getencoding() if sys.platform == "win32" else "cp1252"
    text = raw.decode(page, errors="replace")
    suspect = _NOT_WESTERN if page == "cp1252" else re.compile("\ufffd")
    for number, line in enumerate(text.splitlines(), 1):
        if line.isascii() or (comment and line.lstrip().startswith(comment)):
            continue
        if suspect.search(line):
            raise InputError(
                f"{path}: line {number} is not UTF-8, and its code page cannot be told. "
                "Save the file as UTF-8 (in Notepad: Save As, then Encoding)."
            )
    _log.warning("%s is not UTF-8, so it was read as %s; check the names in it.", path, page)
    return text
