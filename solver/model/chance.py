"""Probabilities that are estimated from trials, with their 95% intervals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.plan import Array

_Z_95 = 1.959963984540054  # standard deviations that hold 95% of a Gaussian


@dataclass(frozen=True)
class Chance:
    """A share that was observed, with Wilson's 95% interval for the true probability.

    Attributes:
        value: The share, from 0 to 1.
        low: The interval's lower end.
        high: Its upper end.
    """

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, passed: NDArray[np.bool_]) -> "Chance":
        """From one verdict for each trial."""
        return cls.observed(float(passed.mean()), passed.size)

    @classmethod
    def of_slots(cls, counts: Array, slots: int, *, independent: bool = False) -> "Chance":
        """From the number of slots [trials] in which something happened.

        Unless a flight's slots are `independent`, the sample counts as the number of independent
        draws that would vary as much: from one for each trial to one for each slot.
        """
        share = float(counts.mean()) / slots
        variance = float(counts.var()) / slots**2
        draws_each = min(max(share * (1 - share) / variance, 1), slots) if variance else 1
        return cls.observed(share, round((slots if independent else draws_each) * counts.size))

    @classmethod
    def observed(cls, share: float, draws: int) -> "Chance":
        """From the share of so many independent draws."""
        widening = _Z_95**2 / draws
        middle = (share + widening / 2) / (1 + widening)
        half = math.sqrt(widening * share * (1 - share) + widening**2 / 4) / (1 + widening)
        low = middle - half if share > 0 else 0.0
        high = middle + half if share < 1 else 1.0
        return cls(share, low, high)

    def to_dict(self) -> dict[str, Any]:
        return {"probability": self.value, "probability_interval": [self.low, self.high]}

    def __str__(self) -> str:
        return f"{percent(self.value)} ({percent(self.low)} to {percent(self.high)})"


def percent(share: float) -> str:
    """To a tenth of a percent, but never rounded to a certainty."""
    shown = share if share in (0, 1) else min(max(share, 0.001), 0.999)
    return f"{shown:.1%}".replace(".0%", "%")
