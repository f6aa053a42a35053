"""The two kinds of verdict: a check of a plan, and a problem that is seen before solving."""

import math
from dataclasses import dataclass

from skyslot.solver.errors import Remedy
from skyslot.solver.plan import Array

ROUNDING = 1e-9  # a scenario that misses a limit by less than this share is not called impossible
TOLERANCE = 1e-6  # relative to the limit; in the check's own unit where the limit is zero


@dataclass(frozen=True)
class Check:
    """One constraint at its worst slot.

    Attributes:
        key: Its name in an `Audit`.
        label: Its name in a message.
        value: What the plan has, in `unit`.
        limit: What is allowed, in `unit`.
        unit: Empty for a pure number.
        at_least: Whether the limit is a floor.
        slack: What is allowed beyond the relative tolerance, in `unit`.
        required: If false, the check is only reported.
    """

    key: str
    label: str
    value: float
    limit: float
    unit: str = ""
    at_least: bool = False
    slack: float = 0.0
    required: bool = True

    @property
    def margin(self) -> float:
        """Room to spare, in `unit`; negative when the limit is passed."""
        return self.value - self.limit if self.at_least else self.limit - self.value

    @property
    def holds(self) -> bool:
        """Whether the value keeps to the limit, within the tolerance."""
        return bool(self.margin >= -TOLERANCE * abs(self.limit) - self.slack)

    def __str__(self) -> str:
        unit = f" {self.unit}" if self.unit else ""
        bound = "at least" if self.at_least else "at most"
        return f"{self.label} is {self.value:.6g}{unit} ({bound} {self.limit:g}{unit})"


@dataclass(frozen=True)
class Problem:
    """`keys` are the dotted keys involved, the likeliest cause first.

    A fatal problem proves the mission impossible; any other is a warning.
    """

    message: str
    keys: tuple[str, ...]
    fatal: bool = True
    remedy: Remedy | None = None


def most(values: Array) -> float:
    """The largest of some amounts; 0 if there are none."""
    return float(values.max(initial=0.0))


def round_up(value: float) -> float:
    """Four significant digits, never less than `value`, so that advice works as it is given."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return math.ceil(value / unit * (1 - 1e-12)) * unit
