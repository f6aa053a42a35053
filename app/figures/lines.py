"""Line charts, with a limit line and a strip for points that have no plan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from skyslot.app.figures.panel import Legend, Panel, Variable
from skyslot.app.figures.style import Look
from skyslot.solver.exports.tidy import Table
from skyslot.solver.plan import Array
from skyslot.solver.studies.sweeps.axis import spans_decades
from skyslot.solver.studies.sweeps.outcome import FAILED, INFEASIBLE

_MOST_MARKERS = 14
_STRIP_ROW = 0.06  # of the data's range, for each series that lacks a plan somewhere


@dataclass(frozen=True, eq=False)
class Series:
    """One line. In a sweep each point has a `status`, and y is NaN where there is no plan."""

    label: str
    x: Array
    y: Array
    look: Look
    status: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Lines(Panel):
    """`limit` is a labelled level, such as the top speed."""

    x: Variable
    y: Variable
    series: Sequence[Series]
    limit: tuple[str, float] | None = None
    marks: Literal["all", "some"] = "some"
    y_range: tuple[float, float] | None = None

    def draw(self, axes: Axes) -> Legend:
        legend: Legend = []
        for number, each in enumerate(self.series):
            (line,) = axes.plot(each.x, each.y, **each.look.line(), **self._marking(number))
            legend.append((line, each.label))
        if self.limit is not None:
            level = axes.axhline(self.limit[1], color="0.55", linewidth=1.8, alpha=0.7)
            legend.append((level, self.limit[0]))
        axes.set(xlabel=self.x.label, ylabel=self.y.label)
        self._scale_x(axes)
        self._scale_y(axes)
        legend += self._mark_gaps(axes)
        return legend if len(legend) > 1 else []

    def table(self) -> Table:
        marked = any(each.status for each in self.series)
        rows = [
            (each.label, x, y, *([each.status[index]] if marked else []))
            for each in self.series
            for index, (x, y) in enumerate(zip(each.x, each.y, strict=True))
        ]
        return ["series", self.x.column, self.y.column, *["status"] * marked], rows

    def _marking(self, number: int) -> dict[str, Any]:
        """Markers that leave lines visible where they lie on one another."""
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

    def _scale_y(self, axes: Axes) -> None:
        """From zero, so that rounding noise on a flat line is not drawn as a feature."""
        values = np.concatenate([each.y for each in self.series])
        values = np.append(values[np.isfinite(values)], self.limit[1] if self.limit else 0)
        low, high = self.y_range or (min(values.min(), 0), values.max())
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
