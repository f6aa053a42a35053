"""The objectives, as the search sees them. Each module defines `build(weights)`."""

from skyslot.solver.methods.fast.native.records import Flags1 as Flags1
from skyslot.solver.methods.fast.native.records import Flags2 as Flags2
from skyslot.solver.methods.fast.native.records import Floats1, Record, stage
from skyslot.solver.methods.fast.native.records import Floats2 as Floats2
from skyslot.solver.methods.fast.native.records import Floats3 as Floats3
from skyslot.solver.methods.fast.native.records import Ints1 as Ints1
from skyslot.solver.methods.fast.native.records import Ints2 as Ints2
from skyslot.solver.methods.fast.native.records import Singles4 as Singles4
from skyslot.solver.methods.fast.native.records import kernel as kernel

LEAST_TOTAL = 1e-30  # added to a total, so that one of 0 has a logarithm


class SmoothObjective(Record):
    """A concave function of the UAVs' total rates, on the scale of their sum."""

    weights: Floats1  # [K]
    linear: bool = False

    @stage
    def evaluate(self, totals: Floats1, slopes: Floats1, curvatures: Floats1) -> float:
        """The value. Fill in its derivative in each total, and minus its second derivative."""
        return 0.0

    def updated(self, totals: Floats1) -> "SmoothObjective":
        """With its multipliers moved for these totals, if it has any."""
        return self
