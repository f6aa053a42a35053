"""A solve as a stream of iterates. The guarantees on results are kept here, for every method."""

import importlib
import os
import threading
import time
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from skyslot.solver.diagnosis.before_solving import find_problems, refuse_impossible
from skyslot.solver.diagnosis.no_plan import explain_failure
from skyslot.solver.diagnosis.unreliable import explain_unreliable
from skyslot.solver.errors import CancelledError, NoPlanError, SkyslotError
from skyslot.solver.methods.interface import Proposal, Proposals, Request
from skyslot.solver.model.audit import Audit, audit
from skyslot.solver.model.metrics import evaluate
from skyslot.solver.model.path_faults import legal_points
from skyslot.solver.options import Options
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.plug_ins import provenances
from skyslot.solver.result import Iterate, Result, Status, Step
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.trials.report import Report
from skyslot.solver.under_errors import MarginSearch

# Imported on first use: each takes a second or so to load.
_METHODS = {
    "fast": "skyslot.solver.methods.fast.planner",
    "paper": "skyslot.solver.methods.paper.algorithm",
}
_PLUG_IN = "skyslot.solver.methods.plugged_in"

Paths = ArrayLike | Plan | Result


class BaseRun:
    """All of `solving.Run` but reading files. Iterate over it, then call `result()`.

    `start` is an earlier result to begin from; if its plan is feasible here, the new result is
    no worse. `cancel` may be set from any thread. `threads` changes the speed, never the plan.
    `paths` are kept exactly, and the rest is optimised; illegal ones raise InputError.
    """

    def __init__(
        self,
        scenario: Scenario,
        options: Options | None = None,
        *,
        paths: Paths | None = None,
        start: Result | None = None,
        cancel: threading.Event | None = None,
        threads: int | None = None,
    ) -> None:
        self._cancel = cancel or threading.Event()
        options = options or Options()
        self._request = Request(
            scenario,
            options,
            start,
            self._cancel.is_set,
            threads or os.cpu_count() or 1,
            paths=None if paths is None else legal_paths(scenario, paths, options),
        )
        self._plug_ins = provenances(scenario, options)
        self._status: Status | None = None
        self._history: list[Step] = []
        self._best: Proposal | None = None
        self._latest: Plan | None = None
        self._misses: list[Audit] = []
        self._under_errors: MarginSearch | None = None
        self._begun = False

    @property
    def history(self) -> tuple[Step, ...]:
        """The result's history so far. An iterate that only reports progress adds no step."""
        return tuple(self._history)

    def cancel(self) -> None:
        """Stop soon, keeping the best feasible plan so far."""
        self._cancel.set()

    def __iter__(self) -> Iterator[Iterate]:
        if self._begun:
            raise SkyslotError(
                "A Run can be iterated only once. Call its result(), or make a new Run; "
                "start= carries on from a result."
            )
        self._begun = True
        return self._iterates()

    def _iterates(self) -> Iterator[Iterate]:
        began = time.perf_counter()
        with closing(self._proposals()) as proposals:
            while not self._cancel.is_set():
                try:
                    proposal = next(proposals)
                except StopIteration as end:
                    self._status = None if self._cancel.is_set() else end.value
                    return
                if proposal.plan.is_finite():
                    yield self._judge(proposal, began)

    def result(self) -> Result:
        """The best feasible plan so far.

        Raises:
            NoPlanError: The solve has ended, and found none.
            CancelledError: It was stopped, or has not got so far yet.
        """
        if self._best is None:
            if self._status is None:
                raise CancelledError("Stopped before any feasible plan was found.")
            raise self._failure()
        if self._under_errors is not None and self._status and not self._best.confirmation:
            raise explain_unreliable(self._request, self._under_errors.reports, _missed_flights)
        result = Result(
            scenario=self._request.scenario,
            options=self._request.options,
            status=self._status or "cancelled",
            plan=self._best.plan,
            history=self.history,
            price_of_sensing=self._best.price_of_sensing,
            paths_given=self._request.paths is not None,
            plug_ins=self._plug_ins,
            confirmation=self._best.confirmation,
        )
        if self._plug_ins:
            result.audit  # noqa: B018 (its figures are kept, should a plug-in be replaced)
        return result

    def _failure(self) -> NoPlanError:
        """A plug-in method is not run again to look for the cause: that may take any time."""
        method = self._request.options.method
        if method in _METHODS:
            return explain_failure(self._request, self._misses, _audits)
        error = explain_failure(self._request, self._misses, lambda _: iter(()))
        reason = f'What the method "{method}" returned does not lead to a feasible plan.'
        return NoPlanError([reason, *error.reasons], error.proven)

    def _proposals(self) -> Proposals:
        request = self._request
        problems = find_problems(request.scenario)
        start = self._request.start
        if start is not None and request.scenario.free_altitude and start.plan.altitudes_m is None:
            altitudes_m = flown_points(start.scenario, start.plan)[..., 2]
            start = replace(start, plan=replace(start.plan, altitudes_m=altitudes_m))
        start_holds = (
            start is not None
            and start.plan.fits(request.scenario)
            and _follows(request, start.plan)
            and audit(request.scenario, start.plan, request.options).holds
        )
        if not start_holds:  # or it disproves them, as a plan does that uses the audit's tolerance
            refuse_impossible(problems)
        request = replace(request, start=start, start_holds=start_holds)
        if request.scenario.uncertainty.is_on:
            self._under_errors = MarginSearch(request, _propose)
            method = self._under_errors.proposals()
        else:
            method = _propose(request)
        if start is not None and start_holds:
            # Its price of sensing belongs to its own scenario; the method may give the new one.
            yield Proposal(start.plan, "Previous plan", 0.0)
        return (yield from method)

    def _judge(self, proposal: Proposal, began: float) -> Iterate:
        if proposal.confirmation is not None:
            # No draft is known to meet the probability, whatever its objective without errors.
            self._history = [replace(step, feasible=False) for step in self._history]
            self._best = None
            self._weigh(proposal, time.perf_counter() - began)
        elif self._best is not None and proposal.plan is self._best.plan:
            self._best = proposal
        elif proposal.plan is not self._latest:  # a method may repeat a plan to report progress
            self._latest = proposal.plan
            self._weigh(proposal, time.perf_counter() - began)
        step = replace(
            self._history[-1], stage=proposal.stage, elapsed_s=time.perf_counter() - began
        )
        return Iterate(**vars(step), plan=(self._best or proposal).plan, progress=proposal.progress)

    def _weigh(self, proposal: Proposal, elapsed_s: float) -> None:
        scenario = self._request.scenario
        metrics = evaluate(scenario, proposal.plan)
        verdict = audit(scenario, proposal.plan, self._request.options, metrics)
        step = Step(
            sum_rate=metrics.sum_rate,
            mi_bits=metrics.mi_bits,
            feasible=verdict.holds,
            elapsed_s=elapsed_s,
            stage=proposal.stage,
            objective=metrics.objective,
        )
        if self._best is None and not verdict.holds:
            self._misses.append(verdict)
        elif self._best is None or (
            verdict.holds and step.objective >= self._history[-1].objective
        ):
            self._best = proposal
        else:
            step = replace(self._history[-1], elapsed_s=elapsed_s, stage=proposal.stage)
        self._history.append(step)


def legal_paths(scenario: Scenario, paths: Paths, options: Options) -> Array:
    """Points [N, K, 3], from an array, a plan or a result. Raises InputError."""
    if isinstance(paths, Result):
        paths = flown_points(paths.scenario, paths.plan)
    elif isinstance(paths, Plan):
        level = paths.altitudes_m is None
        paths = paths.positions_m if level else flown_points(scenario, paths)
    return legal_points(scenario, paths, options)


def _follows(request: Request, plan: Plan) -> bool:
    """Whether a plan keeps to the given paths, if there are any."""
    given = request.paths
    return given is None or np.array_equal(flown_points(request.scenario, plan), given)


def _propose(request: Request) -> Proposals:
    module = _METHODS.get(request.options.method, _PLUG_IN)
    return importlib.import_module(module).propose(request)


def _missed_flights(request: Request) -> list[Report] | None:
    """The reports of a solve under errors; None if it confirms a plan."""
    search = MarginSearch(request, _propose)
    return None if any(each.confirmation for each in search.proposals()) else search.reports


def _audits(request: Request) -> Iterator[Audit]:
    """Of the request's proposals. The solve goes only as far as they are asked for."""
    with closing(_propose(request)) as proposals:
        for proposal in proposals:
            yield audit(request.scenario, proposal.plan, request.options)
