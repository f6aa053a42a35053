"""Labelled horizontal bars, for comparing schemes."""

from collections.abc import Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes

from skyslot.app.figures.panel import Legend, Panel, Variable
from skyslot.solver.exports.tidy import Table


@dataclass(frozen=True)
class Bar:
    """A bar with no value shows its status in its place."""

    label: str
    value: float | None
    colour: str
    status: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Bars(Panel):
    """Each bar is named on the axis and carries its value, so none depends on its colour."""

    x: Variable
    bars: Sequence[Bar]

    def height_in(self, width_in: float) -> float:
        return 0.6 + 0.25 * len(self.bars)

    def draw(self, axes: Axes) -> Legend:
        values = [bar.value or 0.0 for bar in self.bars]
        drawn = axes.barh(
            [bar.label for bar in self.bars], values, 0.62, color=[bar.colour for bar in self.bars]
        )
        texts = [bar.status if bar.value is None else f"{bar.value:.5g}" for bar in self.bars]
        axes.bar_label(drawn, texts, padding=3, fontsize=8)
        axes.set(xlabel=self.x.label, xlim=(0, 1.2 * max(values) or 1))
        axes.invert_yaxis()
        axes.grid(visible=False, axis="y")
        return []

    def table(self) -> Table:
        rows = [(bar.label, bar.value, bar.status) for bar in self.bars]
        return ["series", self.x.column, "status"], rows
