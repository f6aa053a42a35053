"""Successive halving among many starts, and large-neighbourhood search from the best plan."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from skyslot.solver.methods.fast import local, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.search import formations, neighbourhoods, routes, windows
from skyslot.solver.methods.fast.search.thread_pool import ThreadPool
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array


class Search:
    """Holds the best draft so far. A phase yields the share of it that is done."""

    def __init__(self, task: Task, pool: ThreadPool, rng: np.random.Generator, best: Draft) -> None:
        self.task, self.best, self._pool, self._rng = task, best, pool, rng

    def halve(self, starts: int, steps: int, smoothings: tuple[float, ...]) -> Iterator[float]:
        """Descend from the best draft and new starts, and drop the worst at each smoothing."""
        drafts = [self.best, *self._starts(starts, smoothings[0], tuning.DRAWS_PER_START)]
        for done, smoothing in enumerate(smoothings, 1):
            task = self.task.smoothed(smoothing)
            descend = partial(local.descend, task, steps=steps, seed=self._seed())
            drafts = self._pool.map(descend, [draft for draft in drafts if draft.legal])
            drafts.sort(key=lambda draft: -draft.merit)
            del drafts[max(round(len(drafts) * tuning.SURVIVORS), 2) :]
            if drafts:
                self.offer(self._pool.run(local.descend, self.task, drafts[0], rests=3))
            yield done / len(smoothings)

    def follow(self, steps: int) -> Iterator[float]:
        """Refine the best draft, which came from an earlier plan, beside one new start."""
        kept, fresh = tuning.REPLAN_SMOOTHINGS
        new = self._starts(1, 1.0, tuning.REPLAN_DRAWS)
        descents = [
            partial(local.continuation, self.task, draft, (smoothing, 0.0), steps, self._seed())
            for draft, smoothing in [(self.best, kept), *((each, fresh) for each in new)]
            if draft.legal
        ]
        for draft in self._pool.run_all(descents):
            self.offer(draft)
        yield 1.0

    def explore(self, smoothing: float, rounds: int) -> Iterator[float]:
        """Redraw windows of the best draft in a smoothed model, then return to the true one."""
        if not self.best.legal:
            return
        task, steps = self.task.smoothed(smoothing), tuning.CONTINUATION_STEPS
        choices = neighbourhoods.suited_to(smoothing)
        draft = self._pool.run(local.descend, task, self.best, steps=steps)
        for done in range(rounds):
            picks = self._rng.integers(len(choices), size=tuning.WINDOWS_AT_ONCE)
            attempts = [
                partial(windows.attempt, task, draft, choices[i], self._seed()) for i in picks
            ]
            patches = [patch for patch in self._pool.run_all(attempts) if patch]
            draft = self._pool.run(windows.combine, task, draft, patches)
            if not smoothing:
                self.offer(draft)
            yield done / rounds
        sharper = [*(less for less in tuning.SMOOTHINGS if less < smoothing), 0.0]
        self.offer(self._pool.run(local.continuation, self.task, draft, sharper, steps))
        yield 1.0

    def polish(self, steps: int) -> Iterator[float]:
        """Take the best draft to its local optimum, with the requirements' aims kept up to date."""
        updates = tuning.POLISH_UPDATES if self.task.requirements.iterate else 0
        for _ in range(max(updates, 1) if self.best.legal else 0):
            if updates:
                requirements = self.task.requirements.updated(self.best.slots)
                self.task = replace(self.task, requirements=requirements)
            thorough = {"rests": 3, "restarts": 4, "tolerance": tuning.POLISH_TOLERANCE}
            self.best = self._pool.run(
                local.descend, self.task, self.best, steps=steps, seed=self._seed(), **thorough
            )
        yield 1.0

    def offer(self, draft: Draft) -> None:
        if draft.merit > self.best.merit:
            self.best = draft

    def _starts(self, count: int, smoothing: float, draws: int) -> list[Draft]:
        """Drafts that dwell in the most promising of `draws` times as many formations."""
        task = self.task.smoothed(smoothing)
        # A plan that misses the MI requirement prices it at a ceiling, which is no guide.
        price = min(self.best.price, task.split.max_price / tuning.PRICE_RANGE[1])
        noises = np.linspace(*tuning.ASSIGNMENT_NOISE, draws * count)
        guesses = [formations.scatter(task, self._rng, noise) for noise in noises]
        found = self._pool.map(partial(formations.settle, task, price=price), guesses)
        return self._pool.map(partial(_start, task), formations.shortlist(task, found)[:count])

    def _seed(self) -> int:
        return int(self._rng.integers(1, 2**31 - 1))


def _start(task: Task, places: Array) -> Draft:
    return local.launch(task, Draft.along(task, routes.mission(task, places)))
