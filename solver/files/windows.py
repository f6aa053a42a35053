"""What Windows refuses and other systems allow: files that are in use, and some names."""

import re
import sys
import time
from collections.abc import Callable
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.files.names import is_device_name

_MAX_PATH = 259  # characters, unless long paths are switched on
_PAUSES_S = (0.02, 0.05, 0.1, 0.2, 0.4)  # a virus scanner holds a new file for a moment


def check_name(path: Path) -> None:
    """Refuse a name that would mean a device or a hidden stream of another file."""
    if sys.platform == "win32" and (
        re.search(r'[<>:"|?*]', path.name) or is_device_name(path.name)
    ):
        raise InputError(
            f'Cannot write {path}: Windows allows none of < > : " | ? * in the name of a file, '
            "nor a device's name such as CON or NUL."
        )


def check_not_in_use(path: Path) -> None:
    """Raise PermissionError if a program such as Excel holds the file."""
    if sys.platform == "win32" and path.exists():
        patiently(lambda: path.open("rb+").close())


def patiently(action: Callable[[], object]) -> None:
    """Do something to a file, trying again for a moment if it is in use."""
    if sys.platform == "win32":
        for pause_s in _PAUSES_S:
            try:
                action()
                return
            except PermissionError:
                time.sleep(pause_s)
    action()


def advice(error: OSError) -> str:
    """A sentence to add to Windows' own message, which misleads in these two cases."""
    if sys.platform != "win32":
        return ""
    if isinstance(error, PermissionError):
        return " If it is open in another program, such as Excel, close it there and try again."
    if any(len(str(name)) > _MAX_PATH for name in (error.filename, error.filename2)):
        return f" Windows limits a path to {_MAX_PATH} characters; choose a shorter one."
    return ""
