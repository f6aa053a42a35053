"""The figures of a study: bars for a comparison, and curves for a sweep."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from skyslot.app.figures.bars import Bar, Bars
from skyslot.app.figures.colours import curve_colour
from skyslot.app.figures.heatmap import Heatmap
from skyslot.app.figures.lines import Lines, Series
from skyslot.app.figures.map import Map
from skyslot.app.figures.panel import Panel, Variable
from skyslot.app.figures.sheet import Sheet
from skyslot.app.figures.style import Look
from skyslot.solver.studies.sweeps.study import Curve, Study

MOST_CURVES = 10  # in one figure; a larger grid is spread over several

_PENDING = "not solved"


def study_sheets(study: Study, measures: Sequence[str] = ()) -> list[Sheet]:
    """For each measure that some point has: its bars or curves, and a grid's colour map.

    With no `measures`, all are drawn.
    """
    outcomes = [outcome for *_, outcome in study.finished()]
    present = [
        m
        for m in measures or study.measures
        if m == study.objective or any(m in o.measures for o in outcomes)
    ]
    if not study.sweep.axes:
        return [_comparison(study, measure) for measure in present] + _maps(study)
    return [sheet for each in present for sheet in (*_curves(study, each), *_grids(study, each))]


def curve_panel(study: Study, measure: str, curves: Sequence[Curve] | None = None) -> Lines:
    """A measure along the first axis, with a line for each of `curves` (by default, all)."""
    sweep = study.sweep
    axis = sweep.axes[0]
    series = []
    for number, curve in enumerate(study.curves() if curves is None else curves):
        pattern = sweep.series_number(curve.series) if len(sweep.axes) == 1 else number
        look = Look(curve_colour(pattern), pattern)
        line = curve_series(curve, measure, study.label(curve), look)
        series.append(replace(line, band=study.band(curve, measure)))
    return Lines(
        x=Variable(axis.key, axis.title),
        y=_quantity(study, measure),
        series=series,
        marks="all",
        note=study.spread_words,
    )


def curve_series(curve: Curve, measure: str, label: str, look: Look) -> Series:
    """One measure of one curve, with each point's status."""
    statuses = [each.status if each else _PENDING for each in curve.outcomes.values()]
    x = np.array(list(curve.outcomes), dtype=float)
    return Series(label, x, np.array(curve.values(measure)), look, statuses)


def _curves(study: Study, measure: str) -> list[Sheet]:
    curves = study.curves()
    per_cell = len(study.sweep.series)
    size = per_cell * max(MOST_CURVES // per_cell, 1)  # keep each cell's series together
    groups = [curves[first : first + size] for first in range(0, len(curves), size)]
    return [
        _sheet(
            study,
            "sweep",
            measure,
            curve_panel(study, measure, group),
            str(number) * (len(groups) > 1),
        )
        for number, group in enumerate(groups, 1)
    ]


def _grids(study: Study, measure: str) -> list[Sheet]:
    if len(study.sweep.axes) != 2:
        return []
    across, up = study.sweep.axes
    sheets, quantity = [], _quantity(study, measure)
    if study.sweep.seeds > 1:
        quantity = Variable(measure, f"{quantity.label},\nmedian of {study.sweep.seeds} seeds")
    for series in study.sweep.series:
        rows = {c.rest[0]: c.values(measure) for c in study.curves() if c.series == series}
        panel = Heatmap(
            x=Variable(across.key, across.title),
            y=Variable(up.key, up.title),
            z=quantity,
            columns=np.sort(across.values),
            rows=np.sort(up.values),
            values=np.array([rows[value] for value in sorted(rows)]),
        )
        sheets.append(_sheet(study, "grid", measure, panel, series))
    return sheets


def _comparison(study: Study, measure: str) -> Sheet:
    bars = []
    for series in study.sweep.series:
        outcome = study.outcome((), series)
        colour = curve_colour(study.sweep.series_number(series))
        value = outcome.measures.get(measure) if outcome else None
        several = value is not None and study.sweep.seeds > 1
        whiskers = study.spread((), series, measure) if several else None
        status = outcome.status if outcome else _PENDING
        bars.append(Bar(study.sweep.series_label(series), value, colour, status, whiskers))
    panel = Bars(x=_quantity(study, measure), bars=bars, note=study.spread_words)
    return _sheet(study, "comparison", measure, panel)


def _maps(study: Study) -> list[Sheet]:
    found = {s: result for s in study.sweep.series if (result := study.series_result((), s))}
    return [
        Sheet(
            f"map-{series.lower()}",
            f"Map: {study.sweep.series_label(series)}",
            [Map(result=result, beside=tuple(found.values()))],
        )
        for series, result in found.items()
    ]


def _quantity(study: Study, measure: str) -> Variable:
    return Variable(measure, study.measures[measure].title)


def _sheet(study: Study, kind: str, measure: str, panel: Panel, part: str = "") -> Sheet:
    name = "-".join(filter(None, (kind, measure.replace("_", "-"), part.lower())))
    title = f"{kind.capitalize()}: {study.measures[measure].label}" + (f" ({part})" if part else "")
    return Sheet(name, title, [panel])
