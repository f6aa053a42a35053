"""Calls run in a child process, which can be stopped at any instant and ends with its parent.

It is a plain subprocess: multiprocessing would import the user's script again, and refuses to
start from a pool's worker.
"""

import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any, Self, TypeVar

from skyslot.solver.errors import CancelledError, ChildError
from skyslot.solver.support import child_main

_POLL_S = 0.02  # how soon a cancellation is noticed
_HEARTBEAT_S = 1.0
_SILENCE_LIMIT_S = 600.0  # native code that holds the interpreter's lock delays the heartbeat
_LONGEST_POLL_S = 1.0  # a longer one means that this process was suspended, which does not count
_EXIT_LIMIT_S = 10.0  # for a killed process to go
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
_ENDED = "ended"

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")


class Child:
    """A process that runs one call at a time. It starts on demand, and again after it has died.

    The function must be importable by name, and its arguments and value must pickle. A call
    raises ChildError if the function raises, or the process dies, hangs or exceeds `timeout_s`.
    It kills the process and raises CancelledError once `cancelled()` is true or the child closed.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._closed = False
        self._process: _Process | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def call(
        self,
        function: Callable[..., _Value],
        *arguments: Any,
        cancelled: Callable[[], bool] = lambda: False,
        timeout_s: float = math.inf,
    ) -> _Value:
        """The value of `function(*arguments)`."""
        try:
            next(self._exchange((function, arguments, False), cancelled, timeout_s))
        except StopIteration as end:
            return end.value
        raise AssertionError("Only a stream has items.")

    def stream(
        self,
        function: Callable[..., Generator[_Item, None, _Value]],
        *arguments: Any,
        cancelled: Callable[[], bool] = lambda: False,
        timeout_s: float = math.inf,
    ) -> Generator[_Item, None, _Value]:
        """Yield and return what a generator function does. Leaving early kills the process."""
        return self._exchange((function, arguments, True), cancelled, timeout_s)

    def close(self) -> None:
        """End the process for good. Any thread may call this, at any time."""
        with self._lock:
            self._closed = True
        if self._process:
            self._process.end()

    def _exchange(
        self, request: object, cancelled: Callable[[], bool], timeout_s: float
    ) -> Generator[Any, None, Any]:
        message = pickle.dumps(request)
        process = self._living_process()
        kind = None
        try:
            process.requests.put(message)
            for kind, body in process.replies(lambda: self._closed or cancelled(), timeout_s):
                if kind != child_main.ITEM:
                    break
                yield body
        finally:
            if kind not in (child_main.VALUE, child_main.ERROR):
                process.end()
        if kind == child_main.ERROR:
            summary, traceback = body
            error = ChildError(summary)
            error.add_note(traceback)
            raise error
        return body

    def _living_process(self) -> "_Process":
        with self._lock:
            if self._closed:
                raise CancelledError("Stopped.")
            if self._process is None or self._process.ended:
                try:
                    self._process = _Process()
                except OSError as error:
                    raise ChildError(f"Cannot start a process: {error}", died=True) from error
                weakref.finalize(self, self._process.end)
            return self._process


class _Process:
    """One process. A thread minds each pipe, so that no caller ever blocks on one."""

    def __init__(self) -> None:
        self.ended = False
        self.requests: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[tuple[str, bytes]] = queue.SimpleQueue()
        self._ending = threading.RLock()
        log = tempfile.TemporaryFile()  # noqa: SIM115  (the reader closes it)
        self._popen = _launch(log)
        threading.Thread(target=self._write, name="skyslot-child", daemon=True).start()
        threading.Thread(target=self._read, args=(log,), name="skyslot-child", daemon=True).start()

    def replies(
        self, cancelled: Callable[[], bool], timeout_s: float
    ) -> Generator[tuple[str, Any], None, None]:
        """Each message but the heartbeats. The limits count only the time spent waiting here."""
        waited_s = silent_s = 0.0
        while True:
            began = time.monotonic()
            kind = None
            with suppress(queue.Empty):
                kind, body = self._replies.get(timeout=_POLL_S)
            poll_s = min(time.monotonic() - began, _LONGEST_POLL_S)
            waited_s += poll_s
            silent_s = 0.0 if kind else silent_s + poll_s
            if cancelled():
                raise CancelledError("Stopped.")
            if kind == _ENDED:
                raise ChildError(_obituary(self._popen.returncode, body), died=True)
            if kind not in (None, child_main.HEARTBEAT):
                yield kind, pickle.loads(body)
            elif waited_s > timeout_s:
                raise ChildError(f"The solver's process took over {timeout_s:g} s.", died=True)
            elif silent_s > _SILENCE_LIMIT_S:
                raise ChildError("The solver's process stopped responding.", died=True)

    def end(self) -> None:
        """Kill the process and its group. A `Child` of its own sees its pipe close, and follows."""
        with self._ending:
            if self.ended:
                return
            if sys.platform != "win32":
                with suppress(OSError):
                    os.killpg(self._popen.pid, signal.SIGKILL)
            with suppress(OSError, subprocess.TimeoutExpired):
                self._popen.kill()
                self._popen.wait(_EXIT_LIMIT_S)
            self.requests.put(None)
            self.ended = True

    def _write(self) -> None:
        assert self._popen.stdin
        with suppress(OSError), self._popen.stdin as pipe:
            while (request := self.requests.get()) is not None:
                pickle.dump(request, pipe)
                pipe.flush()

    def _read(self, log: IO[bytes]) -> None:
        assert self._popen.stdout
        with suppress(Exception), self._popen.stdout as pipe:
            while True:
                self._replies.put(pickle.load(pipe))
        self.end()
        with log:
            log.seek(0)
            self._replies.put((_ENDED, log.read()))


def _obituary(status: int | None, log: bytes) -> str:
    last_line = log.decode(errors="replace").strip().rpartition("\n")[2]
    cause = last_line or "It may have run out of memory."
    return f"The solver's process died, with exit status {status}. {cause}"


def _launch(log: IO[bytes]) -> "subprocess.Popen[bytes]":
    """Start the process in a group of its own, which the terminal's Ctrl-C does not reach."""
    python = Path(sys.executable)
    apart: dict[str, Any] = {"start_new_session": True}
    if sys.platform == "win32":
        apart = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
        if python.name.lower() == "pythonw.exe" and python.with_name("python.exe").exists():
            python = python.with_name("python.exe")  # only it can redirect its standard handles
    inherited = _without_working_folder(os.environ.get("PYTHONPATH", "").split(os.pathsep))
    program = [child_main.__file__, str(_HEARTBEAT_S), *_without_working_folder(sys.path)]
    as_here = {"PYTHONPATH": os.pathsep.join(inherited), "PYTHONOPTIMIZE": str(sys.flags.optimize)}
    return subprocess.Popen(
        [python, "-P", *program],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env=os.environ | _ONE_THREAD | as_here,
        **apart,
    )


def _without_working_folder(folders: Iterable[str]) -> list[str]:
    """The entries of a search path that exist and are not the working folder, by any name."""
    kept = []
    for folder in folders:
        with suppress(OSError):
            if not os.path.samefile(folder, os.curdir):
                kept.append(os.path.abspath(folder))
    return kept
