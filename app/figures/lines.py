"""Line charts, with limit lines and a strip for points that have no plan."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from skyslot.app.charts.catalogue import NamedLimit
from skyslot.app.figures.panel import Legend, Panel, Variable
from skyslot.app.figures.style import Look
from skyslot.solver.exports.tidy import Table
from skyslot.solver.plan import Array
from skyslot.solver.studies.sweeps.axis import spans_decades
from skyslot.solver.studies.sweeps.outcome import FAILED, INFEASIBLE

_MOST_MARKERS = 14
_BAND_ALPHA = 0.22
_HOLD_ALPHA = 0.12
_LABEL_CHARACTERS = 32  # as many as stand beside an axis of the least height
_STRIP_ROW = 0.06  # of the data's range, for each series that lacks a plan somewhere


@dataclass(frozen=True, eq=False)
class Series:
    """One line. In a sweep each point has a `status`, and y is NaN where there is no plan."""

    label: str
    x: Array
    y: Array
    look: Look
    status: Sequence[str] = ()
    band: Array | None = None  # [2, len(x)] the least and the greatest y
    joined: bool = True  # otherwise it is a marker at each point, and no line


class Hold(NamedTuple):
    """The slots in which a UAV is at a stop."""

    label: str
    slots: range
    colour: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Lines(Panel):
    """On a `logarithmic` scale, infinite values are marked in a strip above it."""

    x: Variable
    y: Variable
    series: Sequence[Series]
    limits: Sequence[NamedLimit] = ()
    holds: Sequence[Hold] = ()
    logarithmic: bool = False
    marks: Literal["all", "some"] = "some"
    y_range: tuple[float, float] | None = None
    note: str = ""  # what the lines and their bands are

    def draw(self, axes: Axes) -> Legend:
        legend: Legend = []
        for number, each in enumerate(self.series):
            (line,) = axes.plot(each.x, each.y, **each.look.line() | self._marking(number))
            legend.append((line, each.label))
            if each.band is not None:
                shade: dict[str, Any] = {"color": each.look.colour, "alpha": _BAND_ALPHA}
                axes.fill_between(each.x, each.band[0], each.band[1], linewidth=0, **shade)
                # A point with no neighbour has no band, so each gets a stroke of its own.
                axes.vlines(each.x, each.band[0], each.band[1], linewidth=1.5, **shade)
        if self.note:
            axes.set_title(self.note, fontsize=7, pad=3)
        for limit in self.limits:
            look: dict[str, Any] = {"color": limit.colour or "0.55", "linewidth": 1.8}
            alpha = 0.4 if limit.owner else 0.7
            levels = [axes.axhline(value, alpha=alpha, **look) for value in limit.values]
            owner = f" of {limit.owner}" if limit.owner else ""
            legend.append((levels[0], limit.name.capitalize() + owner))
        for hold in self.holds:
            axes.axvspan(hold.slots[0], hold.slots[-1], color=hold.colour, alpha=_HOLD_ALPHA, lw=0)
            axes.axvline(hold.slots[0], color=hold.colour, linewidth=0.5)
        legend += [(Patch(color="0.3", alpha=_BAND_ALPHA, lw=0), "At a stop")] * bool(self.holds)
        axes.set(xlabel=self.x.label, ylabel=textwrap.fill(self.y.label, _LABEL_CHARACTERS))
        self._scale_x(axes)
        (self._scale_decades if self.logarithmic else self._scale_y)(axes)
        legend += self._mark_gaps(axes)
        return legend if len(legend) > 1 else []

    def table(self) -> Table:
        marked = any(each.status for each in self.series)
        banded = any(each.band is not None for each in self.series)
        rows = [
            (
                each.label,
                x,
                y,
                *([each.status[index]] if marked else []),
                *(() if each.band is None else each.band[:, index]),
            )
            for each in self.series
            for index, (x, y) in enumerate(zip(each.x, each.y, strict=True))
        ]
        rows += [(hold.label, slot, None) for hold in self.holds for slot in hold.slots]
        extras = [*["status"] * marked, *["least", "greatest"] * banded]
        return ["series", self.x.column, self.y.column, *extras], rows

    def _marking(self, number: int) -> dict[str, Any]:
        """Markers that leave lines visible where they lie on one another."""
        if not self.series[number].joined:
            return {"linestyle": "", "markersize": 2.6, "markeredgewidth": 0, "zorder": 4}
        if not all(each.joined for each in self.series):
            return {"marker": "", "zorder": 3}
        if self.marks == "all":  # the first, the joint design, shows from behind a close rival
            return {"markersize": 3.4 if number else 5.0, "zorder": 3}
        stride = max(-(-len(self.series[number].x) // _MOST_MARKERS), 1)
        return {"markevery": (number % stride, stride), "markerfacecolor": "white", "zorder": 3}

    def _scale_x(self, axes: Axes) -> None:
        values = np.unique(np.concatenate([each.x for each in self.series]))
        if self.marks == "all" and spans_decades(values.tolist()):
            axes.set_xscale("log")
            axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axes.xaxis.set_minor_formatter(NullFormatter())
        elif self.marks == "all" and _make_good_ticks(values):
            axes.set_xticks(values)
        elif np.all(values % 1 == 0):
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        axes.margins(x=0.04 if self.marks == "all" else 0.015)

    def _heights(self) -> Array:
        bands = [each.band.ravel() for each in self.series if each.band is not None]
        levels = [limit.values for limit in self.limits]
        values = np.concatenate([*(each.y for each in self.series), *bands, *levels])
        return values[np.isfinite(values)]

    def _scale_decades(self, axes: Axes) -> None:
        values = self._heights() if self._heights().size else np.array([1.0, 10.0])
        low, high = values.min() / 1.3, values.max() * 1.3
        axes.set(yscale="log", ylim=(low, high))
        steps = (1.0,) if high > 100 * low else (1.0, 2.0, 5.0) if high > 5 * low else range(1, 10)
        ticks = LogLocator(subs=list(steps), numticks=8).tick_values(low, high)
        labels = {tick: f"{tick:g}" for tick in ticks if low <= tick <= high}
        if unbounded := [each for each in self.series if np.isinf(each.y).any()]:
            top = high * (high / low) ** min(_STRIP_ROW * (len(unbounded) + 0.6), 0.5)
            axes.axhspan(high, top, color="0.92", linewidth=0, zorder=1.6)
            rows = np.geomspace(top, high, len(unbounded) + 2)[1:-1]
            for each, row in zip(unbounded, rows, strict=True):
                x, look = each.x[np.isinf(each.y)], each.look
                axes.plot(
                    x, np.full(x.shape, row), look.marker, color=look.colour, fillstyle="none"
                )
            labels[np.sqrt(high * top)], high = "∞", top
        axes.set_yticks(list(labels), list(labels.values()))
        axes.set_yticks([], minor=True)
        axes.set_ylim(low, high)

    def _scale_y(self, axes: Axes) -> None:
        """From zero, so that rounding noise on a flat line is not drawn as a feature."""
        values = self._heights()
        low, high = self.y_range or (values.min(initial=0), values.max(initial=0))
        span = high - low or 1.0
        axes.set_ylim(low - 0.04 * span, low + 1.06 * span)

    def _mark_gaps(self, axes: Axes) -> Legend:
        """Put each point without a plan in a grey strip below the scale, never at a false value."""
        lacking = [each for each in self.series if {INFEASIBLE, FAILED} & {*each.status}]
        if not lacking:
            return []
        low, high = axes.get_ylim()
        depth = (high - low) * min(_STRIP_ROW * (len(lacking) + 0.6), 0.5)
        ticks = [tick for tick in axes.get_yticks() if low <= tick <= high]
        axes.axhspan(low - depth, low, color="0.92", linewidth=0, zorder=1.6)
        rows = np.linspace(low, low - depth, len(lacking) + 2)[1:-1]
        for each, row in zip(lacking, rows, strict=True):
            for status, marker in ((INFEASIBLE, each.look.marker), (FAILED, "x")):
                x = each.x[np.array(each.status) == status]
                axes.plot(
                    x, np.full(x.shape, row), marker, color=each.look.colour, fillstyle="none"
                )
        axes.set_yticks([low - depth / 2, *ticks], ["no plan", *(f"{tick:g}" for tick in ticks)])
        axes.set_ylim(low - depth, high)
        if any(FAILED in each.status for each in lacking):
            return [(Line2D([], [], color="black", marker="x", linestyle=""), "Solve failed")]
        return []


def _make_good_ticks(values: Array) -> bool:
    """Whether the values are few, short and far enough apart to label the axis themselves."""
    short = all(len(f"{value:g}") <= 5 for value in values)
    return short and np.diff(values).min(initial=np.inf) >= np.ptp(values) / 10.5
