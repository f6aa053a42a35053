"""What a layout is worth: roughly by an estimate, and for certain by a solve."""

import math
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.errors import CancelledError, NoPlanError
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.screening import Depth, Screen
from skyslot.solver.methods.interface import Request
from skyslot.solver.result import Result
from skyslot.solver.run import BaseRun
from skyslot.solver.studies.design.freedom import Layout, Layouts
from skyslot.solver.trials.margins import fitted, tightened

_ESTIMATE = "An estimate that is not audited"


@dataclass(frozen=True, eq=False)
class Estimate:
    """A layout with an estimate. Its plan is not audited, and is never shown."""

    layout: Layout
    start: Result
    draft: Draft

    @property
    def merit(self) -> float:
        return self.draft.merit


def best_of(candidates: Iterable[Estimate], count: int) -> list[Estimate]:
    return sorted(candidates, key=lambda each: -each.merit)[:count]


class Judge:
    """`results` has the best audited result for each number of sites, or None if there is none."""

    def __init__(self, request: Request, layouts: Layouts, cancel: threading.Event) -> None:
        self.results: dict[int, Result | None] = {}
        self.request = request
        self.layouts = layouts
        self.rng = np.random.default_rng(request.options.seed)
        self._cancel = cancel
        given = request.start
        margins = given.confirmation.margins if given and given.confirmation else {}
        self._margins = fitted(request.scenario, margins)
        strict = tightened(request.scenario, self._margins)
        self._screen = Screen(replace(request, scenario=strict), self.rng)

    def estimate(self, layout: Layout, start: Result | None, depth: Depth) -> Estimate:
        """Under errors, it keeps the margins that the given network needed."""
        scenario = tightened(self.layouts.scenario(layout), self._margins)
        return Estimate(layout, *self._screen.estimate(scenario, start, depth))

    def formations(
        self, parent: Estimate, versions: list[Layout], depth: Depth
    ) -> Iterator[Estimate]:
        """The best mixes of the versions' sites, for a fleet that dwells in one formation."""
        scenarios = [self.layouts.scenario(each) for each in (parent.layout, *versions)]
        for start in self._screen.formations(scenarios, parent.draft):
            named = {station.name: station for station in start.scenario.base_stations}
            layout = {n: tuple(named[bs.name] for bs in site) for n, site in parent.layout.items()}
            yield self.estimate(layout, start, depth)

    def learn_from(self, candidate: Estimate) -> None:
        """Price the requirements by how far it misses them. Earlier merits no longer compare."""
        if candidate.draft.legal:
            self._screen.update(candidate.draft)

    def solve(self, candidate: Estimate, effort: str, explains: bool = False) -> None:
        """Add to `results`. If it `explains`, finding no plan raises NoPlanError."""
        count = len(candidate.layout)
        request = replace(self.request, scenario=self.layouts.scenario(candidate.layout))
        # In a large network, a quick solve trusts the unchanged slots of the same mission's plan.
        other_mission = replace(candidate.start.scenario, name=_ESTIMATE)
        start = replace(candidate.start, scenario=other_mission)
        result = solved(request, effort, start, self._cancel, explains)
        self.results[count] = max(self.results.get(count), result, key=_worth)


def solved(
    request: Request, effort: str, start: Result | None, cancel: threading.Event, explains: bool
) -> Result | None:
    """A finished solve. Why one finds no plan takes more solves to say, so it is asked for."""
    options = replace(request.options, effort=effort)
    run = BaseRun(request.scenario, options, start=start, cancel=cancel, threads=request.threads)
    try:
        feasible = [iterate.feasible for iterate in run]
        if cancel.is_set():
            raise CancelledError("Stopped before any design had a plan.")
        return run.result() if explains or any(feasible) else None
    except NoPlanError:
        if explains:
            raise
        return None


def _worth(result: Result | None) -> float:
    return -math.inf if result is None else result.mean_objective
