"""The limits on paths, as convex rows that imply the true constraints.

Each module defines `build(scenario, scales)`, which gives None when its limit is off. A limit is
often handed only a part of the mission, so one that depends on the time reads `rows.times`.
"""

from dataclasses import replace
from functools import cached_property, reduce
from typing import NamedTuple

from skyslot.solver.methods.fast.kernels.path.rows import Rows
from skyslot.solver.methods.fast.native.records import Floats3, Record, stage
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.variants import variants

ROUNDING = 1e-9  # a path that passes a limit by less than this share is legal


class Scales(NamedTuple):
    """Lengths in metres that all the limits share."""

    margin: float  # a row asks for this much more than its limit does
    near: float  # what is further away than this needs no row


class PathLimit(Record):
    @property
    def legs_spanned(self) -> int:
        """By one row, at the most. It sets the width of the band."""
        return 1

    @property
    def spends(self) -> bool:
        """Whether it uses the points' variable for spent energy."""
        return False

    def within(self, path: Array, first: int, last: int) -> "PathLimit":
        """For some of a path's slots. Only a limit on a total over the slots need change."""
        return self

    def between_states(self) -> "PathLimit | None":
        """The limit on slots that no legs join, if anything is left of it."""
        return None

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        """Add the rows near a path [N, K, 3]. Return the metres by which it breaks the limit."""
        return 0.0


class PlaceLimit(PathLimit):
    """A limit on where UAVs may be, which so holds for single slots too."""

    legs: bool = True  # one slot leads to the next

    def between_states(self) -> PathLimit:
        return replace(self, legs=False)


class BothLimits(PathLimit):
    first: PathLimit
    second: PathLimit

    @cached_property
    def legs_spanned(self) -> int:
        return max(self.first.legs_spanned, self.second.legs_spanned)

    @cached_property
    def spends(self) -> bool:
        return self.first.spends or self.second.spends

    def within(self, path: Array, first: int, last: int) -> PathLimit:
        parts = self.first.within(path, first, last), self.second.within(path, first, last)
        return (
            self
            if parts == (self.first, self.second)
            else BothLimits(first=parts[0], second=parts[1])
        )

    def between_states(self) -> PathLimit | None:
        first, second = self.first.between_states(), self.second.between_states()
        return BothLimits(first=first, second=second) if first and second else first or second

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        return self.first.write(path, rows) + self.second.write(path, rows)


def path_limits(scenario: Scenario, scales: Scales) -> PathLimit:
    """All the scenario's limits as one."""
    built = [module.build(scenario, scales) for module in variants(__name__).values()]
    return reduce(lambda one, other: BothLimits(first=one, second=other), filter(None, built))
