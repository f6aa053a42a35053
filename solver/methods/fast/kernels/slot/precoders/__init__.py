"""The third stage of the data links. Each module defines `build(array, stations, uavs)`."""

from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.native.records import Floats2, Floats3, Record, stage


class Precoder(Record):
    """Gains are [M, K, K]: that of BS m's stream to UAV i, as UAV k receives it, is [m, i, k]."""

    @stage
    def evaluate(self, links: SlotLinks, gain: Floats3) -> None:
        """Fill in |hᴴw|²/σ² at full power."""

    @stage
    def backpropagate(
        self, links: SlotLinks, gain: Floats3, d_gain: Floats3, curvature: Floats2
    ) -> None:
        """Add to the links' `d_cosines` and `d_log_data`.

        Where a gain has a narrow null, add its Gauss-Newton term to `curvature` [W, W].
        """
