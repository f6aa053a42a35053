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
from skyslot.solver.model.objectives import is_sum_rate, objective_label, objective_of
from skyslot.solver.plan import Array
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.studies.sweeps.grid import Cell, Sweep, SweepPoint
from skyslot.solver.studies.sweeps.outcome import (
    FAILED,
    INFEASIBLE,
    LEADING_MEASURES,
    MEAN_OBJECTIVE,
    MEASURES,
    TRAILING_MEASURES,
    Measure,
    Outcome,
)


@dataclass(frozen=True, eq=False)
class Curve:
    """One series along the first axis, with any other axes held at `rest`."""

    series: str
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
    """A sweep with the outcomes that it has so far. `sweep` and `load_study` make one.

    Attributes:
        sweep: The scenario, and the values, methods, schemes and seeds that it is solved for.
        folder: Where the results' files are.
        outcomes: How each finished point ended. Read them through `table` and `result`.
    """

    sweep: Sweep
    folder: Path
    outcomes: dict[SweepPoint, Outcome] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        """The scenario that the sweep varies."""
        return self.sweep.scenario

    @cached_property
    def measures(self) -> dict[str, Measure]:
        """What there is to plot. That which ranks the points comes first, under its own name."""
        measures = self._error_free_measures()
        if not self._mean_column:
            return measures
        first = next(iter(measures.values()))
        label = f"{first.label}, mean under errors"
        return {"mean_objective": replace(MEAN_OBJECTIVE, label=label, unit=first.unit), **measures}

    @cached_property
    def _mean_column(self) -> list[str]:
        """That of the mean objective, if any point has errors to plan for."""
        is_on = any(point.scenario.uncertainty.is_on for point in self.sweep.points.values())
        return ["mean_objective"] if is_on else []

    def _error_free_measures(self) -> dict[str, Measure]:
        others = {key: each for key, each in MEASURES.items() if key != "objective"}
        scenarios = [point.scenario for point in self.sweep.points.values()]
        if all(map(is_sum_rate, scenarios)):
            return others
        label = max(map(objective_label, scenarios), key=len)  # weighted, if it is at any point
        unit = objective_of(scenarios[0]).unit
        price = replace(others["price_of_sensing"], unit=f"{unit} per bit")
        objective = replace(MEASURES["objective"], label=label, unit=unit)
        return {"objective": objective, **others, "price_of_sensing": price}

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

    def outcome(self, cell: Cell, series: str = "joint", seed: int | None = None) -> Outcome | None:
        """That of one seed, or else of them all: their medians, with the middle one's plan."""
        if seed is not None:
            return self.outcomes.get(self.sweep.seeded[cell, series, seed])
        found = self._by_seed(cell, series)
        planned = sorted((each for each in found if each.file), key=lambda each: each.rank)
        if len(planned) < 2:
            return next(iter(planned or found), None)
        keys = [*MEASURES, *self._mean_column]
        medians = {key: median(values) for key in keys if (values := _values(planned, key))}
        return replace(planned[len(planned) // 2], measures=medians)

    def spread(self, cell: Cell, series: str, measure: str) -> tuple[float, float]:
        """The least and the greatest value over the seeds; NaN if none has one."""
        values = _values(self._by_seed(cell, series), measure)
        return min(values, default=math.nan), max(values, default=math.nan)

    def band(self, curve: Curve, measure: str) -> Array | None:
        """The spread along a curve, as [2, values]; None with one seed."""
        if self.sweep.seeds == 1:
            return None
        cells = [(value, *curve.rest) for value in curve.outcomes]
        return np.array([self.spread(cell, curve.series, measure) for cell in cells]).T

    def result(
        self,
        cell: Cell = (),
        scheme: str = "joint",
        seed: int | None = None,
        method: str | None = None,
    ) -> Result | None:
        """The result at one point, read from disk and verified.

        Args:
            cell: A value for each key that is varied, in that key's unit. With one key, the
                value alone will do.
            scheme: One of the study's schemes.
            seed: One of its seeds; by default, the one with the middle objective.
            method: One of its methods; by default, the first.

        Returns:
            None if the point has no plan.

        Raises:
            InputError: The study has no such point, or its file is damaged.
        """
        sweep = self.sweep
        cell = tuple(np.atleast_1d(cell).tolist())
        method = method or sweep.options.method
        series = sweep.series_name(method, scheme)
        known_seed = seed is None or seed in sweep.seed_numbers
        if not (known_seed and method in sweep.methods and (cell, series) in sweep.points):
            has = [f"{axis.key} in {list(axis.values)}" for axis in sweep.axes]
            has.append(f"the schemes {list(sweep.schemes)}")
            has.append(f"the seeds {list(sweep.seed_numbers)}")
            has.append(f"the methods {list(sweep.methods)}")
            raise InputError(f"The study has no such point. It has {'; '.join(has)}.")
        return self.series_result(cell, series, seed)

    def series_result(self, cell: Cell, series: str, seed: int | None = None) -> Result | None:
        """The same, by the name of its series."""
        outcome = self.outcome(cell, series, seed)
        return load_result(self.folder / outcome.file) if outcome and outcome.file else None

    def finished(self) -> Iterator[tuple[Cell, str, Outcome]]:
        """The points that have an outcome, in the order of the grid, with their seeds together."""
        for cell, series in self.sweep.points:
            if (outcome := self.outcome(cell, series)) is not None:
                yield cell, series, outcome

    def solved(self) -> Iterator[tuple[Cell, str, int, Outcome]]:
        """The same, seed by seed."""
        for place, point in self.sweep.seeded.items():
            if (outcome := self.outcomes.get(point)) is not None:
                yield *place, outcome

    def curves(self) -> list[Curve]:
        """The curves of a sweep that has at least one axis."""
        curves: dict[tuple[str, Cell], dict[float, Outcome | None]] = {}
        for cell, series in self.sweep.points:
            curves.setdefault((series, cell[1:]), {})[cell[0]] = self.outcome(cell, series)
        return [Curve(*key, dict(sorted(found.items()))) for key, found in curves.items()]

    def label(self, curve: Curve) -> str:
        """What sets a curve apart from the others."""
        words = [a.shown(value) for a, value in zip(self.sweep.axes[1:], curve.rest, strict=True)]
        if len(self.sweep.series) > 1 or not words:
            words.insert(0, self.sweep.series_label(curve.series))
        return ", ".join(words)

    def columns(self) -> list[str]:
        """The columns of the summary table."""
        keys = [axis.key for axis in self.sweep.axes]
        texts = "result", "started_from", "message"
        how = "seed", "method", "plug_ins", *self._mean_column
        return [*keys, "scheme", "status", *LEADING_MEASURES, *texts, *TRAILING_MEASURES, *how]

    def rows(self) -> Iterator[Row]:
        """The summary table, one row for each finished point and seed."""
        for cell, series, seed, outcome in self.solved():
            options = self.sweep.series[series]
            leading = map(outcome.measures.get, LEADING_MEASURES)
            texts = outcome.file, outcome.started_from, outcome.message
            trailing = map(outcome.measures.get, TRAILING_MEASURES)
            means = map(outcome.measures.get, self._mean_column)
            how = seed, options.method, outcome.plug_ins, *means
            yield (*cell, options.scheme, outcome.status, *leading, *texts, *trailing, *how)

    def table(self) -> list[dict[str, Any]]:
        """The rows of `summary.csv`, as `pandas.DataFrame` takes them.

        Returns:
            A dictionary for each finished point and seed: the varied keys, `method`, `scheme`,
            `status`, `sum_rate` in bit/s/Hz, `mi_bits` and the other measures. A measure that
            a point lacks is None.
        """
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
