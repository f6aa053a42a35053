"""Where a sweep's solves run: in processes on this machine, or on a Dask cluster."""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

from skyslot.solver.errors import ChildError, InputError
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.result import Result
from skyslot.solver.studies.sweeps.assignment import Assignment, perform
from skyslot.solver.studies.sweeps.outcome import FAILED, Outcome
from skyslot.solver.support.child import Child

MAX_JOBS = 256

_CONNECT_TIMEOUT_S = 10


class Pool(Protocol):
    """`width` is the number of assignments to keep submitted at once."""

    width: int
    description: str

    def submit(self, assignment: Assignment) -> Future[Result | Outcome]: ...

    def close(self) -> None:
        """Abandon what is still running."""


def open_pool(jobs: int | None = None, scheduler: str | None = None) -> Pool:
    """A cluster if its scheduler is named, else `jobs` local processes (default: all cores)."""
    if scheduler is not None:
        if jobs is not None:
            raise InputError("Give jobs or a scheduler, not both: a cluster has its own workers.")
        return ClusterPool(scheduler)
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"The number of jobs must be from 1 to {MAX_JOBS}, not {jobs}.")
    return LocalPool(jobs or local_cores())


def local_cores() -> int:
    """The number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalPool:
    """Worker processes, started on demand, each minded by a thread.

    Unlike ProcessPoolExecutor, it loses only one assignment when a worker dies, stops in mid-solve,
    and keeps the terminal's Ctrl-C from the workers.
    """

    def __init__(self, jobs: int) -> None:
        self.width = jobs
        self.description = f"{jobs} local process{'es' if jobs > 1 else ''}"
        self._threads = ThreadPoolExecutor(jobs, "skyslot-sweep")
        self._closed = False
        self._workers = [Child() for _ in range(jobs)]
        self._idle = list(self._workers)  # a stack, so that a started worker is used first

    def submit(self, assignment: Assignment) -> Future[Result | Outcome]:
        return self._threads.submit(self._perform, assignment)

    def close(self) -> None:
        self._closed = True
        for worker in self._workers:
            worker.close()
        self._threads.shutdown(cancel_futures=True)

    def _perform(self, assignment: Assignment) -> Result | Outcome:
        """An assignment whose worker dies gets one more try, in a new process."""
        if assignment.point.options.method != "paper":  # compile once, not once in each worker
            prepare(assignment.point.scenario, lambda: self._closed)
        worker = self._idle.pop()
        try:
            with suppress(ChildError):
                return worker.call(perform, assignment)
            return worker.call(perform, assignment)
        except ChildError as error:
            return Outcome(FAILED, message=str(error))
        finally:
            self._idle.append(worker)


class ClusterPool:
    """A Dask cluster. Its scheduler runs a lost worker's assignments again elsewhere."""

    width = 1024  # the scheduler does the queueing, and an adaptive cluster grows to suit

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('A scheduler needs Dask: pip install "skyslot[cluster]".') from None
        if not address.strip():
            raise InputError("The scheduler's address is empty; it looks like tcp://HOST:8786.")
        try:
            self._client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self.description = (
            f"the Dask cluster at {address} (workers: {len(self._client.nthreads())})"
        )

    def submit(self, assignment: Assignment) -> Future[Result | Outcome]:
        if self._client.status != "running":
            raise InputError("The Dask scheduler was lost. Run the sweep again to resume it.")
        return self._executor.submit(perform, assignment)

    def close(self) -> None:
        self._client.close()
