"""Successive halving among many starts; then large-neighbourhood search and path relinking."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from skyslot.solver.methods.fast import local, tuning
from skyslot.solver.methods.fast.draft import Draft
from skyslot.solver.methods.fast.search import formations, neighbourhoods, routes, windows
from skyslot.solver.methods.fast.search.recombination import StatePool
from skyslot.solver.methods.fast.search.starts import launched
from skyslot.solver.methods.fast.search.thread_pool import ThreadPool
from skyslot.solver.methods.fast.search.tours import Tours
from skyslot.solver.methods.fast.task import Task
from skyslot.solver.plan import Array


class Search:
    """Holds the best draft so far. A phase yields the share of it that is done."""

    def __init__(self, task: Task, pool: ThreadPool, rng: np.random.Generator, best: Draft) -> None:
        self.task = task
        self.best = best
        self._pool = pool
        self._rng = rng
        self._states: defaultdict[float, StatePool] = defaultdict(StatePool)  # by smoothing
        self._is_large = task.workspace.is_large
        # A large fleet never comes to the same places again, and a chain would pass its stops by.
        self._relinks = not (self._is_large or task.has_stops)

    def halve(
        self, starts: int, steps: int, smoothings: tuple[float, ...], generations: int
    ) -> Iterator[float]:
        """Descend from the best draft and new starts, and drop the worst at each smoothing."""
        draws = tuning.DRAWS_PER_START * starts
        new = self._starts(starts, smoothings[0], draws, generations)
        yield from self._compare([self.best, *new], steps, smoothings)

    def tour(self, starts: int, steps: int, smoothings: tuple[float, ...]) -> Iterator[float]:
        """The same with tours for the new starts."""
        tours = self._pool.run(Tours.of, self.task)
        new = self._pool.run_all(
            partial(_toured, self.task, tours, self._seed()) for _ in range(starts)
        )
        yield from self._compare([self.best, *new], steps, smoothings)

    def _compare(
        self, drafts: list[Draft], steps: int, smoothings: tuple[float, ...]
    ) -> Iterator[float]:
        for done, smoothing in enumerate(smoothings, 1):
            task = self.task.smoothed(smoothing)
            descend = partial(local.descend, task, steps=steps, seed=self._seed())
            drafts = self._pool.map(descend, [draft for draft in drafts if draft.legal])
            self._remember(smoothing, drafts)
            drafts.sort(key=lambda draft: -draft.merit)
            del drafts[max(round(len(drafts) * tuning.SURVIVORS), 2) :]
            if drafts:
                self.offer(self._pool.run(local.descend, self.task, drafts[0], power_rounds=2))
            yield done / len(smoothings)

    def refit(self, steps: int) -> None:
        """Descend from the best draft, which came from an earlier plan, to the lobes near it."""
        if self.best.legal:
            refit = partial(local.continuation, self.task, self.best, tuning.REFIT_SMOOTHINGS)
            self.offer(self._pool.run(refit, steps=steps))

    def follow(self, steps: int) -> Iterator[float]:
        """Refine the best draft beside one new start."""
        new = self._starts(1, 1.0, tuning.REPLAN_DRAWS, generations=0)
        kept, fresh = tuning.REPLAN_SMOOTHINGS
        descents = [
            partial(local.continuation, self.task, draft, (smoothing, 0.0), steps=steps)
            for draft, smoothing in [(self.best, kept), *((each, fresh) for each in new)]
            if draft.legal
        ]
        for draft in self._pool.run_all(descents):
            self.offer(draft)
        yield 1.0

    def explore(self, smoothing: float, rounds: int) -> Iterator[float]:
        """Redraw and relink the best draft in a smoothed model, then return to the true one."""
        if not self.best.legal:
            return
        task = self.task.smoothed(smoothing)
        steps = tuning.CONTINUATION_STEPS
        draft = self._pool.run(local.descend, task, self.best, steps=steps)
        for done in range(rounds):
            before = draft.merit
            draft = self._improved(task, draft)
            if not smoothing:
                self.offer(draft)
            yield done / rounds
            if self._is_large and draft.merit - before < tuning.LEAST_ROUND_GAIN * abs(before):
                break
        sharper = [*(less for less in tuning.SMOOTHINGS if 0 < less < smoothing), 0.0]
        draft = self._pool.run(local.continuation, self.task, draft, sharper, steps=steps)
        self._remember(0.0, [draft])
        self.offer(draft)
        yield 1.0

    def polish(self, steps: int) -> Iterator[float]:
        """Take the best draft to its local optimum, with the multipliers kept up to date."""
        updates = tuning.POLISH_UPDATES if self.task.requirements.iterate else 0
        thorough = {"power_rounds": 2, "restarts": 4, "tolerance": tuning.POLISH_TOLERANCE}
        if self._is_large:  # its many slots make each step dear, and each small gain smaller
            updates = min(updates, 1)
            thorough = {}
        if self.best.legal:
            for _ in range(max(updates, 1)):
                if updates:
                    requirements = self.task.requirements.updated(self.best.slots)
                    self.task = replace(self.task, requirements=requirements)
                self.best = self._pool.run(
                    local.descend, self.task, self.best, steps=steps, seed=self._seed(), **thorough
                )
        yield 1.0

    def offer(self, draft: Draft) -> None:
        if draft.merit > self.best.merit:
            self.best = draft

    def _improved(self, task: Task, draft: Draft) -> Draft:
        """One round. The pool is relinked while windows are tried, so that no thread waits."""
        states = self._states[task.smoothing]
        choices = neighbourhoods.suited_to(task.smoothing)
        picks = self._rng.integers(len(choices), size=tuning.WINDOWS_AT_ONCE)
        relink = partial(states.relink, task, draft, self._seed())
        jobs: list[Callable[[], Any]] = [relink if self._relinks else list]
        jobs += [partial(windows.attempt, task, draft, choices[i], self._seed()) for i in picks]
        chains, *attempts = self._pool.run_all(jobs)
        patches = [patch for patch in attempts if patch]
        jobs = [partial(_descended, task, chain) for chain in chains]
        jobs.append(partial(windows.combine, task, draft, patches))
        found: list[Draft] = self._pool.run_all(jobs)
        self._remember(task.smoothing, [*found, *(patch.part for patch in patches)])
        return max([*found, draft], key=lambda each: each.merit)

    def _starts(self, count: int, smoothing: float, draws: int, generations: int) -> list[Draft]:
        """Drafts that dwell in the best formations: drawn, and then bred for some generations."""
        task = self.task.smoothed(smoothing if smoothing > tuning.BOLD_SMOOTHING else 0)
        # A plan that misses the MI requirement prices it at a ceiling, which is no guide.
        price = min(self.best.price, task.split.max_price / tuning.PRICE_RANGE[1])
        noises = np.linspace(*tuning.ASSIGNMENT_NOISE, draws)
        guesses = np.array([formations.scatter(task, self._rng, noise) for noise in noises])
        if generations and self.best.legal:
            guesses[0] = formations.best_slot(task, self.best)
        kept: list[Draft] = []
        for generation in range(generations + 1):
            if generation:
                guesses = formations.mutate(task, self._rng, kept[0].path, draws)
            settle = partial(formations.settle, task, price=price)
            found = self._pool.map(settle, np.array_split(guesses, tuning.FORMATION_BATCHES))
            self._states[task.smoothing].add(found)
            kept = [formations.shortlist(task, Draft.joined(kept + found), price, count)]
        starts = [partial(_start, task, places, self._seed()) for places in kept[0].path]
        return self._pool.run_all(starts)

    def _remember(self, smoothing: float, drafts: list[Draft]) -> None:
        """Keep their slots for relinking."""
        if self._relinks:
            self._states[smoothing].add(drafts)

    def _seed(self) -> int:
        return int(self._rng.integers(1, 2**31 - 1))


def _descended(task: Task, chain: Draft) -> Draft:
    path, legal = local.repair(task, chain.path)
    chain = chain.altered(points=path)
    return local.descend(task, chain, restarts=0, steps=tuning.CHAIN_STEPS) if legal else chain


def _toured(task: Task, tours: Tours, seed: int) -> Draft:
    rng = np.random.default_rng(seed)
    drawn = Draft.along(task, tours.draw(rng, tuning.TOUR_NOISE))
    return launched(task, drawn, tuning.START_REDRAWS, rng)


def _start(task: Task, places: Array, seed: int) -> Draft:
    rng = np.random.default_rng(seed)
    drawn = Draft.along(task, routes.mission(task, places, rng))
    return launched(task, drawn, tuning.START_REDRAWS, rng, power_rounds=2)
