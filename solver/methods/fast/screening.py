"""Ranking networks for one mission, each by a short search from the plan of a similar one."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.errors import CancelledError, InputError
from skyslot.solver.methods.fast import local, resampling, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.gain_tables import GainTables
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.methods.fast.search import formations, routes, starts
from skyslot.solver.methods.fast.search.global_search import Search
from skyslot.solver.methods.fast.search.thread_pool import ThreadPool
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.fast.workspace import Workspace
from skyslot.solver.methods.interface import Request
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Plan
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario

_START_SMOOTHINGS = 0.01, 0.0  # more would hide the narrow optima of the formations
_GENERATIONS = 6  # for which the formations are bred
_TABLE_BEARINGS = 120
_JOINT_GENERATIONS = 30  # of sites and UAVs together
_BROOD = 96  # formations in each generation
_BROOD_STEPS = 8
_PARENTS = 12
_ONLY_SITES_CHANGE = 0.7  # the chance that the UAVs stay where they are when a site changes


@dataclass(frozen=True)
class Depth:
    """How far a plan is searched for."""

    smoothings: tuple[float, ...] = (0.0,)
    steps: int = 8  # at each smoothing
    starts: int = 0  # new ones, from formations
    rounds: int = 0  # of windows and relinking


class _CoarseTables(GainTables):
    """For each new site, the usual tables would take longer to make than its descent."""

    def __init__(self, network: Network, bearings: int) -> None:
        super().__init__(network)
        factor = max(self._bearings // bearings, 1)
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
        task = self._task(scenario)
        task.workspace.tables = _CoarseTables(task.workspace.network, _TABLE_BEARINGS)
        with ThreadPool(self._request, task.workspace) as pool:
            search = Search(task, pool, self._rng, pool.run(self._descended, task, start, depth))
            if depth.starts and len(task.movers) and not task.workspace.is_large:
                list(search.halve(depth.starts, depth.steps, _START_SMOOTHINGS, _GENERATIONS))
            if depth.rounds and len(task.movers):
                list(search.explore(0.0, depth.rounds))
        return self._as_start(scenario, search.best.plan(task)), search.best

    def formations(self, versions: list[Scenario], draft: Draft) -> Iterator[Result]:
        """Starts, best first, that dwell in a formation with each site from one of the versions.

        The sites and UAVs of a good formation lock one another, so that neither gain by moving
        alone. They are therefore bred together, in single slots. The draft is of the first version.
        """
        task = self._task(versions[0])
        if len(task.sites) > task.cluster_size or task.workspace.is_large or not len(task.movers):
            return
        # The kernels see all versions as one network, of which each slot uses its own cluster.
        every = [station for version in versions for station in version.base_stations]
        renamed = tuple(replace(station, name=str(number)) for number, station in enumerate(every))
        try:
            joined = Network.of(replace(versions[0], base_stations=renamed))
        except InputError:  # it is over the limits of size
            return
        workspace = Workspace(joined, task.workspace.scheme)
        workspace.tables = _CoarseTables(joined, _TABLE_BEARINGS // 2)
        task.workspace.pipeline = workspace.pipeline  # type: ignore[method-assign]
        price = min(draft.price, task.split.max_price / tuning.PRICE_RANGE[1])
        best = draft.taken([len(draft.path) // 2])
        best = best.altered(points=formations.best_slot(task, draft)[None])
        kept: list[Draft] = []
        for _ in range(_JOINT_GENERATIONS):
            if self._request.cancelled():
                raise CancelledError
            brood = self._brood(task, best, len(versions), price)
            best = formations.shortlist(task, Draft.joined([*kept, brood]), price, _PARENTS)
            kept = [best]
        for stations, places in zip(best.stations, best.path, strict=True):
            scenario = replace(versions[0], base_stations=tuple(every[n] for n in stations))
            route = Draft.along(task, routes.mission(task, places, self._rng))
            yield self._as_start(scenario, route.plan(task))

    def _brood(self, task: Task, parents: Draft, versions: int, price: float) -> Draft:
        """Settled copies of some formations, in which a site changes or a UAV hops to a lobe."""
        parents = parents.taken(np.arange(_BROOD) % len(parents.path))
        count = len(task.sites)
        site_of = np.unique(task.sites, axis=0, return_inverse=True)[1].ravel()
        changes = (self._rng.random((_BROOD, count)) < 1 / (site_of.max() + 1))[:, site_of]
        others = self._rng.integers(versions, size=(_BROOD, count))[:, site_of]
        stations = np.where(changes, others * count + np.arange(count), parents.stations)
        places = formations.mutate(task, self._rng, parents.path, _BROOD)
        stays = changes.any(1) & (self._rng.random(_BROOD) < _ONLY_SITES_CHANGE)
        places[stays] = parents.path[stays]
        states = task.of_states(_BROOD, price)
        places, legal = local.untangle(states, places)
        brood = Draft.along(states, places).altered(stations=stations.astype(float))
        return local.descend(states, brood, power_rounds=2, steps=_BROOD_STEPS if legal else 0)

    def update(self, draft: Draft) -> None:
        """Move the multipliers by what a draft misses. Earlier merits are then out of date."""
        requirements = self._terms.requirements.updated(draft.slots)
        self._terms = replace(self._terms, requirements=requirements)

    def _task(self, scenario: Scenario) -> Task:
        # Only the height of its antennas can make a network need other stages.
        if scenario.has_high_antennas not in self._prepared:
            prepare(scenario, self._request.cancelled)
            self._prepared.add(scenario.has_high_antennas)
        return replace(
            Task.of(scenario, self._request.options.scheme),
            requirements=self._terms.requirements,
            time_split=self._terms.time_split,
            turn_cost=self._terms.turn_cost,
        )

    def _as_start(self, scenario: Scenario, plan: Plan) -> Result:
        options = self._request.options
        return Result(
            scenario=scenario, options=options, status="stalled", plan=plan, history=(), version=""
        )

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
