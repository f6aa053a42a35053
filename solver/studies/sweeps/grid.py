"""What a sweep is: a grid of scenarios, each solved under some schemes."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from skyslot.solver.errors import InputError
from skyslot.solver.methods.paper.algorithm import check_supported
from skyslot.solver.options import SCHEMES, Options
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.studies.sweeps.axis import UAV_COUNT, Axis, fields_set_by, with_axis_values

MAX_AXES = 4
MAX_POINTS = 5000  # grid cells × schemes

SCHEME_LABELS = {
    "joint": "Joint design",
    "static": "Static trajectory",
    "uniform-power": "Uniform power",
    "uniform-time": "Uniform time",
    "best-server": "Best server",
}

Cell = tuple[float, ...]  # one value for each axis


@dataclass(frozen=True)
class SweepPoint:
    """One problem to solve. Equal points of different sweeps are solved once."""

    scenario: Scenario
    options: Options

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        """Kept, as the window looks up thousands of points for each redraw."""
        return hash((self.scenario, self.options))


@dataclass(frozen=True)
class Sweep:
    """With no axes, this is a comparison of the schemes on the scenario as it is."""

    scenario: Scenario
    axes: tuple[Axis, ...] = ()
    schemes: tuple[str, ...] = ("joint",)
    options: Options = field(default_factory=Options)

    def __post_init__(self) -> None:
        if len(self.axes) > MAX_AXES:
            raise InputError(f"A sweep may vary {MAX_AXES} keys at most, not {len(self.axes)}.")
        if not self.schemes:
            raise InputError("Choose at least one scheme.")
        if self.size > MAX_POINTS:
            raise InputError(
                f"The sweep has {self.size:,} points (values × schemes); "
                f"the limit is {MAX_POINTS:,}."
            )
        for first, second in itertools.combinations([axis.key for axis in self.axes], 2):
            shared = {*fields_set_by(self.scenario, first)} & {
                *fields_set_by(self.scenario, second)
            }
            if shared or first == second == UAV_COUNT:
                raise InputError(f"{first} and {second} set the same value; vary it once.", second)

    @property
    def size(self) -> int:
        """The number of points."""
        return math.prod(len(axis.values) for axis in self.axes) * len(self.schemes)

    @cached_property
    def points(self) -> dict[tuple[Cell, str], SweepPoint]:
        """Every point, by cell and scheme. Raises InputError if a cell is no valid scenario."""
        options = [replace(self.options, scheme=scheme) for scheme in self.schemes]
        cells = itertools.product(*(axis.values for axis in self.axes))
        scenarios = {cell: self._scenario_at(cell) for cell in cells}
        return {
            (cell, each.scheme): SweepPoint(scenario, each)
            for cell, scenario in scenarios.items()
            for each in options
        }

    def donors(self, cell: Cell, scheme: str) -> Iterator[SweepPoint]:
        """The points whose plans are plans here too, so that this point must do as well.

        The paper's algorithm has none: it is a baseline, and each point gets just what it finds.
        """
        if self.options.method == "paper":
            return
        for index, axis in enumerate(self.axes):
            if (harder := axis.harder(cell[index])) is not None:
                yield self.points[(*cell[:index], harder, *cell[index + 1 :]), scheme]
        if scheme == "joint":
            yield from (self.points[cell, other] for other in self.schemes if other != scheme)

    def describe(self, cell: Cell) -> str:
        """A cell in words."""
        return ", ".join(axis.shown(value) for axis, value in zip(self.axes, cell, strict=True))

    def title(self, cell: Cell, scheme: str) -> str:
        """A point in words. The joint design goes without saying if it is the only scheme."""
        named = self.schemes != ("joint",) or not cell
        return ", ".join(filter(None, [SCHEME_LABELS[scheme] * named, self.describe(cell)]))

    def _scenario_at(self, cell: Cell) -> Scenario:
        values = {axis.key: value for axis, value in zip(self.axes, cell, strict=True)}
        try:
            scenario = with_axis_values(self.scenario, values)
            if self.options.method == "paper":
                check_supported(scenario)
        except InputError as error:
            where = f"At {self.describe(cell)}: " if cell else ""
            raise InputError(f"{where}{error}", error.key) from None
        return scenario


def parse_schemes(text: str) -> tuple[str, ...]:
    """Read `all`, or scheme names separated by commas."""
    if text.strip().lower() == "all":
        return SCHEMES
    return tuple(dict.fromkeys(Options(scheme=name).scheme for name in text.split(",")))
