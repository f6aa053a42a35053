"""`skyslot [FILE]`: open the window, or say what this machine lacks for one."""

import ctypes
import importlib
import os
import sys
from pathlib import Path

_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libglib2.0-0 libfontconfig1 libdbus-1-3 libxkbcommon0 libxkbcommon-x11-0 "
    "libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)
_WITHOUT_DISPLAY = (
    "Run it on a desktop or through ssh -X. The commands need no display: "
    "try skyslot solve SCENARIO -o RESULT.json, or see skyslot --help."
)


def open_window(path: str | None) -> int:
    """Run the window until it closes."""
    if obstacle := _no_display() or _missing_library() or _dead_display():
        print(f"skyslot: {obstacle}", file=sys.stderr)
        return 2
    from skyslot.app.window.launch import launch

    return launch(path)


def _no_display() -> str | None:
    if sys.platform != "linux" or _platform() not in ("", "xcb", "wayland"):
        return None
    if os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        return None
    return (
        "There is no display for the window (DISPLAY and WAYLAND_DISPLAY are not set).\n"
        + _WITHOUT_DISPLAY
    )


def _missing_library() -> str | None:
    """Qt aborts when its X11 plugin cannot load, and may blame the wrong library; so ask first."""
    try:
        qt = Path(importlib.import_module("PySide6.QtWidgets").__file__ or "").parent / "Qt"
        plugin = qt / "plugins" / "platforms" / "libqxcb.so"
        if _uses_x11() and plugin.exists():
            ctypes.CDLL(str(plugin))
    except (ImportError, OSError) as error:
        remedy = (
            f"On Debian or Ubuntu: sudo apt-get install {_DEBIAN_PACKAGES}"
            if sys.platform == "linux"
            else "Install it again: pip install --force-reinstall PySide6-Essentials"
        )
        return f"Qt cannot start: {error}.\n{remedy}"
    return None


def _dead_display() -> str | None:
    """DISPLAY often outlives its server, as in tmux after the ssh connection has closed."""
    if not _uses_x11():
        return None
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # The connection stays open: some X servers restart when their last client leaves.
    if not xcb.xcb_connection_has_error(connection):
        return None
    name = os.environ.get("DISPLAY")
    return (
        f"There is no display for the window (DISPLAY={name} does not answer).\n{_WITHOUT_DISPLAY}"
    )


def _platform() -> str:
    return os.environ.get("QT_QPA_PLATFORM", "")


def _uses_x11() -> bool:
    default = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    return sys.platform == "linux" and (_platform() or default) == "xcb"
