"""Ranking networks for one mission, each by a short search from the plan of a similar one."""

from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.methods.fast import local, resampling, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.gain_tables import GainTables
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.methods.fast.search import routes, starts
from skyslot.solver.methods.fast.search.global_search import Search
from skyslot.solver.methods.fast.search.thread_pool import ThreadPool
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.interface import Request
from skyslot.solver.model.network import Network
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario

_START_SMOOTHINGS = 0.01, 0.0  # more would hide the narrow optima of the formations
_GENERATIONS = 6  # for which the formations are bred
_TABLE_BEARINGS = 120


@dataclass(frozen=True)
class Depth:
    """How far a plan is searched for."""

    smoothings: tuple[float, ...] = (0.0,)
    steps: int = 8  # at each smoothing
    starts: int = 0  # new ones, from formations
    rounds: int = 0  # of windows and relinking


class _CoarseTables(GainTables):
    """For each new site, the usual tables would take longer to make than its descent."""

    def __init__(self, network: Network) -> None:
        super().__init__(network)
        factor = max(self._bearings // _TABLE_BEARINGS, 1)
        self._bearings //= factor
        self._range_step *= factor
        self._slopes = self._slopes[::factor]


class Screen:
    """Gives all networks the same prices and multipliers, so that their merits can be compared.

    A merit is the objective less a cost for what is missed, so it ranks networks with no plan too.
    """

    def __init__(self, request: Request, rng: np.random.Generator) -> None:
        self._request = request
        self._rng = rng
        self._terms = Task.of(request.scenario, request.options.scheme)
        self._prepared: set[bool] = set()

    def estimate(
        self, scenario: Scenario, start: Result | None, depth: Depth
    ) -> tuple[Result, Draft]:
        """A plan that is not audited, and so only serves as a start; and its draft, with the merit.

        Raises CancelledError on a stop.
        """
        options = self._request.options
        task = replace(
            Task.of(scenario, options.scheme),
            requirements=self._terms.requirements,
            time_split=self._terms.time_split,
            turn_cost=self._terms.turn_cost,
        )
        task.workspace.tables = _CoarseTables(task.workspace.network)
        # Only the height of its antennas can make a network need other stages.
        if scenario.has_high_antennas not in self._prepared:
            prepare(scenario, self._request.cancelled)
            self._prepared.add(scenario.has_high_antennas)
        with ThreadPool(self._request, task.workspace) as pool:
            search = Search(task, pool, self._rng, pool.run(self._descended, task, start, depth))
            if depth.starts and len(task.movers) and not task.workspace.is_large:
                list(search.halve(depth.starts, depth.steps, _START_SMOOTHINGS, _GENERATIONS))
            if depth.rounds and len(task.movers):
                list(search.explore(0.0, depth.rounds))
        plan = search.best.plan(task)
        result = Result(
            scenario=scenario, options=options, status="stalled", plan=plan, history=(), version=""
        )
        return result, search.best

    def update(self, draft: Draft) -> None:
        """Move the multipliers by what a draft misses. Earlier merits are then out of date."""
        requirements = self._terms.requirements.updated(draft.slots)
        self._terms = replace(self._terms, requirements=requirements)

    def _descended(self, task: Task, start: Result | None, depth: Depth) -> Draft:
        if start is None:
            draft = Draft.along(task, routes.mission(task))
        else:
            draft = resampling.adapted(task, start)
        smoothed = task.smoothed(depth.smoothings[0])
        draft = starts.launched(smoothed, draft, tuning.START_REDRAWS, self._rng, power_rounds=1)
        if not draft.legal:
            return draft
        return local.continuation(task, draft, depth.smoothings, steps=depth.steps)
