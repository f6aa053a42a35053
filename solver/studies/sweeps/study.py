"""A sweep with the outcomes that it has so far, as curves and as a table."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.csv_file import Row
from skyslot.solver.files.result_file import load_result
from skyslot.solver.model.objectives import is_sum_rate, objective_label
from skyslot.solver.plan import Array
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.studies.sweeps.grid import SCHEME_LABELS, Cell, Sweep, SweepPoint
from skyslot.solver.studies.sweeps.outcome import (
    FAILED,
    INFEASIBLE,
    LEADING_MEASURES,
    MEASURES,
    TRAILING_MEASURES,
    Measure,
    Outcome,
)


@dataclass(frozen=True, eq=False)
class Curve:
    """One scheme along the first axis, with any other axes held at `rest`."""

    scheme: str
    rest: Cell
    outcomes: dict[float, Outcome | None]  # by rising value; None until the point is solved

    def only(self, values: Iterable[float]) -> "Curve":
        """The part of the curve at some of its values."""
        return replace(self, outcomes={value: self.outcomes[value] for value in values})

    def values(self, measure: str) -> list[float]:
        """The measure at each point; NaN where there is none."""
        return [
            o.measures.get(measure, math.nan) if o else math.nan for o in self.outcomes.values()
        ]


@dataclass(frozen=True, eq=False)
class Study:
    """`folder` is where the outcomes' files are."""

    sweep: Sweep
    folder: Path
    outcomes: dict[SweepPoint, Outcome] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        """The scenario that the sweep varies."""
        return self.sweep.scenario

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """What there is to plot. The objective comes first, once, and under its own name."""
        others = {key: each for key, each in MEASURES.items() if key != "objective"}
        scenarios = [point.scenario for point in self.sweep.points.values()]
        if all(map(is_sum_rate, scenarios)):
            return others
        label = max(map(objective_label, scenarios), key=len)  # weighted, if it is at any point
        return {"objective": replace(MEASURES["objective"], label=label), **others}

    @property
    def objective(self) -> str:
        """The key of the measure that ranks the points."""
        return next(iter(self.measures))

    @property
    def spread_words(self) -> str:
        """What is drawn of several seeds; empty with one."""
        mark, spread = ("Line", "band") if self.sweep.axes else ("Bar", "whiskers")
        words = f"{mark}: median of {self.sweep.seeds} seeds; {spread}: least to greatest"
        return words if self.sweep.seeds > 1 else ""

    def __repr__(self) -> str:
        return f"<Study of {self.scenario.name}. {self.tally()}>"

    def outcome(self, cell: Cell, scheme: str = "joint", seed: int | None = None) -> Outcome | None:
        """That of one seed, or else of them all: their medians, with the middle one's plan."""
        if seed is not None:
            return self.outcomes.get(self.sweep.seeded[cell, scheme, seed])
        found = self._by_seed(cell, scheme)
        planned = sorted((each for each in found if each.file), key=lambda each: each.rank)
        if len(planned) < 2:
            return next(iter(planned or found), None)
        medians = {key: median(values) for key in MEASURES if (values := _values(planned, key))}
        return replace(planned[len(planned) // 2], measures=medians)

    def spread(self, cell: Cell, scheme: str, measure: str) -> tuple[float, float]:
        """The least and the greatest value over the seeds; NaN if none has one."""
        values = _values(self._by_seed(cell, scheme), measure)
        return min(values, default=math.nan), max(values, default=math.nan)

    def band(self, curve: Curve, measure: str) -> Array | None:
        """The spread along a curve, as [2, values]; None with one seed."""
        if self.sweep.seeds == 1:
            return None
        cells = [(value, *curve.rest) for value in curve.outcomes]
        return np.array([self.spread(cell, curve.scheme, measure) for cell in cells]).T

    def result(
        self, cell: Cell = (), scheme: str = "joint", seed: int | None = None
    ) -> Result | None:
        """The plan at a point, read from disk and verified; None if the point has none."""
        cell = tuple(np.atleast_1d(cell).tolist())
        if (
            cell,
            scheme,
            self.sweep.options.seed if seed is None else seed,
        ) not in self.sweep.seeded:
            varied = [f"{axis.key} in {list(axis.values)}" for axis in self.sweep.axes]
            seeds = list(self.sweep.seed_numbers)
            has = [*varied, f"the schemes {list(self.sweep.schemes)}", f"the seeds {seeds}"]
            raise InputError(f"The study has no such point. It has {'; '.join(has)}.")
        outcome = self.outcome(cell, scheme, seed)
        return load_result(self.folder / outcome.file) if outcome and outcome.file else None

    def finished(self) -> Iterator[tuple[Cell, str, Outcome]]:
        """The points that have an outcome, in the order of the grid, with their seeds together."""
        for cell, scheme in self.sweep.points:
            if (outcome := self.outcome(cell, scheme)) is not None:
                yield cell, scheme, outcome

    def solved(self) -> Iterator[tuple[Cell, str, int, Outcome]]:
        """The same, seed by seed."""
        for place, point in self.sweep.seeded.items():
            if (outcome := self.outcomes.get(point)) is not None:
                yield *place, outcome

    def curves(self) -> list[Curve]:
        """The curves of a sweep that has at least one axis."""
        curves: dict[tuple[str, Cell], dict[float, Outcome | None]] = {}
        for cell, scheme in self.sweep.points:
            curves.setdefault((scheme, cell[1:]), {})[cell[0]] = self.outcome(cell, scheme)
        return [Curve(*key, dict(sorted(found.items()))) for key, found in curves.items()]

    def label(self, curve: Curve) -> str:
        """What sets a curve apart from the others."""
        words = [a.shown(value) for a, value in zip(self.sweep.axes[1:], curve.rest, strict=True)]
        if len(self.sweep.schemes) > 1 or not words:
            words.insert(0, SCHEME_LABELS[curve.scheme])
        return ", ".join(words)

    def columns(self) -> list[str]:
        """The columns of the summary table."""
        keys = [axis.key for axis in self.sweep.axes]
        texts = "result", "started_from", "message"
        return [*keys, "scheme", "status", *LEADING_MEASURES, *texts, *TRAILING_MEASURES, "seed"]

    def rows(self) -> Iterator[Row]:
        """The summary table, one row for each finished point and seed."""
        for cell, scheme, seed, outcome in self.solved():
            leading = map(outcome.measures.get, LEADING_MEASURES)
            texts = outcome.file, outcome.started_from, outcome.message
            trailing = map(outcome.measures.get, TRAILING_MEASURES)
            yield (*cell, scheme, outcome.status, *leading, *texts, *trailing, seed)

    def table(self) -> list[dict[str, Any]]:
        """The summary table with named columns, as `pandas.DataFrame` takes it."""
        return [dict(zip(self.columns(), row, strict=True)) for row in self.rows()]

    def tally(self) -> str:
        """How far the study is, as in "8 of 10 points: 6 with a plan, 2 infeasible"."""
        kinds = ["with a plan" if each.file else each.status for *_, each in self.solved()]
        counts = [(kinds.count(kind), kind) for kind in ("with a plan", INFEASIBLE, FAILED)]
        listed = ", ".join(f"{count} {kind}" for count, kind in counts if count)
        return f"{len(kinds)} of {self.sweep.size} points" + (f": {listed}" if listed else "")

    def _by_seed(self, cell: Cell, scheme: str) -> list[Outcome]:
        found = (self.outcome(cell, scheme, seed) for seed in self.sweep.seed_numbers)
        return [outcome for outcome in found if outcome is not None]


def _values(outcomes: list[Outcome], measure: str) -> list[float]:
    return [each.measures[measure] for each in outcomes if measure in each.measures]
