"""The global search: a race among many starts, and leaps from the best plan."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from skyslot.solver.methods.fast import formations, leaps, local, moves, routes
from skyslot.solver.methods.fast.crew import Crew
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.finishing import reweighted
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array

HAZES = (1.0, 0.3, 0.08, 0.02, 0.0)
_SURVIVORS = 0.6
_LEAPS_AT_ONCE = 6


class Search:
    """Holds the best draft so far. A stage yields the share of it that is done."""

    def __init__(self, task: Task, crew: Crew, rng: np.random.Generator, best: Draft) -> None:
        self.task, self.best, self._crew, self._rng = task, best, crew, rng

    def race(self, starts: int, steps: int, hazes: tuple[float, ...]) -> Iterator[float]:
        """Descend from the best draft and new starts as the haze lifts, dropping the laggards."""
        field = [self.best, *self._starts(starts, hazes[0])]
        for heat, haze in enumerate(hazes, 1):
            run = partial(local.anneal, self.task, hazes=[haze], steps=steps, salt=self._seed())
            field = self._crew.map(run, [draft for draft in field if draft.legal])
            field.sort(key=lambda draft: -draft.merit)
            del field[max(round(len(field) * _SURVIVORS), 2) :]
            if field:
                self.offer(self._crew.run(partial(local.descend, self.task, field[0], rests=3)))
            yield heat / len(hazes)

    def follow(self, steps: int) -> Iterator[float]:
        """Refine the best draft, which came from an earlier plan, beside one new start."""
        # Much haze would wipe out the fine placing that the earlier plan brings.
        field = [(self.best, 0.05), *((new, 0.3) for new in self._starts(1, 1.0, draws=10))]
        tries = [
            partial(local.anneal, self.task, draft, (haze, 0.0), steps, self._seed())
            for draft, haze in field
            if draft.legal
        ]
        for draft in self._crew.run_all(tries):
            self.offer(draft)
        yield 1.0

    def explore(self, haze: float, rounds: int) -> Iterator[float]:
        """Leap from the best draft in a blurred model, then lift the haze."""
        if not self.best.legal:
            return
        task, choices = self.task.hazy(haze), moves.BOLD if haze > 0.2 else moves.FINE
        draft = self._crew.run(partial(local.anneal, task, self.best, [haze], 25))
        for done in range(rounds):
            picks = self._rng.integers(len(choices), size=_LEAPS_AT_ONCE)
            tries = [partial(leaps.attempt, task, draft, choices[i], self._seed()) for i in picks]
            found = [leap for leap in self._crew.run_all(tries) if leap]
            draft = self._crew.run(partial(leaps.combine, task, draft, found))
            if not haze:
                self.offer(draft)
            yield done / rounds
        clearer = [*(less for less in HAZES if less < haze), 0.0]
        self.offer(self._crew.run(partial(local.anneal, self.task, draft, clearer, 25)))
        yield 1.0

    def polish(self, steps: int) -> Iterator[float]:
        """Take the best draft to its local optimum, with the UAVs' weights brought up to date."""
        for _ in range((3 if self.task.least_rate else 1) if self.best.legal else 0):
            if self.task.least_rate:
                self.task = reweighted(self.task, self.best)
            work = partial(local.descend, self.task, self.best, rests=3, tries=4, salt=self._seed())
            self.best = self._crew.run(partial(work, steps=steps, tolerance=1e-5))
        yield 1.0

    def offer(self, draft: Draft) -> None:
        if draft.merit > self.best.merit:
            self.best = draft

    def _starts(self, count: int, haze: float, draws: int = 3) -> list[Draft]:
        """Drafts that dwell in the most promising of `draws` times as many formations."""
        task = self.task.hazy(haze)
        # A plan that misses the MI requirement prices it at a ceiling, which is no guide.
        price = min(self.best.price, 0.01 * task.goal.max_price)
        chances = np.linspace(0.01, 0.25, draws * count)
        guesses = [formations.scatter(task, self._rng, chance) for chance in chances]
        found = self._crew.map(partial(formations.settle, task, price=price), guesses)
        return self._crew.map(partial(_start, task), formations.shortlist(task, found)[:count])

    def _seed(self) -> int:
        return int(self._rng.integers(1, 2**31 - 1))


def _start(task: Task, places: Array) -> Draft:
    return local.launch(task, Draft.along(task, routes.mission(task, places)))
