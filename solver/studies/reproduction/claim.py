"""A claim of the paper, with what was measured and whether it holds."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

TIE = 1e-4  # relative: values this close count as equal, neither as higher
VERDICTS = {True: "yes", False: "no", None: "not tested"}


@dataclass(frozen=True)
class Claim:
    """`holds` is None when a plan that the test needs does not exist."""

    figure: str
    text: str
    measured: str
    holds: bool | None

    @property
    def verdict(self) -> str:
        return VERDICTS[self.holds]


def rises(values: Iterable[float]) -> bool | None:
    """Whether each value is clearly above the one before; None if any is missing."""
    row = np.array(list(values))
    if len(row) < 2 or np.isnan(row).any():
        return None
    return bool(np.all(np.diff(row) > TIE * np.abs(row[:-1])))


def falls(values: Iterable[float]) -> bool | None:
    """Whether each value is clearly below the one before; None if any is missing."""
    return rises(-value for value in values)


def every(verdicts: Iterable[bool | None]) -> bool | None:
    """Whether all that could be tested hold."""
    tested = [verdict for verdict in verdicts if verdict is not None]
    return all(tested) if tested else None


def listed(values: Iterable[float], digits: int = 3) -> str:
    """Numbers for a table's cell."""
    return ", ".join(shown(value, digits) for value in values)


def shown(value: float, digits: int = 3) -> str:
    """A number to so many digits, with no exponent; "none" if it is missing."""
    if np.isnan(value):
        return "none"
    return np.format_float_positional(value, digits, unique=False, fractional=False, trim="-")
