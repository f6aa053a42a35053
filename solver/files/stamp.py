"""Noticing that someone else changed a file."""

import hashlib
import os

from skyslot.solver.files.atomic import PathLike


def stamp(path: PathLike) -> str | None:
    """A digest of the file's content, or None if there is no file to read.

    Take one before reading and after saving. Clocks are too coarse to show a quick edit, and
    they also move when nothing changed.
    """
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def changed_on_disk(path: PathLike, known: str | None) -> bool:
    """Whether saving would overwrite something other than the content stamped `known`."""
    return stamp(path) not in (None, known)
