"""Planning for a scenario's errors, with any method: solve, fly, resize the margins, confirm."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace

from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.errors import CancelledError, InputError
from skyslot.solver.methods.interface import Proposal, Proposals, Request
from skyslot.solver.model.audit import audit
from skyslot.solver.plan import Plan, flown_points
from skyslot.solver.result import Result, Status
from skyslot.solver.trials.confirming import confirmation_of, confirms, flown
from skyslot.solver.trials.margins import Margins, breakable, fitted, resized, tightened
from skyslot.solver.trials.report import Report

_ROUNDS = 9
_MOST_SETBACKS = 3  # rounds whose margins leave no plan
_AIM = 0.2  # margins aim at this share of the allowed failures, so that few flights confirm them
_ROUGH_TRIALS = 20  # for the margins that the search begins with, and for those of a large plan
_SIZING_TRIALS = 60
_ROUGH_PROGRESS = 0.1
_SEARCH_PROGRESS = 0.6  # each round after the search takes half of what is left of the bar

_Solving = Generator[Proposal, None, Proposal | None]


class MarginSearch:
    """Its proposals are drafts, but for the last, which has a confirmation if any plan earned one.

    `reports` has one for each plan that was flown, and each is of flights of its own.
    """

    def __init__(self, request: Request, method: Callable[[Request], Proposals]) -> None:
        self.reports: list[Report] = []
        self._request = request
        self._method = method
        self._is_fast = request.options.method == "fast"
        self._status: Status = "converged"
        self._progress = 0.0

    def proposals(self) -> Proposals:
        try:
            found = yield from self._rounds()
            kept = yield from self._confirmed_start()
        except CancelledError:
            return "cancelled"
        if (best := max(found, kept, key=_mean_objective)) is not None:
            yield replace(best, stage="Confirmed in flight", progress=1.0)
        return self._status

    def _confirmed_start(self) -> _Solving:
        """A start of this very scenario, if it is confirmed. A plan's tail must be flown first."""
        request = self._request
        start = request.start
        if start is None or not request.start_holds or start.scenario != request.scenario:
            return None
        proposal = Proposal(start.plan, "", 1.0, confirmation=start.confirmation)
        if start.confirmation is not None:
            return proposal
        report = yield from self._flown(proposal, 0)
        if not confirms(report):
            return None
        return replace(proposal, confirmation=confirmation_of(report, len(self.reports), {}))

    def _rounds(self) -> _Solving:
        """The first round searches. The others refit its plan, with the paths held if possible."""
        start, wanted = yield from self._first_margins()
        tried = wanted
        possible: Margins = {}  # the last margins that left a plan
        setbacks = 0
        has_searched = False
        holds_paths = False
        for number in range(_ROUNDS):
            request = self._from(start, tried, refits=has_searched, holds_paths=holds_paths)
            until = 1 - (1 - _SEARCH_PROGRESS) / 2**number
            proposal = yield from self._solved(request, wanted, until)
            met = bool(proposal and proposal.met)
            if holds_paths and not met:
                holds_paths = False
                continue
            tried = wanted
            is_search = not has_searched
            has_searched |= proposal is not None
            if proposal and (met or self._result(proposal.plan).audit.holds):
                trials = _ROUGH_TRIALS if proposal.plan.is_large() else _SIZING_TRIALS
                only_sizes = is_search and met and self._is_fast
                report = yield from self._flown(proposal, trials if only_sizes else 0)
                if not only_sizes and confirms(report):
                    confirmation = confirmation_of(report, len(self.reports), tried)
                    return replace(proposal, confirmation=confirmation)
                start = report.result if met or is_search else start
            if met:
                possible = tried
                wanted = self._resized(report, tried, narrow=is_search)
                holds_paths = self._is_fast and self._on_paths(wanted) == self._on_paths(tried)
            elif tried == possible or (setbacks := setbacks + 1) == _MOST_SETBACKS:
                break
            else:
                wanted = {name: (possible.get(name, 0) + tried[name]) / 2 for name in tried}
        return None

    def _first_margins(self) -> Generator[Proposal, None, tuple[Result | None, Margins]]:
        """A plan to begin from, with its margins: the start's own, or those of a quick solve."""
        request = self._request
        if request.start is not None and request.start.confirmation is not None:
            return request.start, fitted(request.scenario, request.start.confirmation.margins)
        if self._is_fast and request.options.effort != "quick" and request.paths is None:
            quick = self._from(request.start, {}, refits=True, holds_paths=False)
            proposal = yield from self._solved(quick, {}, _ROUGH_PROGRESS)
            if proposal is not None and proposal.met:
                report = yield from self._flown(proposal, _ROUGH_TRIALS)
                return report.result, self._resized(report, {}, narrow=False)
        return request.start, {}

    def _from(
        self, start: Result | None, margins: Margins, *, refits: bool, holds_paths: bool
    ) -> Request:
        """The request with a start that was made with these margins."""
        request = replace(self._request, start=None, start_holds=False)
        if refits and self._is_fast:
            request = replace(request, options=replace(request.options, effort="quick"))
        if start is None:
            return request
        if holds_paths:
            request = replace(request, paths=flown_points(start.scenario, start.plan))
        return replace(request, start=replace(start, scenario=tightened(start.scenario, margins)))

    def _solved(self, request: Request, margins: Margins, until: float) -> _Solving:
        """The method's last proposal under these margins; None if they leave it no room."""
        begun = self._progress
        last = None
        try:
            scenario = tightened(request.scenario, margins)
            if any(problem.fatal for problem in find_problems(scenario)):
                return None
            with closing(self._method(replace(request, scenario=scenario))) as proposals:
                while True:
                    last = next(proposals)
                    self._progress = begun + last.progress * (until - begun)
                    yield replace(last, progress=self._progress)
        except StopIteration as end:
            self._status = end.value
        except InputError:  # a limit is out of its range, or a plug-in's paths ignore a margin
            if not any(margins.values()):
                raise
        if request.cancelled():
            raise CancelledError
        if last is None or not last.plan.is_finite():
            return None
        if last.met is None:
            return replace(last, met=audit(scenario, last.plan, request.options).holds)
        return last

    def _flown(self, proposal: Proposal, trials: int) -> Generator[Proposal, None, Report]:
        stage = "Sizing the margins" if trials else "Confirming in flight"
        waiting = replace(proposal, stage=stage, progress=self._progress)
        result = self._result(proposal.plan)
        report = yield from flown(result, len(self.reports) + 1, self._request, waiting, trials)
        self.reports.append(report)
        return report

    def _resized(self, report: Report, margins: Margins, *, narrow: bool) -> Margins:
        """Paths that are fixed take no margin."""
        failures = _AIM * (1 - self._request.scenario.uncertainty.probability)
        wanted = resized(report, margins, failures, narrow=narrow)
        if self._request.paths is None and self._request.options.scheme != "static":
            return wanted
        return {name: wanted[name] for name in wanted if name not in self._on_paths(wanted)}

    def _on_paths(self, margins: Margins) -> Margins:
        constraints = breakable(self._request.scenario)
        return {name: margin for name, margin in margins.items() if constraints[name][0].on_paths}

    def _result(self, plan: Plan) -> Result:
        scenario = self._request.scenario
        options = self._request.options
        return Result(scenario=scenario, options=options, status="converged", plan=plan, history=())


def _mean_objective(proposal: Proposal | None) -> float:
    confirmation = proposal and proposal.confirmation
    return confirmation.mean_objective if confirmation else -math.inf
