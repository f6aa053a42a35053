"""The algorithm in a child process.

Importing cvxpy and setting up a large cone problem both hold the interpreter's lock for long
enough to freeze a window, and a process can be stopped at any instant. It is a plain subprocess:
multiprocessing would import the user's script again, and refuses to start from a pool's worker.
"""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import IO, Any

from skyslot.solver.methods.interface import Proposal, Proposals
from skyslot.solver.options import Options
from skyslot.solver.scenario.tables import Scenario

_POLL_S = 0.02
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_BOOT = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from skyslot.solver.methods.paper.process import serve; serve()"
)


def solve_in_child(
    scenario: Scenario, options: Options, cancelled: Callable[[], bool]
) -> Proposals:
    """Relay the child's proposals and its status. If it dies part way, the solve has stalled."""
    with (
        tempfile.TemporaryFile() as log,
        ThreadPoolExecutor(1, "paper-method") as reader,
        _child(log) as (requests, replies),
    ):
        reader.submit(_send, requests, sys.path, (scenario, options))
        started = False
        while True:
            reply = reader.submit(pickle.load, replies)
            while not wait([reply], _POLL_S).done:
                if cancelled():
                    return "cancelled"
            if reply.exception() is not None:
                if not started:
                    raise RuntimeError(_last_words(log))
                logging.getLogger("skyslot").warning(_last_words(log))
                return "stalled"
            if not isinstance(message := reply.result(), Proposal):
                return message
            started = True
            yield message


def serve() -> None:
    """The child's side: read one request, then send each proposal and last the status."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must stay out of the replies
    scenario, options = pickle.load(sys.stdin.buffer)
    from skyslot.solver.methods.paper.alternation import alternate

    threading.Thread(target=_exit_with_parent, daemon=True).start()
    proposals = alternate(scenario, options)
    try:
        while True:
            _send(replies, next(proposals))
    except StopIteration as end:
        _send(replies, end.value)


@contextmanager
def _child(log: IO[bytes]) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
    # In a group of its own, so that Ctrl-C reaches only the parent, which decides what to keep.
    child = subprocess.Popen(
        [sys.executable, "-P", "-c", _BOOT],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        env=os.environ | _ONE_THREAD,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    assert child.stdin is not None and child.stdout is not None
    try:
        yield child.stdin, child.stdout
    finally:
        child.kill()
        child.wait()
        child.stdout.close()
        with suppress(OSError):
            child.stdin.close()


def _last_words(log: IO[bytes]) -> str:
    log.seek(0)
    line = log.read().decode(errors="replace").strip().rpartition("\n")[2]
    return f"The solver's process ended early. {line or 'It may have run out of memory.'}"


def _send(pipe: IO[bytes], *messages: Any) -> None:
    for message in messages:
        pickle.dump(message, pipe)
    pipe.flush()


def _exit_with_parent() -> None:
    """The pipe closes when the parent ends, however it ends."""
    os.read(0, 1)
    os._exit(0)
