"""Labelled horizontal bars, for comparing schemes."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from skyslot.app.figures.panel import Legend, Panel, Variable
from skyslot.solver.exports.tidy import Table


@dataclass(frozen=True)
class Bar:
    """A bar with no value shows its status in its place."""

    label: str
    value: float | None
    colour: str
    status: str
    whiskers: tuple[float, float] | None = None  # the least and the greatest value

    @property
    def reach(self) -> float:
        return self.whiskers[1] if self.whiskers else self.value or 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Bars(Panel):
    """Each bar is named on the axis and carries its value, so none depends on its colour."""

    x: Variable
    bars: Sequence[Bar]
    note: str = ""  # what the bars and their whiskers are

    def height_in(self, width_in: float) -> float:
        return 0.6 + 0.25 * len(self.bars) + 0.15 * bool(self.note)

    def draw(self, axes: Axes) -> Legend:
        values = [bar.value or 0.0 for bar in self.bars]
        axes.barh(
            [bar.label for bar in self.bars], values, 0.62, color=[bar.colour for bar in self.bars]
        )
        for row, bar in enumerate(self.bars):
            text = bar.status if bar.value is None else f"{bar.value:.5g}"
            axes.annotate(
                text, (bar.reach, row), (3, 0), textcoords="offset points", va="center", fontsize=8
            )
            if bar.whiskers:  # the white edge shows them on a black bar
                edge = [withStroke(linewidth=1.6, foreground="white")]
                axes.plot(bar.whiskers, (row, row), "k|-", linewidth=0.7, path_effects=edge)
        if self.note:  # over the names too, as it is wider than the bars
            axes.set_title(self.note, fontsize=7, pad=3, loc="right")
        axes.set(xlabel=self.x.label, xlim=(0, 1.2 * max(bar.reach for bar in self.bars) or 1))
        axes.invert_yaxis()
        axes.grid(visible=False, axis="y")
        return []

    def table(self) -> Table:
        spread = ["least", "greatest"] if any(bar.whiskers for bar in self.bars) else []
        blank = [None] * len(spread)
        rows = [(bar.label, bar.value, bar.status, *(bar.whiskers or blank)) for bar in self.bars]
        return ["series", self.x.column, "status", *spread], rows
