"""Start-up: the application, its qasync loop, and the signals that end them."""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import platformdirs
import qasync
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication

from skyslot.app.document.edits import blank
from skyslot.app.document.jobs import Job
from skyslot.app.window.main import MainWindow
from skyslot.solver import solve

_INTERRUPTED = 130
_SIGNAL_POLL_MS = 200
_WARM_UP_AFTER_S = 0.3


def launch(path: str | None, on_shown: Callable[[MainWindow], object] | None = None) -> int:
    """Run the window until it closes. `on_shown` is for scripts that drive it."""
    application = QApplication(["skyslot"])
    application.setApplicationName("Skyslot")
    application.setQuitOnLastWindowClosed(False)  # the window ends its threads first
    with qasync.QEventLoop(application) as loop:
        asyncio.set_event_loop(loop)
        return loop.run_until_complete(_run(Path(path) if path else None, on_shown))


def state_folder() -> Path:
    """Where the layout, recent files and recovery copies are kept."""
    return Path(
        os.environ.get("SKYSLOT_STATE_DIR") or platformdirs.user_state_dir("skyslot", False)
    )


async def _run(path: Path | None, on_shown: Callable[[MainWindow], object] | None) -> int:
    window = MainWindow(state_folder())
    sys.excepthook = window.crashes.report
    asyncio.get_running_loop().set_exception_handler(_report)
    ended, interrupted = asyncio.Event(), asyncio.Event()
    window.finished.connect(ended.set)
    _close_on_signals(window, interrupted)
    gc.freeze()  # the modules and the window stay to the end, so no collection need walk them
    window.show()
    window.spawn(window.start(path))
    window.spawn(window.session.jobs.run(_warm_up))
    if on_shown is not None:
        on_shown(window)
    await ended.wait()
    sys.excepthook = sys.__excepthook__
    window.deleteLater()
    return _INTERRUPTED if interrupted.is_set() else 0


def _close_on_signals(window: MainWindow, interrupted: asyncio.Event) -> None:
    """Ctrl-C closes at once and keeps unsaved work for recovery. A second one kills."""
    loop = asyncio.get_running_loop()

    def handle(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_DFL)
        interrupted.set()
        loop.call_soon(window.end)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, handle)
    # Python runs a handler only between its own instructions, and an idle Qt runs none.
    waker = QTimer(window, interval=_SIGNAL_POLL_MS)
    waker.timeout.connect(lambda: None)
    waker.start()


def _warm_up(job: Job) -> None:
    """Load the planner, by a tiny solve, while the user looks at the window."""
    if not job.cancel.wait(_WARM_UP_AFTER_S):
        solve(blank(), effort="quick", cancel=job.cancel, threads=1)


def _report(_: object, context: dict[str, Any]) -> None:
    error = context.get("exception") or RuntimeError(context["message"])
    sys.excepthook(type(error), error, error.__traceback__)
