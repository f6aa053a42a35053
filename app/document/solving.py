"""Solves of the open scenario, in the background. Only the newest solve is ever heard from."""

from dataclasses import dataclass, field, replace

from PySide6.QtCore import QObject, QTimer, Signal

from skyslot.app.document.document import Document
from skyslot.app.document.jobs import Job, Jobs
from skyslot.app.document.runs import Runs
from skyslot.solver import Iterate, Options, Result, Run, Scenario, SkyslotError
from skyslot.solver.methods.fast import cache
from skyslot.solver.result import Step

_SHOW_EVERY_MS = 80
_REPLAN_AFTER_MS = 60  # lets a burst of nudges or undos finish first


@dataclass(eq=False)
class Solve:
    """A solve in progress. Its thread writes `steps` and `latest`; views only read them."""

    scenario: Scenario
    options: Options
    start: Result | None
    live: bool
    job: Job = field(default_factory=lambda: Job("Solving"))
    steps: tuple[Step, ...] = ()
    latest: Iterate | None = None

    def work(self, job: Job) -> Result:
        run = Run(self.scenario, self.options, start=self.start, cancel=job.cancel)
        for it in run:
            self.steps, self.latest = run.history, it
            job.report(it.progress, it.stage)
        result = run.result()
        _ = result.audit  # computed here, so that the GUI thread finds it ready
        return result


class Solver(QObject):
    """Iterates are sampled, never queued, so a quick solver cannot swamp the window."""

    changed = Signal()  # `running`, `failure`, `options` or `live`
    advanced = Signal()  # `running` has new iterates
    solved = Signal()  # a solve that the user asked for has added its run

    def __init__(self, document: Document, runs: Runs, jobs: Jobs) -> None:
        super().__init__(document)
        self.options = Options()
        self.live = False
        self.running: Solve | None = None
        self.failure: SkyslotError | None = None  # why the open scenario's last solve gave no plan
        self._document, self._runs, self._jobs = document, runs, jobs
        self._shown: Iterate | None = None
        self._sampler = QTimer(self, interval=_SHOW_EVERY_MS)
        self._sampler.timeout.connect(self._sample)
        self._replanner = QTimer(self, interval=_REPLAN_AFTER_MS, singleShot=True)
        self._replanner.timeout.connect(self._replan)
        document.opened.connect(self.abandon)
        document.edited.connect(self._after_edit)
        runs.changed.connect(self._forget_failure)

    def set_options(self, options: Options) -> None:
        self.options = options
        self.changed.emit()

    def set_live(self, on: bool) -> None:
        """Switch live re-planning on or off."""
        self.live = on
        self.changed.emit()
        if on and self.running is None:
            self._replan()

    def solve(self) -> None:
        """Solve afresh, so that the plan is the one that the command line would give."""
        self._begin(Solve(self._document.settled, self.options, None, live=False))

    def stop(self) -> None:
        """End the solve soon, keeping its best feasible plan."""
        if self.running is not None:
            self.running.job.cancel.set()

    def abandon(self) -> None:
        """End the solve, and drop whatever it finds."""
        self.stop()
        self._replanner.stop()
        self._set_state(None)

    def _after_edit(self) -> None:
        if self.live:
            self.abandon()
            self._replanner.start()
        else:
            self._forget_failure()

    def _forget_failure(self) -> None:
        if self.failure is not None:
            self._set_state(None)

    def _replan(self) -> None:
        if self.live and (self._runs.stale or self._runs.result is None):
            options = replace(self.options, method="fast", effort="quick")
            self._begin(
                Solve(self._document.settled, options, self._runs.result, True, Job("Re-planning"))
            )

    def _begin(self, solve: Solve) -> None:
        self.abandon()
        compiling = solve.options.method == "fast" and not cache.is_ready()
        solve.job.report(
            None, "Compiling the planner (first run only)" if compiling else "Starting"
        )
        self._set_state(solve)
        self._jobs.spawn(self._follow(solve))

    async def _follow(self, solve: Solve) -> None:
        failure = None
        try:
            result = await self._jobs.run(solve.work, solve.job)
            if solve is self.running:
                self._runs.add(result, live=solve.live)
                if not solve.live:
                    self.solved.emit()
        except SkyslotError as error:
            failure = error if solve.scenario == self._document.settled else None
        finally:
            if solve is self.running:
                self._set_state(None, failure)

    def _set_state(self, running: Solve | None, failure: SkyslotError | None = None) -> None:
        self.running, self.failure, self._shown = running, failure, None
        if running is None:
            self._sampler.stop()
        else:
            self._sampler.start()
        self.changed.emit()

    def _sample(self) -> None:
        if self.running is not None and self.running.latest is not self._shown:
            self._shown = self.running.latest
            self.advanced.emit()
