"""The models behind one window. Data flows edit → scenario → solver → result → views."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QObject, QTimer, Signal

from skyslot.app import palette
from skyslot.app.document.clock import Clock
from skyslot.app.document.document import Document
from skyslot.app.document.edits import blank
from skyslot.app.document.jobs import Jobs, Latest
from skyslot.app.document.replanning import Replanner
from skyslot.app.document.runs import Runs
from skyslot.app.document.selection import Selection
from skyslot.app.document.solving import Solve, Solver
from skyslot.solver import InputError, Scenario
from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.model.checks import Problem

_DELETED_COLOUR = "#8C8C8C"
_DRAG_CHECK_MS = 120  # checking a city at every step of a drag would cost a third of the frames


class Session(QObject):
    """Views are given a session, and know nothing of one another."""

    checked = Signal()  # `problems` changed
    refused = Signal(str)  # why an edit was not made

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.document = Document(blank(), self)
        self.selection = Selection(self.document)
        self.runs = Runs(self.document)
        self.clock = Clock(self.runs)
        self.solver = Solver(self.document, self.runs, self.jobs)
        self.replanner = Replanner(self.document, self.runs, self.solver)
        self.problems: list[Problem] = []
        # Routing round many zones can take longer than a frame.
        self._checker = Latest(self.jobs, self._set_problems)
        self._drag_check = QTimer(self, interval=_DRAG_CHECK_MS, singleShot=True)
        self._drag_check.timeout.connect(self._check)
        self.document.changed.connect(self._check_soon)
        self.document.edited.connect(self._check_if_waiting)
        self.replanner.holding_back.connect(self._pause_playback)
        self.solver.changed.connect(self._yield_to_solver)
        self.solver.ended.connect(self._play_result)

    @contextmanager
    def editing(self) -> Iterator[None]:
        """Around an edit that may be refused, so that the user hears why."""
        try:
            yield
        except InputError as error:
            self.refused.emit(str(error))

    def play_from_start(self) -> None:
        self.clock.seek(0)
        self.clock.play()

    def colours(self, scenario: Scenario, table: str) -> list[str]:
        """The colours of an earlier scenario's UAVs or BSs: those that they have now."""
        colour = palette.uav_colour if table == "uavs" else palette.station_colour
        then = [item.name for item in getattr(scenario, table)]
        now = [item.name for item in getattr(self.document.scenario, table)]
        rows_now = {name: row for row, name in enumerate(now)}
        names_then = set(then)
        colours = []
        for row, name in enumerate(then):
            renamed = len(then) == len(now) and now[row] not in names_then
            if name in rows_now or renamed:
                colours.append(colour(rows_now.get(name, row)))
            else:
                colours.append(_DELETED_COLOUR)
        return colours

    def _pause_playback(self) -> None:
        """Painting an out-of-date plan would take the processor from the new one."""
        if self.clock.playing:
            self.clock.pause()

    def _check_soon(self) -> None:
        if not self.document.dragging:
            self._check()
        elif not self._drag_check.isActive():
            self._drag_check.start()

    def _check_if_waiting(self) -> None:
        if self._drag_check.isActive():
            self._check()

    def _check(self) -> None:
        self._drag_check.stop()
        scenario = self.document.scenario
        self._checker.request(lambda _: find_problems(scenario))

    def _set_problems(self, problems: list[Problem]) -> None:
        if problems != self.problems:
            self.problems = problems
            self.checked.emit()

    def _yield_to_solver(self) -> None:
        """Playing would only slow a solve that the user is waiting for."""
        if self.solver.running is not None and not self.solver.running.live:
            self.clock.pause()

    def _play_result(self, solve: Solve) -> None:
        if not solve.live and solve.entry is not None and solve.entry is self.runs.current:
            self.play_from_start()
