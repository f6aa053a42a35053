"""What each effort does, in order. Work is counted, never timed, so a seed fixes the plan."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from skyslot.solver.methods.fast import local, resampling, routes
from skyslot.solver.methods.fast.crew import Crew
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.finishing import finish
from skyslot.solver.methods.fast.search import HAZES, Search
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.interface import Proposal, Request

# Rough operations in one step. Cheaper problems get more starts and leaps, and dearer ones fewer.
_CHEAP_STEP, _DEAR_STEP = 6e5, 1e7
_WORTH_SHOWING = 2e-3


@dataclass(frozen=True)
class _Stage:
    name: str
    run: Callable[[Search, int], Iterator[float]]
    size: int  # starts, or rounds of leaps


def _race(starts: int, steps: int, hazes: tuple[float, ...] = HAZES) -> _Stage:
    return _Stage("Racing starts", lambda search, size: search.race(size, steps, hazes), starts)


def _explore(haze: float, rounds: int) -> _Stage:
    name = "Trying other routes" if haze > 0.2 else "Refining routes"
    return _Stage(name, lambda search, size: search.explore(haze, size), rounds)


def _settle() -> _Stage:
    return _Stage("Refining routes", lambda search, _: search.polish(30), 1)


# A lap ends with a polished proposal. `thorough` begins with `normal`, so it is never worse.
_CLEAR = (0.01, 0, 0)  # haze can hide a narrow optimum, so some starts see little of it
_QUICK = (_race(3, 9, hazes=(1, 0.15, 0)),)
_NORMAL = (
    _race(10, 12), _race(8, 12, hazes=_CLEAR), _settle(),
    _explore(1, 4), _explore(0.08, 6), _explore(0, 7),
)  # fmt: skip
_WIDER = (
    _race(40, 20), _race(40, 20, hazes=_CLEAR), _settle(),
    _explore(1, 20), _explore(0.3, 12), _explore(0.08, 20), _explore(0, 10),
)  # fmt: skip
_DEEPER = (_explore(0.3, 10), _explore(0.08, 25), _explore(0.02, 25), _explore(0, 25))
_LAPS: dict[str, list[tuple[_Stage, ...]]] = {
    "quick": [_QUICK],
    "replan": [(_Stage("Following the change", lambda search, _: search.follow(12), 1),)],
    "normal": [_NORMAL],
    "thorough": [_NORMAL, _WIDER, _DEEPER],
}


def run_stages(request: Request) -> Iterator[Proposal]:
    """Raises CancelledError when the request is cancelled."""
    task = Task.of(request.scenario, request.options.scheme)
    with Crew(request, task.stop) as crew:
        yield from _Planner(request, task, crew).run()


class _Planner:
    def __init__(self, request: Request, task: Task, crew: Crew) -> None:
        self._request, self._crew, self._rng = (
            request,
            crew,
            np.random.default_rng(request.options.seed),
        )
        if request.start is None:
            first = Draft.along(task, routes.mission(task))
        else:
            first = resampling.adapted(task, request.start)
        self._search = Search(task, crew, self._rng, crew.run(partial(local.launch, task, first)))
        self._shown = self._search.best
        self._quick = request.options.effort == "quick"

    def run(self) -> Iterator[Proposal]:
        yield (proposal := self._propose(self._search.best, "First plan", 0.0))
        laps = self._laps()
        total, done = sum(stage.size + 2 for lap, _ in laps for stage in lap), 0
        for lap, relaxed in laps:
            search = self._simplified(relaxed)
            for stage in lap if search.task.free.any() else ():
                size = max(round(stage.size * _thrift(search.task)), 1)
                for share in stage.run(search, size):
                    progress = 0.95 * (done + share * (stage.size + 2)) / total
                    if not (self._quick or relaxed) and _gained(self._shown, search.best):
                        self._shown = search.best
                        proposal = self._propose(self._refined(search), stage.name, progress)
                    yield replace(proposal, stage=stage.name, progress=progress)
                done += stage.size + 2
            self._search.offer(self._refined(search, steps=15))
            list(self._search.polish(12 if self._quick else 150))
            progress = 1.0 if done == total else 0.95 * done / total
            yield (proposal := self._propose(self._search.best, "Polishing", progress, steps=10))

    def _laps(self) -> list[tuple[tuple[_Stage, ...], bool]]:
        """Each lap, and whether it is relaxed: searched as if there were no least UAV rate."""
        replan = self._quick and self._request.start is not None
        laps = [(lap, False) for lap in _LAPS["replan" if replan else self._request.options.effort]]
        if self._quick or not self._search.task.least_rate:
            return laps
        # A least rate makes the search stiff, so a lap without it often finds a better start.
        return [(_QUICK, False), (_NORMAL, True), *laps]

    def _simplified(self, relaxed: bool) -> Search:
        """The search itself, or one with fewer slots if they are many, or with no least rate."""
        task, scheme = self._search.task, self._request.options.scheme
        if relaxed:
            task = task.changed({"mission.min_uav_rate": None}, scheme)
        task = resampling.coarsened(task, scheme)
        if task is self._search.task:
            return self._search
        draft = resampling.stretched(task, self._search.best)
        self._shown = self._crew.run(partial(local.launch, task, draft))
        return Search(task, self._crew, self._rng, self._shown)

    def _refined(self, search: Search, steps: int = 0) -> Draft:
        """A search's best draft, on the mission's own slots."""
        if search is self._search:
            return search.best
        task = self._search.task
        return self._crew.run(
            partial(local.launch, task, resampling.stretched(task, search.best), steps)
        )

    def _propose(self, draft: Draft, stage: str, progress: float, steps: int = 0) -> Proposal:
        task = self._search.task
        draft = self._crew.run(partial(finish, task, draft, steps if draft.legal else 0))
        return Proposal(draft.plan(task), stage, progress, draft.price if task.goal.mi else 0.0)


def _gained(before: Draft, after: Draft) -> bool:
    return after.legal and after.merit > before.merit + _WORTH_SHOWING * abs(after.merit)


def _thrift(task: Task) -> float:
    """The multiple of the usual search that a problem of this size can afford."""
    (slots, uavs), stations = task.free.shape, len(task.physics.sites)
    scan = stations * uavs * task.physics.beams.shape[2] * (stations + 20)
    cost = slots * (scan + 50 * uavs**3)
    return min(max(_CHEAP_STEP / cost, 1.0), _DEAR_STEP / cost, 2.0)
