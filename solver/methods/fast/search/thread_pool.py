"""Threads that share a search. Results come back in order, so their number changes no plan."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import Any, TypeVar

from skyslot.solver.errors import CancelledError
from skyslot.solver.methods.fast.workspace import Workspace
from skyslot.solver.methods.interface import Request

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_POLL_S = 0.02


class ThreadPool:
    """A context manager. On leaving, it sets the flag that the kernels watch."""

    def __init__(self, request: Request, workspace: Workspace) -> None:
        self._cancelled = request.cancelled
        self._stop = workspace.stop
        # A job waits for its sections, so they have threads of their own.
        self._sections = ThreadPoolExecutor(request.threads, "skyslot-search")
        workspace.run_sections = self._sections.map
        self._pool = ThreadPoolExecutor(request.threads, "skyslot-search")

    def __enter__(self) -> "ThreadPool":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop[0] = True
        self._pool.shutdown(cancel_futures=True)
        self._sections.shutdown()

    def run_all(self, functions: Iterable[Callable[[], Answer]]) -> list[Answer]:
        """Raises CancelledError, and so drops any answer that was cut short."""
        futures = [self._pool.submit(function) for function in functions]
        while not self._cancelled():
            if not wait(futures, _POLL_S).not_done:
                return [future.result() for future in futures]
        raise CancelledError

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        return self.run_all(partial(function, item) for item in items)

    def run(self, function: Callable[..., Answer], *arguments: Any, **keywords: Any) -> Answer:
        return self.run_all([partial(function, *arguments, **keywords)])[0]
