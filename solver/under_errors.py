"""Planning for a scenario's errors, with any method: solve, fly, resize the margins, confirm."""

from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace

from skyslot.solver.diagnosis.before_solving import find_problems
from skyslot.solver.errors import CancelledError, InputError
from skyslot.solver.methods.interface import Proposal, Proposals, Request
from skyslot.solver.model.audit import audit
from skyslot.solver.plan import Plan, flown_points
from skyslot.solver.result import Result, Status
from skyslot.solver.trials.confirming import confirmation_of, confirms, flown
from skyslot.solver.trials.margins import Margins, breakable, resized, tightened
from skyslot.solver.trials.report import Report

_ROUNDS = 9
_AIM = 0.2  # margins aim at this share of the allowed failures, so that few flights confirm them
_ROUGH_TRIALS = 20  # for the margins that the search begins with
_SIZING_TRIALS = 60  # for those of its plan
_ROUGH_PROGRESS = 0.1
_SEARCH_PROGRESS = 0.6  # each round after the search takes half of what is left of the bar


class MarginSearch:
    """Its proposals are drafts, but for the last, which has a confirmation if any plan earned one.

    `nearest` is the report of the plan that met the requirements most often.
    """

    def __init__(self, request: Request, method: Callable[[Request], Proposals]) -> None:
        self.nearest: Report | None = None
        self._request = request
        self._method = method
        self._is_fast = request.options.method == "fast"
        self._failures = _AIM * (1 - request.scenario.uncertainty.probability)
        self._status: Status = "converged"
        self._progress = 0.0
        self._stream = 0

    def proposals(self) -> Proposals:
        try:
            found = yield from self._rounds()
            kept = yield from self._confirmed_start()
        except CancelledError:
            return "cancelled"
        if confirmed := [each for each in (found, kept) if each is not None]:
            yield replace(max(confirmed, key=_mean_objective), stage="Confirmed", progress=1.0)
        return self._status

    def _rounds(self) -> Generator[Proposal, None, Proposal | None]:
        """The first round searches. The others refit its plan, with the paths held if possible."""
        start, wanted = yield from self._first_margins()
        margins: Margins = {}  # the last that left a plan
        request = self._from(start, wanted)
        for number in range(_ROUNDS):
            until = 1 - (1 - _SEARCH_PROGRESS) / 2**number
            proposal = yield from self._solved(request, wanted, until)
            met = proposal is not None and proposal.met
            if not met and request.paths is not self._request.paths:
                request = replace(request, paths=None)
                continue
            if proposal is not None and (met or self._result(proposal.plan).audit.holds):
                start = self._result(proposal.plan)
                sizing = number == 0 and met and self._is_fast
                report = yield from self._flown(proposal, _SIZING_TRIALS if sizing else 0)
                if not sizing and confirms(report):
                    confirmation = confirmation_of(report, self._stream, wanted)
                    return replace(proposal, confirmation=confirmation)
            tried = wanted
            if met:
                margins = tried
                wanted = self._resized(report, tried, narrow=number == 0)
            elif tried == margins:
                return None
            else:
                wanted = {name: (margins.get(name, 0) + tried[name]) / 2 for name in tried}
            request = self._from(start, tried)
            if self._is_fast and start is not None:
                request = replace(request, options=replace(request.options, effort="quick"))
                if met and self._on_paths(wanted) == self._on_paths(tried):
                    request = replace(request, paths=flown_points(start.scenario, start.plan))
        return None

    def _first_margins(self) -> Generator[Proposal, None, tuple[Result | None, Margins]]:
        """A plan to begin from, with its margins: the start's own, or those of a quick solve."""
        request = self._request
        if request.start is not None and request.start.confirmation is not None:
            names = breakable(request.scenario)
            known = request.start.confirmation.margins
            return request.start, {name: known[name] for name in known if name in names}
        if self._is_fast and request.options.effort != "quick" and request.paths is None:
            quick = replace(request, options=replace(request.options, effort="quick"))
            proposal = yield from self._solved(quick, {}, _ROUGH_PROGRESS)
            if proposal is not None and proposal.met:
                report = yield from self._flown(proposal, _ROUGH_TRIALS)
                return report.result, self._resized(report, {}, narrow=False)
        return request.start, {}

    def _confirmed_start(self) -> Generator[Proposal, None, Proposal | None]:
        """An earlier plan that is still confirmed here, so that the result is no worse."""
        start = self._request.start
        if start is None or start.confirmation is None or not self._request.start_holds:
            return None
        proposal = Proposal(start.plan, "Previous plan", self._progress)
        if start.scenario == self._request.scenario:
            price = start.price_of_sensing
            return replace(proposal, price_of_sensing=price, confirmation=start.confirmation)
        report = yield from self._flown(proposal)
        if not confirms(report):
            return None
        confirmation = confirmation_of(report, self._stream, start.confirmation.margins)
        return replace(proposal, confirmation=confirmation)

    def _from(self, start: Result | None, margins: Margins) -> Request:
        """The request with another start. A method sees what has changed from its margins."""
        if start is not None:
            with suppress(InputError):
                start = replace(start, scenario=tightened(start.scenario, margins))
        return replace(self._request, start=start, start_holds=False)

    def _solved(
        self, request: Request, margins: Margins, until: float
    ) -> Generator[Proposal, None, Proposal | None]:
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

    def _flown(self, proposal: Proposal, trials: int = 0) -> Generator[Proposal, None, Report]:
        """On flights that have not been drawn before."""
        request = self._request
        self._stream += 1
        result = self._result(proposal.plan)
        stage = "Sizing the margins" if trials else "Confirming in flight"
        waiting = replace(proposal, stage=stage, progress=self._progress)
        report = yield from flown(result, self._stream, request, waiting, trials)
        if self.nearest is None or report.chance.value >= self.nearest.chance.value:
            self.nearest = report
        return report

    def _resized(self, report: Report, margins: Margins, *, narrow: bool) -> Margins:
        """Paths that are fixed take no margin."""
        wanted = resized(report, margins, self._failures, narrow=narrow)
        if self._request.paths is None and self._request.options.scheme != "static":
            return wanted
        on_paths = self._on_paths(wanted)
        return {name: margin for name, margin in wanted.items() if name not in on_paths}

    def _on_paths(self, margins: Margins) -> Margins:
        constraints = breakable(self._request.scenario)
        return {name: margin for name, margin in margins.items() if constraints[name][0].on_paths}

    def _result(self, plan: Plan) -> Result:
        scenario = self._request.scenario
        options = self._request.options
        return Result(scenario=scenario, options=options, status="converged", plan=plan, history=())


def _mean_objective(proposal: Proposal) -> float:
    assert proposal.confirmation is not None
    return proposal.confirmation.mean_objective
