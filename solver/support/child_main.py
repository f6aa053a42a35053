"""The program that a `Child` runs: it answers calls until its parent's pipe closes.

It is started by its path and imports only the standard library, so it watches the parent before
any native library loads. Each message is a pickled pair: its kind, and a body pickled on its own.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
import types
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO

ITEM = "item"
VALUE = "value"
ERROR = "error"
HEARTBEAT = "heartbeat"

_LEAST_WORK_S = 1e-3  # of processor time: above the clocks' jitter, below a second of polling

_Send = Callable[[str, Any], None]


def serve(heartbeat_s: float, search_path: list[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    incoming, outgoing = _private_pipes()
    _import_as_the_parent_does(search_path)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    sending = threading.Lock()

    def send(kind: str, body: Any) -> None:
        message = pickle.dumps((kind, pickle.dumps(body)))
        with sending:
            outgoing.write(message)
            outgoing.flush()

    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    threading.Thread(target=_beat, args=(send, heartbeat_s), daemon=True).start()
    while True:
        _answer(requests.get(), send)


def _private_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Move the pipes off standard input and output.

    On Windows, loading a native library can hang while a thread reads descriptor 0. And whatever
    a library prints must stay out of the replies.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return pipes


def _import_as_the_parent_does(search_path: list[str]) -> None:
    """`skyslot` is the copy that this file belongs to, whatever else the path holds."""
    sys.path[:] = dict.fromkeys([*search_path, *sys.path])
    package = sys.modules["skyslot"] = types.ModuleType("skyslot")
    solver_folder = os.path.dirname(os.path.dirname(__file__))
    package.__path__ = [os.path.dirname(solver_folder)]


def _answer(request: bytes, send: _Send) -> None:
    try:
        function, arguments, streaming = pickle.loads(request)
        value = function(*arguments)
        while streaming:
            try:
                item = next(value)
            except StopIteration as end:
                value = end.value
                break
            send(ITEM, item)
        send(VALUE, value)
    except BaseException as error:
        send(ERROR, (f"{type(error).__name__}: {error}", traceback.format_exc()))


def _listen(incoming: BinaryIO, requests: queue.SimpleQueue[bytes]) -> None:
    """The pipe closes when the parent ends, however it ends."""
    try:
        while True:
            requests.put(pickle.load(incoming))
    finally:
        if sys.platform != "win32":
            with suppress(OSError):
                os.killpg(os.getpid(), signal.SIGKILL)
        os._exit(0)


def _beat(send: _Send, interval_s: float) -> None:
    """Beat only while other threads use the processor, so that a deadlock falls silent too."""
    reported_s = 0.0
    while True:
        time.sleep(interval_s)
        worked_s = time.process_time() - time.thread_time()
        if worked_s - reported_s > _LEAST_WORK_S:
            reported_s = worked_s
            send(HEARTBEAT, None)


if __name__ == "__main__":
    serve(float(sys.argv[1]), sys.argv[2:])
