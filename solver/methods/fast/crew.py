"""Threads that share a search. Results come back in order, so their number changes no plan."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from skyslot.solver.errors import CancelledError
from skyslot.solver.methods.fast.kernels.records import Flags
from skyslot.solver.methods.interface import Request

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_POLL_S = 0.02


class Crew:
    """A context manager. On cancelling, it sets the flag that the kernels watch."""

    def __init__(self, request: Request, stop: Flags) -> None:
        self._cancelled, self._stop = request.cancelled, stop
        self._pool = ThreadPoolExecutor(request.threads, "skyslot-search")

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, *_: object) -> None:
        self._stop[0] = True
        self._pool.shutdown(cancel_futures=True)

    def map(self, function: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Raises CancelledError, and so drops any answer that was cut short."""
        futures = [self._pool.submit(function, item) for item in items]
        while not self._cancelled():
            if not wait(futures, _POLL_S).not_done:
                return [future.result() for future in futures]
        raise CancelledError

    def run_all(self, functions: Iterable[Callable[[], Answer]]) -> list[Answer]:
        return self.map(lambda call: call(), functions)

    def run(self, function: Callable[[], Answer]) -> Answer:
        return self.run_all([function])[0]
