"""The search for a layout: many are estimated briefly, fewer at length, and the best is solved.

Work is counted and never timed, so a seed fixes the design.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from skyslot.solver.methods.fast.screening import Depth
from skyslot.solver.result import Result
from skyslot.solver.studies.design.coverage import Coverage
from skyslot.solver.studies.design.freedom import Freedom, Layout
from skyslot.solver.studies.design.judge import Estimate, Judge, best_of

Item = TypeVar("Item")
Tell = Callable[[float, str, Layout], object]  # the fraction done, the stage, and the best layout

_REFINING = "Refining the best layouts"
_AFRESH = Depth((1.0, 0.1, 0.0), steps=10)  # after a large change, the UAVs must find other places
_REASSIGNED = replace(_AFRESH, starts=2)  # one descent may pair the UAVs with the wrong new sites
_NEARBY = Depth()
_REROUTED = Depth(rounds=2)

# These counts are for a small mission at normal effort.
_ADDITIONS = 6  # sites that are tried each time the network grows by one
_SWAPS = 20
_DRAWS = 24  # layouts in which every site is moved or turned
_FORMATIONS = 3  # layouts that are bred from, and formations that are taken from each
_VERSION_STATIONS = 240  # BSs in all the versions of such a layout
_VERSION_STEP = 0.35
# Successive halving: how many layouts go on, the size of their sites' steps, and their search.
_HEATS = (
    (7, 0.0, Depth(starts=4, rounds=2)),
    (3, 0.15, Depth(rounds=5)),
    (2, 0.06, Depth(starts=6, rounds=8)),
    (1, 0.04, _NEARBY),
    (1, 0.015, _NEARBY),
)
_WIDER = 1.4  # times as many go on if no site steps, which saves as much time
_MOST_STEPS = 72  # of the sites, for one layout in one heat
_PATIENCE = 20  # steps in a row that gain nothing
_LEAST_GAIN = 3e-5  # a smaller share may come from the longer descent alone

_EFFORT_SHARES = {"quick": 0.2, "normal": 1.0, "thorough": 4.0}
_SMALL_MISSION = 40 * 4 * 4  # slots × UAVs × BSs; a larger one gets fewer trials
_MOST_BUSY_STATIONS = 16  # the planner keeps the others silent in a slot
FURTHER_SITES = 2  # beyond those that are kept, for the figure of what they would buy
_MOST_NEIGHBOURS = 300  # swaps that are scored for one layout
_MOST_GROUPS = 6  # more sites than this step in groups, so that all get their turn
_GATHERING_SPREAD = 0.7  # times the UAVs' altitude


class LayoutSearch:
    """Its results are the judge's. It raises CancelledError on a stop."""

    def __init__(self, judge: Judge, tell: Tell) -> None:
        self._judge = judge
        self._tell = tell
        self._layouts = judge.layouts
        self._rng = judge.rng
        self._done = 0.0
        self._shown = self._layouts.first
        self._whole = judge.estimate(self._layouts.first, judge.request.start, _AFRESH)

    def run(self, freedom: Freedom) -> None:
        """Raises NoPlanError if no layout that was tried has a plan."""
        if freedom.fewest:
            self._solve_further(self._fewest())
        elif freedom.keep:
            *_, first = self._grown(freedom.keep)
            self._solve_further(self._finished(first, explains=True))
        else:
            self._finished(self._whole, explains=True)

    def _fewest(self) -> Estimate:
        """Add sites until there is a plan. Then search harder, with one fewer each time."""
        firsts = []
        for candidate in self._grown(self._layouts.counts[-1]):
            firsts.append(candidate)
            if self._judge.results[len(candidate.layout)]:
                break
        best = None
        for first in reversed(firsts[:-1]):
            fewer = self._finished(first, explains=False)
            if not self._judge.results[len(fewer.layout)]:
                break
            best = fewer
        return best or self._finished(firsts[-1], explains=True)

    def _grown(self, count: int) -> Iterator[Estimate]:
        """The sites that must stay, and then one more at a time, each time with a quick solve."""
        best = Estimate(self._layouts.fixed, self._whole.start, self._whole.draft)
        if best.layout:
            best = self._judge.estimate(best.layout, best.start, _AFRESH)
            self._judge.solve(best, "quick")
            yield best
        while len(best.layout) < count:
            best = self._extended(best.layout, self._whole.start, _AFRESH, share=0.25 / count)
            self._shown = best.layout
            yield best

    def _solve_further(self, best: Estimate) -> None:
        """A further site joins the design's own plan, so that its gain is not lost in noise."""
        for _ in range(min(FURTHER_SITES, self._layouts.counts[-1] - len(best.layout))):
            start = self._judge.results[len(best.layout)] or best.start
            best = self._extended(best.layout, start, _NEARBY, share=0.4)

    def _extended(self, layout: Layout, start: Result, depth: Depth, share: float) -> Estimate:
        """The layout with the best site added, and solved quickly."""
        options = list(self._neighbours(layout, swaps=False))[: self._afforded(_ADDITIONS, layout)]
        paced = self._paced(options, f"Choosing site {len(layout) + 1}", share)
        (best,) = best_of((self._judge.estimate(each, start, depth) for each in paced), 1)
        self._judge.solve(best, "quick")
        return best

    def _finished(self, first: Estimate, explains: bool) -> Estimate:
        """Gather a field of layouts, thin it out while its sites step, and solve the winner."""
        field = self._swapped(first)
        (best,) = best_of(field, 1)
        if self._adjustable(best.layout):
            draws = range(self._afforded(_DRAWS, best.layout))
            for number in self._paced(draws, "Trying other layouts", 0.15):
                layout = self._drawn(best, gathers=number % 3 > 0)
                field.append(self._judge.estimate(layout, best.start, _AFRESH))
                self._shown = best_of(field, 1)[0].layout
        bred = self._bred(field) if self._layouts.may_move else []
        field += bred
        for count, size, depth in _HEATS[1:] if bred else _HEATS:
            if depth is _NEARBY and not self._adjustable(best.layout):
                break
            self._judge.learn_from(best)
            afforded = partial(self._afforded, layout=best.layout)
            depth = replace(depth, starts=afforded(depth.starts), rounds=afforded(depth.rounds))
            field = best_of(field, afforded(count if self._layouts.adjustable else _WIDER * count))
            paced = self._paced(field, _REFINING, 0.25)
            stepped = (self._stepped(each, size) for each in paced)
            field = [self._judge.estimate(each.layout, each.start, depth) for each in stepped]
            (best,) = best_of(field, 1)
            self._shown = best.layout
            if depth.rounds:  # so that a stop has something to keep
                self._judge.solve(best, "quick")
        self._tell(self._done, "Solving the design", best.layout)
        explains = explains and not self._judge.results[len(best.layout)]
        self._judge.solve(best, self._judge.request.options.effort, explains)
        return best

    def _swapped(self, first: Estimate) -> list[Estimate]:
        """Best-first search: the best layout that has an untried swap tries its likeliest."""
        tried = {frozenset(first.layout)}
        if first.layout.keys() != self._layouts.first.keys():
            first = self._judge.estimate(first.layout, first.start, _REASSIGNED)
        untried = {first: self._neighbours(first.layout, swaps=True)}
        for _ in self._paced(range(self._afforded(_SWAPS, first.layout)), "Swapping sites", 0.3):
            swaps = (swap for each in best_of(untried, len(untried)) for swap in untried[each])
            layout = next((swap for swap in swaps if frozenset(swap) not in tried), None)
            if layout is None:
                break
            tried.add(frozenset(layout))
            candidate = self._judge.estimate(layout, self._whole.start, _REASSIGNED)
            untried[candidate] = self._neighbours(layout, swaps=True)
            self._shown = best_of(untried, 1)[0].layout
        return list(untried)

    def _neighbours(self, layout: Layout, swaps: bool) -> Iterator[Layout]:
        """With one site added, or swapped for another; those with the best coverage first."""
        leaving = [[n] for n in layout if n in self._layouts.chosen] if swaps else [[]]
        joining = [[n] for n in self._layouts.first if n not in layout]
        changes = list(itertools.product(leaving, joining))
        coverage = Coverage(self._layouts, layout, self._whole.start, self._rng)
        sample = self._rng.permutation(len(changes))[: max(_MOST_NEIGHBOURS, len(joining))]
        scored = [coverage.changed(*changes[index]) for index in sample]
        yield from (each for _, each in sorted(scored, key=lambda pair: -pair[0]))

    def _drawn(self, parent: Estimate, gathers: bool) -> Layout:
        """Each site where it covers most; or all near one spot, where the fleet dwells to scan."""
        layout = parent.layout
        numbers = self._adjustable(layout)
        if not (gathers and self._layouts.may_move):
            coverage = Coverage(self._layouts, layout, parent.start, self._rng)
            return coverage.changed(numbers, numbers)[1]
        paths_m = parent.draft.path
        slot = round(self._rng.triangular(0, 0.5, 1) * (len(paths_m) - 1))
        *spot_m, altitude_m = paths_m[slot].mean(0)
        points_m = self._rng.normal(spot_m, _GATHERING_SPREAD * altitude_m, (len(numbers), 2))
        aims = zip(numbers, points_m, strict=True)
        return layout | {n: self._layouts.drawn_to(n, layout[n], point) for n, point in aims}

    def _bred(self, field: list[Estimate]) -> list[Estimate]:
        """Layouts near the best of the field, each with a formation; in place of a heat."""
        bred: list[Estimate] = []
        parents = best_of(field, self._afforded(_FORMATIONS, field[0].layout))
        for parent in self._paced(parents, "Trying other formations", 0.25):
            layout = parent.layout
            vary = partial(self._layouts.varied, size=_VERSION_STEP, rng=self._rng)
            count = self._afforded(_VERSION_STATIONS // sum(map(len, layout.values())), layout)
            versions = [{n: vary(n, site) for n, site in layout.items()} for _ in range(count)]
            found = self._judge.formations(parent, versions, _REROUTED)
            bred += itertools.islice(found, self._afforded(_FORMATIONS, layout))
        if bred:  # the best layout competes with its own paths too
            bred.append(self._judge.estimate(parents[0].layout, parents[0].start, _REROUTED))
        return bred

    def _stepped(self, best: Estimate, size: float) -> Estimate:
        """Keep each random step of the sites that gains, and repeat it; or else try its reverse."""
        if not (size and (numbers := self._adjustable(best.layout))):
            return best
        best = self._judge.estimate(best.layout, best.start, _NEARBY)
        groups = itertools.cycle(np.array_split(numbers, min(len(numbers), _MOST_GROUPS)))
        last_gain = -_PATIENCE // 2  # a layout that never gains is given up sooner
        sizes: list[float] = []  # with which the present step is still to be tried
        for step in range(self._afforded(_MOST_STEPS, best.layout)):
            if step - last_gain >= _PATIENCE:
                break
            if not sizes:
                group = next(groups).tolist()
                seed = self._rng.integers(2**31)
                sizes = [-size, size]
            tried = sizes.pop()
            rng = np.random.default_rng(seed)
            moved = {n: self._layouts.varied(n, best.layout[n], tried, rng) for n in group}
            if (layout := best.layout | moved) == best.layout:
                continue
            trial = self._judge.estimate(layout, best.start, _NEARBY)
            if trial.merit > best.merit + _LEAST_GAIN * abs(trial.merit):
                if self._shown is best.layout:
                    self._shown = layout
                    self._tell(self._done, _REFINING, layout)
                best = trial
                last_gain = step
                sizes = [tried]
        return best

    def _adjustable(self, layout: Layout) -> list[int]:
        """Those of its sites that can move or turn, in a random order."""
        return self._rng.permutation(sorted(self._layouts.adjustable & layout.keys())).tolist()

    def _afforded(self, count: float, layout: Layout) -> int:
        """A count of trials, scaled to the effort and to what one costs."""
        request = self._judge.request
        stations = min(sum(map(len, layout.values())), _MOST_BUSY_STATIONS)
        size = request.scenario.mission.slots * len(request.scenario.uavs) * stations
        share = _EFFORT_SHARES[request.options.effort] / math.sqrt(max(size / _SMALL_MISSION, 1))
        return math.ceil(count * share)

    def _paced(self, items: Sequence[Item], stage: str, share: float) -> Iterator[Item]:
        """The items, with progress told. Together they take about this share of what is left."""
        for item in items:
            self._tell(self._done, stage, self._shown)
            yield item
            self._done += (1 - self._done) * share / len(items)
