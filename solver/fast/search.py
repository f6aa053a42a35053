"""The global search: many starts, a race among them, then leaps from the winner."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from skyslot.solver.fast import formations, local, moves, routes
from skyslot.solver.fast.crew import Crew
from skyslot.solver.fast.draft import Draft
from skyslot.solver.fast.finishing import reweighted
from skyslot.solver.fast.task import Task
from skyslot.solver.plan import Array

STATS = {}


@dataclass(frozen=True)
class Budget:
    """Work is counted and never timed, so that a seed always gives the same plan."""

    formations: int
    starts: int
    heat: int  # steps for each start in the race's first heat
    rounds: int  # of leaps
    polish: int
    leap_steps: int = 15
    batch: int = 6


def launch(task: Task, draft: Draft, steps: int = 0) -> Draft:
    """Make a draft's path legal and give it powers. If that fails, its merit stays −∞."""
    path, legal = local.repair(task, draft.path)
    draft = draft.altered(positions=path)
    draft = local.descend(task, draft, rests=3, tries=2, steps=steps if legal else 0)
    return draft if legal else draft.altered()


class Search:
    """Holds the best draft so far. Each stage yields whenever that may have changed."""

    def __init__(self, task: Task, crew: Crew, rng: np.random.Generator, best: Draft) -> None:
        self.task, self.best, self._crew, self._rng = task, best, crew, rng

    def race(self, budget: Budget, price: float) -> Iterator[float]:
        """Descend from many starts, dropping the worse half after each heat."""
        task = self.task
        places = self._formations(budget, price)
        field = self._crew.map(partial(_start, task, budget.heat), places)
        if np.isfinite(self.best.merit):
            field.append(self.best)
        heats = max(int(np.log2(len(field))), 1)
        for heat in range(heats + 1):
            field.sort(key=lambda draft: -draft.merit)
            if field[0].merit >= self.best.merit:
                self.best = field[0]
            yield (heat + 1) / (heats + 1)
            field = [d for d in field[: len(field) // 2] if np.isfinite(d.merit)]
            if len(field) < 2:
                return
            field = self._crew.map(partial(local.descend, task, steps=budget.heat), field)

    def leap(self, budget: Budget) -> Iterator[float]:
        """Try moves in batches, and keep every gain that does not overlap a greater one."""
        for done in range(budget.rounds if np.isfinite(self.best.merit) else 0):
            seeds = self._rng.integers(1, 2**31 - 1, budget.batch).tolist()
            attempt = partial(moves.attempt, self.task, self.best, steps=budget.leap_steps)
            leaps = [leap for leap in self._crew.map(attempt, seeds) if leap]
            draft, kept = self.best, list[moves.Leap]()
            for leap in sorted(leaps, key=lambda leap: -leap.gain):
                s = STATS.setdefault(leap.name, [0, 0, 0, 0])
                s[0] += 1
                s[1] += leap.gain > 0
                s[2] += max(leap.gain, 0) / abs(self.best.merit) * 100
                s[3] += leap.cost
                apart = all(leap.last <= k.first or k.last <= leap.first for k in kept)
                if leap.gain > 0 and apart:
                    draft = draft.spliced(leap.first, leap.part)
                    kept.append(leap)
            if kept:
                self._offer(local.descend(self.task, draft, rests=2))
            if self.task.least_rate and done % 3 == 2:
                self.polish(5)
            yield (done + 1) / budget.rounds

    def polish(self, steps: int, tolerance: float = 1e-5) -> None:
        """Descend from the best draft, with the UAVs' weights brought up to date."""
        if np.isfinite(self.best.merit):
            if self.task.least_rate:
                self.task = reweighted(self.task, self.best)
            salt = int(self._rng.integers(1, 2**31 - 1))
            work = partial(local.descend, self.task, self.best, rests=2, tries=4, salt=salt)
            self.best = self._crew.run(partial(work, steps=steps, tolerance=tolerance))

    def _offer(self, draft: Draft) -> None:
        if draft.merit > self.best.merit:
            self.best = draft

    def _formations(self, budget: Budget, price: float) -> list[Array]:
        """The most promising places to dwell, by their worth and the time left to spend there."""
        task = self.task
        chances = np.linspace(0.01, 0.25, budget.formations)
        guesses = [formations.scatter(task, self._rng, chance) for chance in chances]
        found = self._crew.map(partial(formations.settle, task, price=price, steps=20), guesses)
        starts, ends = task.lines[[0, -1]]

        def promise(draft: Draft) -> float:
            flown = np.hypot(*(draft.path[0] - starts).T) + np.hypot(*(draft.path[0] - ends).T)
            travel = np.minimum(flown / task.scenario.mission.reach_m, 2).mean()
            return draft.merit - TRAVEL[0] * abs(draft.merit) * travel

        found.sort(key=promise, reverse=True)
        chosen: list[Array] = []
        for draft in found:
            if all(
                np.abs(draft.path[0] - other).max() > 0.5 * task.rules.grain for other in chosen
            ):
                chosen.append(draft.path[0])
        return chosen[: budget.starts]


TRAVEL = [0.45]


def _start(task: Task, steps: int, places: Array) -> Draft:
    return launch(task, Draft.along(task, routes.mission(task, places)), steps)
