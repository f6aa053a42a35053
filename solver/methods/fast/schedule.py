"""What each effort does, in order. Work is counted, never timed, so a seed fixes the plan."""

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.methods.fast import local, patching, resampling, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.finishing import finish
from skyslot.solver.methods.fast.search import routes, starts
from skyslot.solver.methods.fast.search.global_search import Search
from skyslot.solver.methods.fast.search.thread_pool import ThreadPool
from skyslot.solver.methods.fast.search.tours import Tours
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.methods.interface import Proposal, Request
from skyslot.solver.plan import Plan, flown_points


@dataclass(frozen=True)
class _Phase:
    name: str
    run: Callable[[Search, int], Iterator[float]]
    size: int  # starts, or rounds of windows


@dataclass(frozen=True)
class _Effort:
    cycles: list[tuple[_Phase, ...]]
    polish_steps: int  # at the end of each cycle
    finish_steps: int = 10  # in each update of the multipliers after that
    first_steps: int = 0  # before the first plan, which is all that a moving drag shows


def _halve(starts: int, steps: int, smoothings: tuple[float, ...], generations: int = 0) -> _Phase:
    def run(search: Search, size: int) -> Iterator[float]:
        return search.halve(size, steps, smoothings, generations)

    return _Phase("Comparing starts", run, starts)


def _explore(smoothing: float, rounds: int) -> _Phase:
    name = "Trying other routes" if smoothing > tuning.BOLD_SMOOTHING else "Refining routes"
    return _Phase(name, lambda search, size: search.explore(smoothing, size), rounds)


def _polish(steps: int) -> _Phase:
    return _Phase("Refining routes", lambda search, _: search.polish(steps), 1)


# A cycle ends with a polished proposal. `thorough` begins with `normal`, so it is never worse.
_SMOOTH = (1, 0.1, 0)  # finds which UAV goes to which BS
_SHARP = (0.01, 0)  # smoothing would hide the narrow optima of the formations
_QUICK = (_halve(3, steps=9, smoothings=_SMOOTH),)
_NORMAL = (
    _halve(6, steps=8, smoothings=_SMOOTH),
    _polish(steps=8),
    _explore(1, rounds=1),
    _halve(16, steps=9, smoothings=_SHARP, generations=6),
    _polish(steps=8),
    _explore(0, rounds=13),
)
# Where routes cross, which UAV goes to which BS decides more, and the fine placing less.
_CROSSING = (
    _halve(12, steps=8, smoothings=_SMOOTH),
    _polish(steps=8),
    _explore(1, rounds=3),
    _halve(10, steps=9, smoothings=_SHARP, generations=4),
    _polish(steps=8),
    _explore(0, rounds=10),
)
_WIDER = (
    _halve(30, steps=14, smoothings=tuning.SMOOTHINGS),
    _explore(1, rounds=6),
    _explore(0.08, rounds=6),
    _halve(40, steps=12, smoothings=_SHARP, generations=6),
    _polish(steps=30),
    _explore(0, rounds=25),
)
_DEEPER = (_halve(24, steps=12, smoothings=_SHARP, generations=6), _explore(0, rounds=35))
_FOLLOW = (_Phase("Following the change", lambda search, _: search.follow(steps=10), 1),)
_EFFORTS = {
    "quick": _Effort([_QUICK], polish_steps=12),
    "replan": _Effort([_FOLLOW], polish_steps=12, first_steps=5),
    "normal": _Effort([_NORMAL], polish_steps=60),
    "thorough": _Effort([_NORMAL, _WIDER, _DEEPER], polish_steps=150),
}
# A large fleet in a large network holds no one formation, and its first plan is a tour already.
_TOURS = _Phase("Comparing tours", lambda search, size: search.tour(size, 8, (0.1, 0)), 12)
_NETWORK = (_TOURS, _polish(steps=8), _explore(0, rounds=12))
_MORE_TOURS = (_TOURS, _TOURS, _polish(steps=8), _explore(1, rounds=12), _explore(0, rounds=40))
_LARGE_EFFORTS = {
    "quick": _Effort([()], polish_steps=8, finish_steps=0),
    "replan": _Effort([()], polish_steps=8, finish_steps=0),
    "normal": _Effort([_NETWORK], polish_steps=16, finish_steps=4),
    "thorough": _Effort([_NETWORK, _MORE_TOURS], polish_steps=16, finish_steps=4),
}
_POLISHING = "Polishing"  # the stage that ends a cycle
_PATCH_STEPS = 0, 16  # the first plan of an edit keeps the paths, so as to come soon
_STRETCH_STEPS = 15  # for a plan that was searched with fewer slots


def run_schedule(request: Request, task: Task, plain: Plan | None) -> Iterator[Proposal]:
    """`plain` is a plan that the run already has. Raises CancelledError on a stop."""
    with ThreadPool(request, task.workspace) as pool:
        if (yield from _patches(request, task, pool)):
            return
        planner = _Planner(request, task, pool)
        if plain is not None and not task.workspace.is_large:
            yield planner.priced(plain)
        yield from planner.run()


def _patches(request: Request, task: Task, pool: ThreadPool) -> Generator[Proposal, None, bool]:
    """A quick solve first tries to re-plan only what has changed. Return whether that worked."""
    start = request.start
    if request.options.effort != "quick" or start is None or not patching.applies(task, start):
        return False
    patches = pool.run(patching.Patching, task, start)
    for done, steps in enumerate(_PATCH_STEPS):
        if (plan := pool.run(patches.plan, steps)) is None:
            return done > 0
        yield Proposal(plan, "Following the change", (done + 1) / len(_PATCH_STEPS), met=True)
    return True


class _Planner:
    def __init__(self, request: Request, task: Task, pool: ThreadPool) -> None:
        self._request = request
        self._pool = pool
        self._rng = np.random.default_rng(request.options.seed)
        self._search = Search(task, pool, self._rng, self._first_draft(task))
        self._shown = self._search.best
        self._quick = request.options.effort == "quick"
        efforts = _LARGE_EFFORTS if task.workspace.is_large else _EFFORTS
        replan = self._quick and request.start is not None
        self._effort = efforts["replan" if replan else request.options.effort]

    def priced(self, plain: Plan) -> Proposal:
        """The plain plan with the price of sensing along its paths, in case it stays the best."""
        task = self._search.task
        draft = Draft.along(task, flown_points(task.scenario, plain))
        draft = self._pool.run(local.launch, task, draft)
        return replace(self._propose(draft, "Plain plan", 0.0), plan=plain)

    def run(self) -> Iterator[Proposal]:
        start = self._request.start
        first = self._search.best
        if start is not None and self._request.start_holds:
            # The first draft has the start's paths, so its price of sensing is the start's here.
            yield replace(self._propose(first, "Previous plan", 0.0), plan=start.plan)
        if self._effort.first_steps and len(self._search.task.movers):
            self._search.refit(self._effort.first_steps)
        proposal = self._propose(self._search.best, "First plan", 0.0)
        yield proposal
        cycles = self._cycles()
        total = sum(phase.size + 2 for cycle, _ in cycles for phase in cycle)
        done = 0
        for cycle, relaxed in cycles:
            search = self._simplified(relaxed)
            if len(search.task.movers):
                for phase in cycle:
                    size = max(round(phase.size * _affordable(search.task)), 1)
                    for share in phase.run(search, size):
                        progress = 0.95 * (done + share * (phase.size + 2)) / total
                        if not (self._quick or relaxed) and _gained(self._shown, search.best):
                            self._shown = search.best
                            proposal = self._propose(self._refined(search), phase.name, progress)
                        yield replace(proposal, stage=phase.name, progress=progress)
                    done += phase.size + 2
            self._search.offer(self._refined(search, _STRETCH_STEPS))
            list(self._search.polish(self._effort.polish_steps))
            progress = 1.0 if done == total else 0.95 * done / total
            steps = self._effort.finish_steps
            proposal = self._propose(self._search.best, _POLISHING, progress, steps)
            yield proposal

    def _first_draft(self, task: Task) -> Draft:
        """From the earlier result; or along a tour, if one is legal; or by the direct routes."""
        if self._request.start is not None:
            return self._launched(task, resampling.adapted(task, self._request.start))
        if task.workspace.is_large and len(task.movers):
            tours = self._pool.run(Tours.of, task)
            tour = self._pool.run(tours.draw, self._rng, noise=0.0)
            if (draft := self._launched(task, Draft.along(task, tour))).legal:
                return draft
        return self._launched(task, Draft.along(task, routes.mission(task)))

    def _cycles(self) -> list[tuple[tuple[_Phase, ...], bool]]:
        """Each cycle, and whether it is relaxed: searched as if there were no least UAV rate."""
        task = self._search.task
        usual = _CROSSING if _routes_cross(task) else _NORMAL
        cycles = [(usual if cycle is _NORMAL else cycle, False) for cycle in self._effort.cycles]
        if self._quick or task.workspace.is_large or not task.requirements.total_penalty:
            return cycles
        # A least rate makes the search stiff, so a cycle without it often finds a better start.
        return [(_QUICK, False), (usual, True), *cycles]

    def _simplified(self, relaxed: bool) -> Search:
        """The search itself, or one with fewer slots if they are many, or with no least rate."""
        whole = self._search.task
        best = self._search.best
        # Fewer slots may be too long to turn the streets' corners, or to keep a timetable.
        for task in dict.fromkeys([resampling.coarsened(whole), whole]):
            if relaxed:
                task = task.without_total_floors()
            if task is self._search.task:
                return self._search
            first = self._launched(task, resampling.stretched(task, best))
            if first.legal or not best.legal:
                break
        self._shown = first
        return Search(task, self._pool, self._rng, first)

    def _launched(self, task: Task, first: Draft) -> Draft:
        rng = np.random.default_rng(self._request.options.seed)
        return self._pool.run(starts.launched, task, first, tuning.FIRST_REDRAWS, rng)

    def _refined(self, search: Search, steps: int = 0) -> Draft:
        """A search's best draft, on the mission's own slots."""
        if search is self._search:
            return search.best
        task = self._search.task
        return self._pool.run(local.launch, task, resampling.stretched(task, search.best), steps)

    def _propose(self, draft: Draft, stage: str, progress: float, steps: int = 0) -> Proposal:
        task = self._search.task
        if stage != _POLISHING and task.least_smoothing:  # a draft must pass the audit as it is
            task = replace(task, least_smoothing=0.0)
        is_legal = draft.legal
        draft = self._pool.run(finish, task, draft, steps if is_legal else 0)
        # The search's objective is on the scale of the sum rate; the scenario's need not be.
        smooth, _ = replace(task.requirements, total_penalty=0.0).utility(draft.totals)
        scale = task.objective_value(draft.totals, draft.path) / smooth if smooth > 0 else 1.0
        price = float(scale * draft.price) if draft.price > task.split.min_price else 0.0
        met = is_legal and draft.mi >= task.split.required_mi and task.requirements.met(draft.slots)
        return Proposal(draft.plan(task), stage, progress, price, met)


def _routes_cross(task: Task) -> bool:
    """Whether the straight lines of any two UAVs cross, away from their ends."""
    starts, ends = task.lines[[0, -1], :, :2]
    normals = (ends - starts) @ [[0, 1], [-1, 0]]
    start_side, end_side = (
        np.einsum("ka,kja->kj", normals, points - starts[:, None]) for points in (starts, ends)
    )
    parts = start_side * end_side < 0  # UAV k's line parts the two ends of UAV j's
    return bool((parts & parts.T).any())


def _gained(before: Draft, after: Draft) -> bool:
    return after.legal and after.merit > before.merit + tuning.LEAST_SHOWN_GAIN * abs(after.merit)


def _affordable(task: Task) -> float:
    """The multiple of the usual search that a problem of this size can afford."""
    slots, uavs = task.free.shape
    stations = task.cluster_size
    slots = max(slots, tuning.LEAST_COSTED_SLOTS)
    cost = slots * (25 * stations * uavs * task.scenario.sensing.beams + 50 * uavs**3)
    return min(
        max(tuning.CHEAP_STEP / cost, 1.0), (tuning.DEAR_STEP / cost) ** tuning.EFFORT_EXPONENT, 2.0
    )
