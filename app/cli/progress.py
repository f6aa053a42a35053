"""Progress and messages on standard error, and Ctrl-C as a request to stop."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Report = Callable[[float, str], None]  # the fraction done, and a few words on the present state

_LOG_INTERVAL_S = 2.0
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")  # the last is Ctrl-Break, on Windows only


def say(message: str) -> None:
    """Tell the user something, leaving standard output to the command's data."""
    print(message, file=sys.stderr, flush=True)


@contextmanager
def progress(title: str) -> Iterator[Report]:
    """Yield `report(fraction, text)`: a live bar on a terminal, a line now and then in a log."""
    if not sys.stderr.isatty():
        yield _log_lines(title)
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(16),
        TimeElapsedColumn(),
        TextColumn("{task.fields[text]}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(title, total=1.0, text="")
        yield lambda fraction, text: bar.update(task, completed=min(fraction, 0.999), text=text)


@contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """Yield an event that Ctrl-C or SIGTERM sets. A second one raises KeyboardInterrupt."""
    stop = threading.Event()

    def ask_to_stop(*_: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()

    in_main = threading.current_thread() is threading.main_thread()
    signals = [getattr(signal, name) for name in _STOP_SIGNALS if in_main and hasattr(signal, name)]
    before = {number: signal.signal(number, ask_to_stop) for number in signals}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _log_lines(title: str) -> Report:
    due = 0.0

    def report(fraction: float, text: str) -> None:
        nonlocal due
        if (now := time.monotonic()) >= due:
            due = now + _LOG_INTERVAL_S
            say(f"{title} {fraction:4.0%}  {text}")

    return report
