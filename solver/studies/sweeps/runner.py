"""Solving the points of sweeps, in parallel, with each as good as its donors.

Every point is first solved on its own, so all can run at once. When its donors are final and one
of them has the higher objective, it is solved again from that donor's plan. No step depends on the
order in which workers answer, so the outcomes are the same for any pool, resumed or not.
"""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from graphlib import TopologicalSorter

from skyslot.solver.errors import CancelledError
from skyslot.solver.files.result_file import load_result
from skyslot.solver.result import Result
from skyslot.solver.studies.sweeps.assignment import Assignment, failure
from skyslot.solver.studies.sweeps.grid import Sweep, SweepPoint
from skyslot.solver.studies.sweeps.outcome import FAILED, Outcome
from skyslot.solver.studies.sweeps.pools import Pool
from skyslot.solver.studies.sweeps.store import Store

_POLL_S = 0.05

_Solve = tuple[SweepPoint, str]  # a point, and the file of the result to start from ("" for none)


class Runner:
    """Iterate over it for each point with its final outcome. Raises CancelledError if stopped."""

    def __init__(
        self, sweeps: Sequence[Sweep], store: Store, pool: Pool, cancel: threading.Event
    ) -> None:
        self._store = store
        self._pool = pool
        self._cancel = cancel
        self._donors: dict[SweepPoint, list[SweepPoint]] = {}
        for sweep in sweeps:
            for place, point in sweep.seeded.items():
                self._donors.setdefault(point, []).extend(sweep.donors(*place))
        self._order = TopologicalSorter(self._donors)
        order = TopologicalSorter(self._donors).static_order()
        self._queue: deque[_Solve] = deque((point, "") for point in order)
        self._running: dict[Future[Result | Outcome], _Solve] = {}
        self._unblocked: set[SweepPoint] = set()  # points whose donors are all final
        self._alone: dict[SweepPoint, Outcome] = {}
        self._bequest: dict[SweepPoint, Outcome] = {}  # the best of a final point and its donors

    def __len__(self) -> int:
        return len(self._donors)

    def __iter__(self) -> Iterator[tuple[SweepPoint, Outcome]]:
        self._order.prepare()
        while self._order.is_active():
            if self._cancel.is_set():
                raise CancelledError("Stopped. Finished points are kept for the next run.")
            for (point, start), outcome in self._advance():
                if start:
                    alone = self._alone[point]
                    # A lesser plan is not shown in place of a second solve that broke.
                    keep_first = alone.rank > outcome.rank and outcome.status != FAILED
                    yield self._finish(point, alone if keep_first else outcome)
                else:
                    self._alone[point] = outcome
                yield from self._review([] if start else [point])

    def _advance(self) -> Iterator[tuple[_Solve, Outcome]]:
        """Take up one more solve if there is room, or else wait briefly for answers."""
        if self._queue and len(self._running) < self._pool.width:
            point, start = solve = self._queue.popleft()
            if (found := self._store.find(point, start)) is not None:
                yield solve, found
                return
            donor = load_result(self._store.folder / start) if start else None
            assignment = Assignment(point, donor, plug_ins=self._store.plug_ins(point))
            self._running[self._pool.submit(assignment)] = solve
            return
        wait(self._running, _POLL_S, FIRST_COMPLETED)
        for future in [future for future in self._running if future.done()]:
            solve = self._running.pop(future)
            yield solve, self._store.keep(*solve, _answer(future))

    def _review(self, solved: list[SweepPoint]) -> Iterator[tuple[SweepPoint, Outcome]]:
        """Finish each point that its donors do not beat, and queue the others again."""
        due = [point for point in solved if point in self._unblocked]
        while True:
            for point in self._order.get_ready():
                self._unblocked.add(point)
                if point in self._alone:
                    due.append(point)
            if not due:
                return
            point = due.pop()
            best = self._best(point, self._alone[point])
            if best is self._alone[point]:
                yield self._finish(point, best)
            else:
                self._queue.appendleft((point, best.file))

    def _finish(self, point: SweepPoint, outcome: Outcome) -> tuple[SweepPoint, Outcome]:
        self._bequest[point] = self._best(point, outcome)
        self._order.done(point)
        return point, outcome

    def _best(self, point: SweepPoint, own: Outcome) -> Outcome:
        rivals = [own, *(self._bequest[donor] for donor in self._donors[point])]
        return max(rivals, key=lambda outcome: outcome.rank)


def _answer(future: Future[Result | Outcome]) -> Result | Outcome:
    try:
        return future.result()
    except Exception as error:
        return failure(error)
