"""Live re-planning: quick solves follow an edit or a drag, and a full one improves on the last.

An edit only marks a re-plan as pending. The transitions are all in two methods: `_advance` acts on
a pending re-plan, and `_on_solve_ended` on the end of a solve.

    State                  A re-plan is pending               Its solve ends
    OFF                    (none ever is)
    IDLE, IMPROVING        to SKETCHING during a drag, and    to IDLE
                           otherwise to FOLLOWING
    SKETCHING              the sketch is left to finish       a re-plan is pending again
    FOLLOWING              the solve may be stopped early     to IMPROVING; in a drag, to IDLE
    WAITING_FOR_USER       it stays pending                   to IDLE

Outside a drag, a listed run that fits the scenario is shown in place of any quick solve. During
a drag of a large plan, the re-plan stays pending until the release.
"""

import time
from dataclasses import dataclass, replace
from enum import Enum, auto

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from skyslot.app.document.document import Document
from skyslot.app.document.runs import Entry, Runs
from skyslot.app.document.solving import Purpose, Solve, Solver
from skyslot.solver import Result, Scenario
from skyslot.solver.plan import flown_points

_PACE_S = 0.14  # between the starts of two quick solves: more plans would only cost frames
_EFFORTS = {"follow": "quick", "improve": "normal"}


class State(Enum):
    """What the re-planner is doing."""

    OFF = auto()
    IDLE = auto()
    SKETCHING = auto()  # a quick solve runs, and will end at its first feasible plan
    FOLLOWING = auto()  # a whole quick solve runs
    IMPROVING = auto()  # a normal solve runs, from the quick one's plan
    WAITING_FOR_USER = auto()  # a solve that the user asked for runs


@dataclass
class _EditInProgress:
    """What the quick solves of one edit or drag share."""

    draft: Entry | None = None  # the run that holds their plans
    shown_before: Entry | None = None  # the run that was shown when the edit began
    sketch_start: Result | None = None  # the last whole solve's result: a chain of sketches drifts


class Replanner(QObject):
    """It waits for a solve that the user asked for, and never changes such a solve's run."""

    switched = Signal()
    holding_back = Signal()  # a drag of a large plan goes on, and its re-plan waits for the release

    def __init__(self, document: Document, runs: Runs, solver: Solver) -> None:
        super().__init__(document)
        self.on = True
        self._document = document
        self._runs = runs
        self._solver = solver
        self._scenario = document.scenario  # as last heard of
        self._pending = False  # whether the scenario needs a solve that has not begun
        self._edit = _EditInProgress()
        self._sketched: Scenario | None = None  # what the last solve was for, if it was a sketch
        self._quick_solve_began_s = 0.0
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._advance)
        document.opened.connect(self._reset)
        document.changed.connect(self._on_scenario_changed)
        document.edited.connect(self._request)
        solver.ended.connect(self._on_solve_ended)

    @property
    def state(self) -> State:
        """It is read from the solver, since the user too can start and stop solves."""
        solve = self._solver.running
        if not self.on:
            return State.OFF
        if solve is None:
            return State.IDLE
        if not solve.live:
            return State.WAITING_FOR_USER
        if solve.purpose == "improve":
            return State.IMPROVING
        return State.SKETCHING if solve.sketch else State.FOLLOWING

    @property
    def waiting(self) -> bool:
        """Whether a solve may be about to begin."""
        return self._timer.isActive()

    def switch(self, on: bool) -> None:
        """Turning it on plans the open scenario. Turning it off abandons any re-plan."""
        self.on = on
        self.switched.emit()
        if on:
            self._request()
            return
        self._reset()
        if self._solver.running is not None and self._solver.running.live:
            self._solver.abandon()

    def improve_rest(self, entry: Entry) -> None:
        """Improve a plan's tail, with its own scheme and any given paths, even while off."""
        self._reset()
        tail = entry.result
        options = replace(tail.options, method="fast", effort=_EFFORTS["improve"])
        paths = flown_points(tail.scenario, tail.plan) if tail.paths_given else None
        self._solver.begin(Solve(tail.scenario, options, "improve", tail, entry, paths=paths))

    def _reset(self) -> None:
        self._scenario = self._document.scenario
        self._pending = False
        self._edit = _EditInProgress()
        self._timer.stop()

    def _on_scenario_changed(self) -> None:
        before = self._scenario
        self._scenario = self._document.scenario
        if self.state is State.OFF or self._scenario is before:
            return
        shown = self._runs.result
        was_up_to_date = shown is not None and shown.scenario == before
        if was_up_to_date and self.state is not State.WAITING_FOR_USER:
            self._runs.start_grace_period()
        self._request()

    def _request(self) -> None:
        """Re-plan soon, but not at once: whoever made the edit may go on to supply its result."""
        self._pending = self.on
        if self.on:
            self._timer.start(0)

    def _advance(self) -> None:
        """Act on a pending re-plan, if the state allows it."""
        if not self._pending or self._document.proposed:
            return
        solve = self._solver.running
        match self.state:
            case State.IDLE if self._waits_for_release():
                self.holding_back.emit()
            case State.IMPROVING if self._waits_for_release():
                self._solver.abandon()
            case State.IDLE | State.IMPROVING:
                if not self._reuse_a_run():
                    self._follow_at_pace()
            case State.SKETCHING | State.FOLLOWING:
                assert solve is not None
                if solve.scenario != self._document.scenario and not self._reuse_a_run():
                    self._wait_for_outdated(solve)

    def _waits_for_release(self) -> bool:
        """A large plan takes seconds, so a sketch would only cost frames and delay the next one."""
        shown = self._runs.result
        return self._document.dragging and shown is not None and shown.plan.is_large()

    def _on_solve_ended(self, solve: Solve) -> None:
        stopped = solve.job.cancel.is_set()
        self._note_outcome(solve, stopped)
        if solve.sketch and not stopped:
            self._pending = True  # a whole solve must follow it
        if solve.sketch or solve.scenario != self._document.scenario:
            self._advance()
            return
        self._pending = False
        if solve.purpose != "follow" or stopped or self._document.dragging:
            return
        if solve.best is not None and solve.entry is not None:
            self._finish_edit(solve.entry)
        elif self._solver.failure is None:
            self._begin("improve", solve.entry)  # it may find a plan, or else will say why not

    def _note_outcome(self, solve: Solve, stopped: bool) -> None:
        was_quick = solve.purpose == "follow"
        self._edit.draft = solve.entry if was_quick else None
        if solve.entry is not None and not (solve.sketch or stopped):
            self._edit.sketch_start = solve.entry.result
        if was_quick and solve.best is not None and not solve.overdue:
            self._runs.start_grace_period()
        elif self._solver.failure is not None:
            self._runs.end_grace_period()

    def _wait_for_outdated(self, solve: Solve) -> None:
        """An edit has overtaken a quick solve. Stopping it takes the plan that it has so far.

        Cutting every solve short would give a large scenario no plan at all during a drag.
        """
        gives_way = self.state is State.FOLLOWING if self._document.dragging else solve.overdue
        if gives_way:
            self._solver.stop()
        self._timer.start(round(1e3 * _PACE_S))

    def _follow_at_pace(self) -> None:
        """A moving pointer gets sketches, which take a fifth of the time. One at rest gets more."""
        early_s = self._quick_solve_began_s + _PACE_S - time.perf_counter()
        if early_s > 0:
            self._timer.start(round(1e3 * early_s) + 1)
            return
        runs = self._runs
        draft = self._edit.draft
        if draft not in runs.entries or not draft.replaceable:
            self._edit = _EditInProgress(shown_before=runs.current, sketch_start=runs.result)
        self._quick_solve_began_s = time.perf_counter()
        pointer_is_moving = self._document.dragging and self._sketched != self._scenario
        self._begin("follow", self._edit.draft, sketch=pointer_is_moving)

    def _begin(self, purpose: Purpose, entry: Entry | None, sketch: bool = False) -> None:
        self._pending = False
        self._sketched = self._scenario if sketch else None
        options = replace(self._solver.options, method="fast", effort=_EFFORTS[purpose])
        start = self._runs.result
        if sketch and self._edit.sketch_start is not None:
            start = self._edit.sketch_start
        self._solver.begin(Solve(self._scenario, options, purpose, start, entry, sketch))

    def _reuse_a_run(self) -> bool:
        """End the edit on a run that fits, if there is one, as after an undo or a dropped drag."""
        if self._document.dragging:
            return False
        runs = self._runs
        for entry in (runs.current, self._edit.shown_before, *reversed(runs.entries)):
            if entry in runs.entries and entry.result.scenario == self._document.scenario:
                self._finish_edit(entry)
                return True
        return False

    def _finish_edit(self, entry: Entry) -> None:
        """Make this the one run of the edit that has ended, and improve it if that is needed."""
        runs = self._runs
        solve = self._solver.running
        draft = solve.entry if solve is not None and solve.purpose == "follow" else self._edit.draft
        self._pending = False
        self._edit.draft = None
        self._solver.abandon()
        if entry is not runs.current:
            runs.show(entry)
        # A finished edit replaces the re-plan before it; an abandoned one leaves no run.
        replaced = runs.listed_before(entry) if entry is draft else draft
        if replaced in runs.entries and replaced.replaceable:
            runs.remove(replaced)
        result = entry.result
        unfinished = result.options.effort == _EFFORTS["follow"] or result.status == "cancelled"
        if entry.origin == "live" and unfinished:
            self._begin("improve", entry)
