"""What each effort does, in order."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from skyslot.solver.fast import resampling, routes
from skyslot.solver.fast.crew import Crew
from skyslot.solver.fast.draft import Draft
from skyslot.solver.fast.finishing import finish
from skyslot.solver.fast.search import Budget, Search, launch
from skyslot.solver.fast.task import Task
from skyslot.solver.method import Job, Proposal
from skyslot.solver.scenario.mapping import with_values

_COARSE_SLOTS = 48
BUDGETS = {
    "quick": [Budget(formations=12, starts=4, heat=10, rounds=0, polish=20)],
    "normal": [Budget(formations=120, starts=24, heat=12, rounds=25, polish=60)],
}
BUDGETS["thorough"] = [*BUDGETS["normal"], Budget(600, 96, 20, 150, 150)]


def run_stages(job: Job) -> Iterator[Proposal]:
    task = Task.of(job.scenario, job.options.scheme)
    with Crew(job, task.stop) as crew:
        yield from _Stages(job, task, crew).run()


class _Stages:
    def __init__(self, job: Job, task: Task, crew: Crew) -> None:
        self._job, self._crew = job, crew
        self._rng = np.random.default_rng(job.options.seed)
        self._fine = Search(task, crew, self._rng, crew.run(partial(self._first, task)))
        self._shown = -np.inf

    def _first(self, task):
        if self._job.start is not None:
            return launch(task, resampling.adapted(task, self._job.start))
        return launch(task, Draft.along(task, routes.mission(task)))

    def run(self) -> Iterator[Proposal]:
        fine, job = self._fine, self._job
        yield from self._show("First plan", 0.02, True)
        for budget in BUDGETS[job.options.effort]:
            if fine.task.free.any():
                search = fine
                slots = job.scenario.mission.slots
                if slots > 1.5 * _COARSE_SLOTS:
                    m = job.scenario.mission
                    n = _COARSE_SLOTS
                    coarse = with_values(
                        job.scenario,
                        {
                            "mission.slots": n,
                            "mission.min_mi_bits": m.min_mi_bits * n / slots,
                            "mission.duration_s": m.slot_s * (slots - 1) / (n - 1) * n,
                        },
                    )
                    task = replace(Task.of(coarse, job.options.scheme), stop=fine.task.stop)
                    search = Search(
                        task,
                        self._crew,
                        self._rng,
                        launch(task, resampling.stretched(task, fine.best)),
                    )
                if not (
                    job.options.effort == "quick" and job.start and np.isfinite(fine.best.merit)
                ):
                    price = min(search.best.price, 0.01 * search.task.goal.max_price)
                    for share in search.race(budget, price):
                        yield from self._show("Racing starts", 0.05 + 0.35 * share)
                for share in search.leap(budget):
                    yield from self._show("Leaping", 0.4 + 0.5 * share)
                if search is not fine:
                    fine._offer(
                        launch(
                            fine.task, resampling.stretched(fine.task, search.best), budget.polish
                        )
                    )
            fine.polish(budget.polish)
            yield from self._show("Polishing", 1.0, True)

    def _show(self, stage: str, progress: float, always: bool = False) -> Iterator[Proposal]:
        task, best = self._fine.task, self._fine.best
        if always or best.merit > self._shown + 0.01 * abs(best.merit):
            self._shown = best.merit
            draft = self._crew.run(
                partial(finish, task, best, 10 if always and np.isfinite(best.merit) else 0)
            )
            yield Proposal(draft.plan(task), stage, progress, draft.price if task.goal.mi else 0.0)
