"""Live re-planning: quick solves follow an edit or a drag, and a full one improves on the last."""

import time
from dataclasses import replace

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from skyslot.app.document.document import Document
from skyslot.app.document.runs import Entry, Runs
from skyslot.app.document.solving import Purpose, Solve, Solver
from skyslot.solver import Result, Scenario

_PACE_S = 0.14  # between the starts of two quick solves: more plans would only cost frames
_EFFORTS = {"follow": "quick", "improve": "normal"}


class Replanner(QObject):
    """It waits for a solve that the user asked for, and never changes such a solve's run."""

    switched = Signal()

    def __init__(self, document: Document, runs: Runs, solver: Solver) -> None:
        super().__init__(document)
        self.on = True
        self._document, self._runs, self._solver = document, runs, solver
        self._scenario = document.scenario  # as last heard of
        self._due = False  # whether the scenario has changed since a solve last began
        self._draft: Entry | None = None  # the run of the edit in progress
        self._before: Entry | None = None  # the run that was shown when that edit began
        self._sketched: Scenario | None = None  # what the last solve was for, if it was a sketch
        self._anchor: Result | None = None  # what sketches start from: a chain of them drifts
        self._began = 0.0
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        document.opened.connect(self._reset)
        document.changed.connect(self._note_change)
        document.edited.connect(self._request)
        solver.ended.connect(self._after)

    @property
    def waiting(self) -> bool:
        """Whether a solve may be about to begin."""
        return self._timer.isActive()

    def switch(self, on: bool) -> None:
        self.on = on
        self.switched.emit()
        if on:
            self._request()
            return
        self._reset()
        if self._solver.running is not None and self._solver.running.live:
            self._solver.abandon()

    def _reset(self) -> None:
        self._scenario, self._due = self._document.scenario, False
        self._draft = self._before = self._anchor = None
        self._timer.stop()

    def _note_change(self) -> None:
        before, self._scenario = self._scenario, self._document.scenario
        if self.on and self._scenario is not before:
            result, solve = self._runs.result, self._solver.running
            if result is not None and result.scenario == before and (solve is None or solve.live):
                self._runs.excuse()
            self._request()

    def _request(self) -> None:
        """Not at once: whoever made the edit may go on to supply its result."""
        self._due = self.on
        if self.on:
            self._timer.start(0)

    def _advance(self) -> None:
        document, solve = self._document, self._solver.running
        if not self._due or (solve is not None and not solve.live):
            return
        dragging = document.scenario is not document.settled
        following = solve if solve is not None and solve.purpose == "follow" else None
        if following is not None and following.scenario == document.scenario:
            return
        if not dragging and (entry := self._run_that_fits()) is not None:
            self._settle_on(entry)
        elif following is not None:
            if _gives_way(following, dragging):
                self._solver.stop()
            self._timer.start(round(1e3 * _PACE_S))
        elif (early_s := self._began + _PACE_S - time.perf_counter()) > 0:
            self._timer.start(round(1e3 * early_s) + 1)
        else:
            self._follow(dragging)

    def _follow(self, dragging: bool) -> None:
        """A moving pointer gets sketches, which take a fifth of the time. One at rest gets more."""
        if self._draft not in self._runs.entries or not self._draft.replaceable:
            self._draft, self._before, self._anchor = None, self._runs.current, self._runs.result
        self._began = time.perf_counter()
        self._begin("follow", self._draft, dragging and self._sketched != self._scenario)

    def _begin(self, purpose: Purpose, entry: Entry | None, sketch: bool = False) -> None:
        self._due, self._sketched = False, self._scenario if sketch else None
        options = replace(self._solver.options, method="fast", effort=_EFFORTS[purpose])
        start = self._anchor if sketch and self._anchor else self._runs.result
        self._solver.begin(Solve(self._scenario, options, purpose, start, entry, sketch))

    def _after(self, solve: Solve) -> None:
        document, stopped = self._document, solve.job.cancel.is_set()
        self._draft = solve.entry if solve.purpose == "follow" else None
        if solve.entry is not None and not (solve.sketch or stopped):
            self._anchor = solve.entry.result
        if solve.purpose == "follow" and solve.best is not None and not solve.overdue:
            self._runs.excuse()
        elif self._solver.failure is not None:
            self._runs.end_excuse()
        if solve.scenario != document.scenario or solve.sketch:
            self._due |= solve.sketch and not stopped
            self._advance()
            return
        self._due = False
        if solve.purpose != "follow" or stopped or document.scenario is not document.settled:
            return
        if solve.best is not None and solve.entry is not None:
            self._settle_on(solve.entry)
        elif self._solver.failure is None:
            self._begin("improve", solve.entry)

    def _run_that_fits(self) -> Entry | None:
        """After an undo or an abandoned drag there is often one, and no need to solve."""
        runs = self._runs
        for entry in (runs.current, self._before, *reversed(runs.entries)):
            if entry in runs.entries and entry.result.scenario == self._document.scenario:
                return entry
        return None

    def _settle_on(self, entry: Entry) -> None:
        """Make this the one run of the edit that has ended."""
        runs, solve = self._runs, self._solver.running
        draft = solve.entry if solve is not None and solve.purpose == "follow" else self._draft
        self._due, self._draft = False, None
        self._solver.abandon()
        if entry is not runs.current:
            runs.show(entry)
        # A finished edit replaces the re-plan before it; an abandoned one leaves no run.
        replaced = runs.entries[: runs.entries.index(entry)][-1:] if entry is draft else [draft]
        for other in replaced:
            if other in runs.entries and other.replaceable:
                runs.remove(other)
        result = entry.result
        unfinished = result.options.effort == _EFFORTS["follow"] or result.status == "cancelled"
        if entry.origin == "live" and unfinished:
            self._begin("improve", entry)


def _gives_way(solve: Solve, dragging: bool) -> bool:
    """Whether to end a quick solve that an edit has overtaken, and take the plan that it has.

    Cutting every solve short would give a large scenario no plan at all during a drag.
    """
    return not solve.sketch if dragging else solve.overdue
