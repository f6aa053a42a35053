"""Losses that act once on a data link, and once on each leg of an echo.

Each module defines `extra_loss(scenario)`, which gives None when the scenario does not use it.
"""

from collections.abc import Callable
from dataclasses import dataclass

from skyslot.solver.model.geometry import Rays
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.variants import variants


@dataclass(frozen=True)
class ExtraLoss:
    """A gain is a negative loss."""

    db: Callable[[Rays], Array]  # [N, M, T]
    least_db: float = 0.0  # no ray loses less; the proofs that a mission is impossible rely on it
    sharp: bool = False  # it jumps at edges, which plans keep away from


def extra_losses(scenario: Scenario) -> dict[str, ExtraLoss]:
    """Those that the scenario uses, by the name of their module."""
    found = {name: module.extra_loss(scenario) for name, module in variants(__name__).items()}
    return {name: loss for name, loss in found.items() if loss is not None}
