"""Solves in the background. Each is a run from its first feasible plan on."""

import time
from dataclasses import dataclass, field
from typing import Literal

from PySide6.QtCore import QObject, QTimer, Signal

from skyslot.app.document.document import Document
from skyslot.app.document.jobs import Job, Jobs
from skyslot.app.document.readiness import made_ready
from skyslot.app.document.runs import Entry, Runs
from skyslot.solver import Iterate, Options, Result, Run, Scenario, SkyslotError
from skyslot.solver.plan import Array
from skyslot.solver.result import Step

# Why a solve runs: the user asked, it follows an edit, or it improves the plan that followed.
Purpose = Literal["asked", "follow", "improve"]

_TITLES = {"asked": "Solving", "follow": "Re-planning", "improve": "Improving the plan"}
_SHOW_EVERY_MS = 80
_PROMPT_S = 0.5  # a re-plan that ends sooner shows neither its progress nor its unfinished plans


@dataclass(eq=False)
class Solve:
    """A solve in progress. Its thread writes `steps`, `latest` and `best`; views only read them."""

    scenario: Scenario
    options: Options
    purpose: Purpose = "asked"
    start: Result | None = None
    entry: Entry | None = None  # the run that holds its plans
    sketch: bool = False  # whether to end with the first feasible plan that the method proposes
    paths: Array | None = None  # the user's own, to be kept
    label: str = ""  # of its run, if not that of its options
    steps: tuple[Step, ...] = ()
    latest: Iterate | None = None
    best: Result | None = None
    job: Job = field(init=False)

    def __post_init__(self) -> None:
        self.job = Job(_TITLES[self.purpose], quiet_s=_PROMPT_S * (self.purpose == "follow"))

    @property
    def live(self) -> bool:
        return self.purpose != "asked"

    @property
    def overdue(self) -> bool:
        """Whether it has taken too long to be said to follow a drag."""
        return time.perf_counter() - self.job.began > _PROMPT_S

    @property
    def attempt(self) -> Iterate | None:
        """The latest plan of a solve that was asked for, until one is feasible."""
        latest = self.latest
        return None if self.live or latest is None or latest.feasible else latest

    def work(self, job: Job) -> Result | None:
        """None if following found no plan. Saying why takes long, and is left to improving."""
        run = Run(
            self.scenario, self.options, paths=self.paths, start=self.start, cancel=job.cancel
        )
        for count, iterate in enumerate(run):
            if iterate.feasible and (self.best is None or iterate.plan is not self.best.plan):
                self.best = made_ready(run.result())
            self.steps, self.latest = run.history, iterate
            job.report(iterate.progress, iterate.stage)
            carried_over = count == 0 and self.start is not None and iterate.plan is self.start.plan
            if self.sketch and iterate.feasible and not carried_over:
                return self.best
        return None if self.best is None and self.purpose == "follow" else made_ready(run.result())


class Solver(QObject):
    """Only the newest solve is heard from. Its iterates are sampled, never queued."""

    changed = Signal()  # `running`, `failure` or `options`
    advanced = Signal()  # `running` has new iterates
    ended = Signal(object)  # a Solve is over, with a plan or without, and was not abandoned

    def __init__(self, document: Document, runs: Runs, jobs: Jobs) -> None:
        super().__init__(document)
        self.options = Options()
        self.running: Solve | None = None
        self.failure: SkyslotError | None = None  # why the open scenario's last solve gave no plan
        self._document, self._runs, self._jobs = document, runs, jobs
        self._seen: Iterate | None = None
        self._listed: Result | None = None
        self._sampler = QTimer(self, interval=_SHOW_EVERY_MS)
        self._sampler.timeout.connect(self._sample)
        document.opened.connect(self.abandon)
        document.edited.connect(self._forget_failure)
        runs.changed.connect(self._forget_failure)
        runs.removed.connect(self._drop_with)

    def set_options(self, options: Options) -> None:
        self.options = options
        self.changed.emit()

    def solve(self) -> None:
        """Solve afresh, so that the plan is the one that the command line would give.

        As there, the rest of a mission starts from the old plan's tail.
        """
        cuts = self._document.cuts
        start = cuts[-1].tail if cuts else None
        self.begin(Solve(self._document.settled, self.options, start=start))

    def begin(self, solve: Solve) -> None:
        self.stop()
        solve.job.report(None, "Starting")
        self._set_state(solve)
        self._jobs.spawn(self._follow(solve))

    def stop(self) -> None:
        """End the solve soon, keeping its best feasible plan."""
        if self.running is not None:
            self.running.job.cancel.set()

    def abandon(self) -> None:
        """End the solve now. Its run stays as it was last shown."""
        self.stop()
        self._set_state(None)

    def _drop_with(self, entry: Entry) -> None:
        if self.running is not None and self.running.entry is entry:
            self.abandon()

    def _forget_failure(self) -> None:
        if self.failure is not None:
            self._set_state(None)

    async def _follow(self, solve: Solve) -> None:
        failure = None
        try:
            result = await self._jobs.run(solve.work, solve.job)
            if solve is self.running and result is not None:
                self._list(solve, result)
        except SkyslotError as error:
            failure = error if solve.scenario == self._document.settled else None
        finally:
            if heard := solve is self.running:
                self._set_state(None, failure)
        if heard:
            self.ended.emit(solve)

    def _list(self, solve: Solve, result: Result) -> None:
        """The first plan is brought into view. After that the user may look at other runs."""
        first, self._listed = self._listed is None, result
        if solve.entry is None:
            solve.entry = self._runs.add(result, solve.label, "live" if solve.live else "solve")
            self.advanced.emit()
        else:
            self._runs.revise(solve.entry, result, show=first)

    def _set_state(self, running: Solve | None, failure: SkyslotError | None = None) -> None:
        self.running, self.failure, self._seen, self._listed = running, failure, None, None
        if running is None:
            self._sampler.stop()
        else:
            self._sampler.start()
        self.changed.emit()

    def _sample(self) -> None:
        solve = self.running
        if solve is None or (solve.purpose == "follow" and not solve.overdue):
            return
        if (best := solve.best) is not None and best is not self._listed:
            self._list(solve, best)
        if solve.latest is not self._seen:
            self._seen = solve.latest
            self.advanced.emit()
