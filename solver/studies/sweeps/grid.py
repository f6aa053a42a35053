"""What a sweep is: a grid of scenarios, each solved by some methods under some schemes."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral

from skyslot.solver.errors import InputError
from skyslot.solver.methods.paper.algorithm import check_supported
from skyslot.solver.options import METHODS, SCHEMES, Options
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.studies.sweeps.axis import UAV_COUNT, Axis, fields_set_by, with_axis_values

MAX_AXES = 4
MAX_POINTS = 5000  # grid cells × methods × schemes × seeds
MAX_SEEDS = 100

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
    """With no axes, this is a comparison of the methods and schemes on the scenario as it is.

    Each point is solved with `seeds` seeds, counting up from that of `options`.
    """

    scenario: Scenario
    axes: tuple[Axis, ...] = ()
    schemes: tuple[str, ...] = ("joint",)
    options: Options = field(default_factory=Options)
    seeds: int = 1
    other_methods: tuple[str, ...] = ()  # beside that of `options`

    def __post_init__(self) -> None:
        if len(self.axes) > MAX_AXES:
            raise InputError(f"A sweep may vary {MAX_AXES} keys at most, not {len(self.axes)}.")
        if not self.schemes:
            raise InputError("Choose at least one scheme.")
        if not (isinstance(self.seeds, Integral) and 1 <= self.seeds <= MAX_SEEDS):
            raise InputError(
                f"The number of seeds must be a whole number from 1 to {MAX_SEEDS}, "
                f"not {self.seeds!r}."
            )
        if self.size > MAX_POINTS:
            factors = ["values", "schemes"]
            if self.other_methods:
                factors.append("methods")
            if self.seeds > 1:
                factors.append("seeds")
            raise InputError(
                f"The sweep has {self.size:,} points ({' × '.join(factors)}); "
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
        """The number of points, counting each seed."""
        return math.prod(len(axis.values) for axis in self.axes) * len(self.series) * self.seeds

    @property
    def methods(self) -> tuple[str, ...]:
        return (self.options.method, *self.other_methods)

    @property
    def seed_numbers(self) -> range:
        return range(self.options.seed, self.options.seed + self.seeds)

    @cached_property
    def series(self) -> dict[str, Options]:
        """Each method under each scheme, by a name that suits a file: the curves, or the bars."""
        return {
            self.series_name(method, scheme): replace(self.options, method=method, scheme=scheme)
            for method in self.methods
            for scheme in self.schemes
        }

    def series_name(self, method: str, scheme: str) -> str:
        """With one method, it is the scheme's."""
        return f"{method}-{scheme}" if self.other_methods else scheme

    def series_label(self, series: str) -> str:
        """What sets a series apart from the others, in words."""
        options = self.series[series]
        if not self.other_methods:
            return SCHEME_LABELS[options.scheme]
        if self.schemes == ("joint",):
            return options.method
        return f"{options.method}: {SCHEME_LABELS[options.scheme]}"

    def series_number(self, series: str) -> int:
        """It picks the colour and the marker. With one method, a scheme always has the same."""
        return list(self.series if self.other_methods else SCHEMES).index(series)

    @cached_property
    def points(self) -> dict[tuple[Cell, str], SweepPoint]:
        """Those of the first seed. Raises InputError if a cell is no valid scenario."""
        cells = itertools.product(*(axis.values for axis in self.axes))
        scenarios = {cell: self._scenario_at(cell) for cell in cells}
        return {
            (cell, series): SweepPoint(scenario, options)
            for cell, scenario in scenarios.items()
            for series, options in self.series.items()
        }

    @cached_property
    def seeded(self) -> dict[tuple[Cell, str, int], SweepPoint]:
        """Every point, by cell, series and seed."""
        return {
            (*place, seed): SweepPoint(point.scenario, replace(point.options, seed=seed))
            for place, point in self.points.items()
            for seed in self.seed_numbers
        }

    def donors(self, cell: Cell, series: str, seed: int) -> Iterator[SweepPoint]:
        """The points whose plans are plans here too, so that this point must do as well.

        They have the same seed, so that the seeds stay independent trials of the whole study.
        Only the fast method has any. Under another, each point gets just what that method finds.
        """
        options = self.series[series]
        if options.method != "fast":
            return
        for index, axis in enumerate(self.axes):
            if (harder := axis.harder(cell[index])) is not None:
                yield self.seeded[(*cell[:index], harder, *cell[index + 1 :]), series, seed]
        if options.scheme == "joint":
            for scheme in self.schemes:
                if scheme != "joint":
                    yield self.seeded[cell, self.series_name("fast", scheme), seed]

    def describe(self, cell: Cell) -> str:
        """A cell in words."""
        return ", ".join(axis.shown(value) for axis, value in zip(self.axes, cell, strict=True))

    def title(self, cell: Cell, series: str) -> str:
        """A point in words. The joint design goes without saying if it is the only series."""
        if not cell:
            return self.series_label(series)
        if list(self.series) == ["joint"]:
            return self.describe(cell)
        return f"{self.series_label(series)}, {self.describe(cell)}"

    def _scenario_at(self, cell: Cell) -> Scenario:
        values = {axis.key: value for axis, value in zip(self.axes, cell, strict=True)}
        try:
            scenario = with_axis_values(self.scenario, values)
            if "paper" in self.methods:
                check_supported(scenario)
        except InputError as error:
            where = f"At {self.describe(cell)}: " if cell else ""
            raise InputError(f"{where}{error}", error.key) from None
        return scenario


def parse_sweep(
    scenario: Scenario, axes: tuple[Axis, ...], methods: str, schemes: str | None,
    options: Options, seeds: int,
) -> Sweep:  # fmt: skip
    """From names separated by commas. By default, all schemes are compared if nothing else is."""
    first, *others = dict.fromkeys(Options(method=name).method for name in methods.split(","))
    if schemes is None:  # a plug-in may know of none but the joint one
        schemes = "all" if not (axes or others) and first in METHODS else "joint"
    options = replace(options, method=first)
    return Sweep(scenario, axes, parse_schemes(schemes), options, seeds, tuple(others))


def parse_schemes(text: str) -> tuple[str, ...]:
    """Read `all`, or scheme names separated by commas."""
    if text.strip().lower() == "all":
        return SCHEMES
    return tuple(dict.fromkeys(Options(scheme=name).scheme for name in text.split(",")))
