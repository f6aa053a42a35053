"""A value over two coordinates, in a colour scale whose lightness rises evenly."""

import itertools
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from skyslot.app.figures.panel import Legend, Panel, Variable
from skyslot.solver.exports.tidy import Table
from skyslot.solver.plan import Array

_MOST_TICKS = 8
_HATCH = "/////"


@dataclass(frozen=True, kw_only=True, eq=False)
class Heatmap(Panel):
    """`values` is [rows, columns]; cells are equal in size, and hatched where they are NaN."""

    x: Variable
    y: Variable
    z: Variable
    columns: Array
    rows: Array
    values: Array
    top: float | None = None  # of the colour scale, which starts at zero

    def draw(self, axes: Axes) -> Legend:
        edges = [np.arange(len(each) + 1) - 0.5 for each in (self.columns, self.rows)]
        top = self.top or float(np.nan_to_num(self.values).max()) or 1.0
        mesh = axes.pcolormesh(*edges, self.values, cmap="viridis", vmin=0, vmax=top)
        mesh.set(edgecolor="face", linewidth=0.35)  # or PDF viewers show seams
        side = "top" if self.caption else "right"  # among other panels, it keeps their width
        axes.figure.colorbar(mesh, ax=axes, label=self.z.label, pad=0.03, location=side, aspect=30)
        for axis, values in ((axes.xaxis, self.columns), (axes.yaxis, self.rows)):
            places = _tick_places(values)
            axis.set_ticks(places, [f"{values[place]:.4g}" for place in places])
        axes.set(xlabel=self.x.label, ylabel=self.y.label)
        axes.grid(visible=False)
        if not np.isnan(self.values).any():
            return []
        axes.patch.set(hatch=_HATCH, edgecolor="0.6")
        return [(Patch(facecolor="white", edgecolor="0.6", hatch=_HATCH), "No plan")]

    def table(self) -> Table:
        places = itertools.product(self.rows, self.columns)
        rows = [(*place, z) for place, z in zip(places, self.values.flat, strict=True)]
        return [self.y.column, self.x.column, self.z.column], rows


def _tick_places(values: Array) -> list[int]:
    """The cells to label: all of a few, or else those with round values if there are such."""
    if len(values) <= _MOST_TICKS:
        return list(range(len(values)))
    round_values = MaxNLocator(_MOST_TICKS, steps=[1, 2, 5, 10]).tick_values(values[0], values[-1])
    places = np.flatnonzero(np.isin(values, round_values)).tolist()
    if len(places) > 2 and np.ptp(np.diff(places)) == 0:
        return places
    return list(range(0, len(values), -(-len(values) // _MOST_TICKS)))
