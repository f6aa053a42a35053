"""A panel is one plot with the data behind it, so that a figure and its CSV cannot differ."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from matplotlib.axes import Axes

from skyslot.solver.exports.tidy import Table

Legend = list[tuple[Any, str]]  # handles with their labels


class Variable(NamedTuple):
    """What an axis shows: its CSV column, and its label with the unit."""

    column: str
    label: str


SLOT = Variable("slot", "Time slot")


@dataclass(frozen=True, kw_only=True, eq=False)
class Panel(ABC):
    """`caption` stands under the panel when it is one of several."""

    projection: ClassVar[str | None] = None  # of its axes, by matplotlib's name

    caption: str = ""

    def height_in(self, width_in: float) -> float:
        """The height that suits this width, without legend or caption."""
        return 1.5 + 0.2 * width_in

    @abstractmethod
    def draw(self, axes: Axes) -> Legend:
        """Plot the data, and return what the legend should list."""

    def annotate(self, axes: Axes) -> None:  # noqa: B027 (most panels have nothing to add)
        """Add what must be placed after the layout is final."""

    @abstractmethod
    def table(self) -> Table:
        """The plotted numbers."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Absent(Panel):
    """The place of a panel whose plan does not exist."""

    def draw(self, axes: Axes) -> Legend:
        axes.text(0.5, 0.5, "No plan", ha="center", va="center", transform=axes.transAxes)
        axes.set(xticks=[], yticks=[])
        return []

    def table(self) -> Table:
        return ["status"], [["no plan"]]
