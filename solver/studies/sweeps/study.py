"""A sweep with the outcomes that it has so far, as curves and as a table."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from skyslot.solver.files.csv_file import Row
from skyslot.solver.files.result_file import load_result
from skyslot.solver.model.objectives import is_sum_rate, objective_label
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

    def outcome(self, cell: Cell, scheme: str = "joint") -> Outcome | None:
        return self.outcomes.get(self.sweep.points[cell, scheme])

    def result(self, cell: Cell, scheme: str = "joint") -> Result | None:
        """The plan at a point, read from disk and verified; None if the point has none."""
        outcome = self.outcome(cell, scheme)
        return load_result(self.folder / outcome.file) if outcome and outcome.file else None

    def finished(self) -> Iterator[tuple[Cell, str, Outcome]]:
        """The points that have an outcome, in the order of the grid."""
        for (cell, scheme), point in self.sweep.points.items():
            if (outcome := self.outcomes.get(point)) is not None:
                yield cell, scheme, outcome

    def curves(self) -> list[Curve]:
        """The curves of a sweep that has at least one axis."""
        curves: dict[tuple[str, Cell], dict[float, Outcome | None]] = {}
        for (cell, scheme), point in self.sweep.points.items():
            curves.setdefault((scheme, cell[1:]), {})[cell[0]] = self.outcomes.get(point)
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
        return [*keys, "scheme", "status", *LEADING_MEASURES, *texts, *TRAILING_MEASURES]

    def rows(self) -> Iterator[Row]:
        """The summary table, one row for each finished point."""
        for cell, scheme, outcome in self.finished():
            leading = map(outcome.measures.get, LEADING_MEASURES)
            texts = outcome.file, outcome.started_from, outcome.message
            trailing = map(outcome.measures.get, TRAILING_MEASURES)
            yield (*cell, scheme, outcome.status, *leading, *texts, *trailing)

    def tally(self) -> str:
        """How far the study is, as in "8 of 10 points: 6 with a plan, 2 infeasible"."""
        kinds = ["with a plan" if each.file else each.status for *_, each in self.finished()]
        counts = [(kinds.count(kind), kind) for kind in ("with a plan", INFEASIBLE, FAILED)]
        listed = ", ".join(f"{count} {kind}" for count, kind in counts if count)
        return f"{len(kinds)} of {self.sweep.size} points" + (f": {listed}" if listed else "")
