"""Work in background threads, awaited from the GUI thread's qasync loop."""

import asyncio
import gc
import sys
import threading
import time
from collections.abc import Callable, Coroutine
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from skyslot.solver import CancelledError, SkyslotError

T = TypeVar("T")

_MOST_THREADS = 32
_SWITCH_INTERVAL_S = 2e-4
_COLLECT_EVERY_MS = 100


class Job:
    """What a piece of work is handed. It polls `cancel`, and may `report` and `send`."""

    def __init__(
        self, title: str = "", on_update: Callable[..., object] | None = None, quiet_s: float = 0
    ) -> None:
        self.title = title  # a job with a title is shown in the status bar
        self.quiet_s = quiet_s  # but only once it has taken this long
        self.cancel = threading.Event()
        self.fraction: float | None = None
        self.stage = ""
        self.began = time.perf_counter()
        self._on_update = on_update
        self._loop = asyncio.get_event_loop()

    def report(self, fraction: float | None, stage: str = "") -> None:
        """Say how far the work is, from 0 to 1; None if that is not known."""
        self.fraction = fraction
        self.stage = stage

    def send(self, *items: object) -> None:
        """Pass arguments to the job's `on_update`, on the GUI thread."""
        if self._on_update is not None:
            self._loop.call_soon_threadsafe(self._on_update, *items)


class Jobs(QObject):
    """Owns every thread and task, so that closing can wait for them all."""

    changed = Signal()
    failed = Signal(str)  # the message of a SkyslotError that no task caught

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.active: list[Job] = []
        self._tasks: set[asyncio.Task[Any]] = set()
        self._pool = ThreadPoolExecutor(_MOST_THREADS, "skyslot-job")
        self._closed = False
        self._modules = len(sys.modules)
        self._usual_interval_s = sys.getswitchinterval()
        self._collector = QTimer(self, interval=_COLLECT_EVERY_MS)
        self._collector.timeout.connect(lambda: gc.collect(1))

    @property
    def idle(self) -> bool:
        return not self._tasks and not self.active

    def spawn(self, coroutine: Coroutine[Any, Any, T]) -> asyncio.Task[T]:
        """Start a coroutine, and see that no exception from it goes unreported."""
        task = asyncio.ensure_future(coroutine)
        self._tasks.add(task)
        task.add_done_callback(self._finished)
        return task

    async def run(self, work: Callable[[Job], T], job: Job | None = None) -> T:
        """Run `work` in a thread. If the awaiting task is cancelled, stop it and wait for it."""
        if self._closed:
            raise asyncio.CancelledError
        job = job or Job()
        self._set_active([*self.active, job])
        future = asyncio.get_running_loop().run_in_executor(self._pool, work, job)
        try:
            # Not `asyncio.shield`, which from Python 3.14 reports a stopped job's error as a crash.
            await asyncio.wait([future])
            return future.result()
        except asyncio.CancelledError:
            job.cancel.set()
            await asyncio.gather(future, return_exceptions=True)
            raise
        finally:
            self._set_active([other for other in self.active if other is not job])

    async def shut_down(self) -> None:
        """Cancel everything, and return when no thread is left."""
        self._closed = True
        for job in self.active:
            job.cancel.set()
        while tasks := self._tasks - {asyncio.current_task()}:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
        self._pool.shutdown()

    def _set_active(self, jobs: list[Job]) -> None:
        if jobs and not self.active:
            # Painting takes the GIL hundreds of times a frame, and waits a switch interval for
            # each. And a collection in a worker could destroy Qt objects from the wrong thread.
            sys.setswitchinterval(_SWITCH_INTERVAL_S)
            gc.disable()
            self._collector.start()
        elif not jobs:
            sys.setswitchinterval(self._usual_interval_s)
            self._collector.stop()
            if len(sys.modules) > self._modules:
                # What a job imported is there for good; walking it would stall the window.
                self._modules = len(sys.modules)
                gc.freeze()
            gc.enable()
        self.active = jobs
        self.changed.emit()

    def _finished(self, task: asyncio.Task[Any]) -> None:
        self._tasks.discard(task)
        error = None if task.cancelled() else task.exception()
        if error is None or isinstance(error, CancelledError):
            return
        if isinstance(error, SkyslotError):
            self.failed.emit(str(error))
        else:
            sys.excepthook(type(error), error, error.__traceback__)


class Latest(Generic[T]):
    """Computes one thing at a time in the background. Requests overtaken in waiting are dropped."""

    def __init__(self, jobs: Jobs, deliver: Callable[[T], object]) -> None:
        self._jobs = jobs
        self._deliver = deliver
        self._waiting: Callable[[Job], T] | None = None
        self._task: asyncio.Task[None] | None = None

    def request(self, work: Callable[[Job], T]) -> None:
        self._waiting = work
        if self._task is None or self._task.done():
            self._task = self._jobs.spawn(self._drain())

    async def _drain(self) -> None:
        while (work := self._waiting) is not None:
            self._waiting = None
            self._deliver(await self._jobs.run(work))
