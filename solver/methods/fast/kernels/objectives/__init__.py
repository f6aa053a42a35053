"""The objectives, as the search sees them. Each module defines `build(scenario, weights)`."""

from skyslot.solver.methods.fast.kernels.path.costs import PathCost
from skyslot.solver.methods.fast.native.records import Floats1, Floats3, Record, stage

LEAST_TOTAL = 1e-30  # added to a total, so that one of 0 has a logarithm


class SmoothObjective(Record):
    """A concave function of the UAVs' total rates, on the scale of their sum, less a path cost."""

    weights: Floats1  # [K]
    linear: bool = False
    has_multipliers: bool = False

    @stage
    def evaluate(self, totals: Floats1, slopes: Floats1, curvatures: Floats1) -> float:
        """The value. Fill in its derivative in each total, and minus its second derivative."""
        return 0.0

    def path_cost(self, turn_cost: float) -> PathCost:
        return PathCost(turn_cost=turn_cost)

    def mean_power_w(self) -> float | None:
        """Starts are drawn for a flight of about this power, if energy costs anything."""
        return None

    def updated(self, totals: Floats1, path: Floats3) -> "SmoothObjective":
        """With its multipliers moved for the totals [K] of a mission along these paths."""
        return self
