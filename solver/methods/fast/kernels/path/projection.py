"""Repair: the nearest path that keeps every limit."""

import math

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep, apply_move
from skyslot.solver.methods.fast.kernels.path.limits import PathLimit
from skyslot.solver.methods.fast.kernels.path.rows import overflowed
from skyslot.solver.methods.fast.kernels.vectors import fill
from skyslot.solver.methods.fast.native.records import Floats3, Record, stage


class PathRepair(Record):
    path: Floats3  # [N, K, 3] changed in place
    limits: PathLimit
    convex: ConvexStep
    leg: float  # the longest
    progress: float  # a repair is stuck if a pass leaves more than this share of the violation

    @stage
    def violation(self) -> float:
        """Of the path as it is."""
        self.convex.rows.count[0] = 0
        return self.limits.write(self.path, self.convex.rows)

    @stage
    def run(self) -> float:
        """Project on to the rows until the path is legal. Return the violation that is left."""
        convex = self.convex
        violation = math.inf
        for passes_left in range(tuning.PROJECTION_PASSES, -1, -1):
            before = violation
            violation = self.violation()
            stuck = passes_left == 0 or not violation < self.progress * before
            if (
                violation == 0
                or stuck
                or self.leg == 0
                or convex.stop[0]
                or overflowed(convex.rows)
            ):
                break
            for i in range(len(convex.move)):
                fill(convex.hessian.band[i], 0.0)
                is_a_length = i % convex.rows.dimensions < 2 + convex.rows.with_altitude
                convex.hessian.band[i, -1] = (1.0 if is_a_length else 1e-9) / self.leg
                convex.gradient[i] = 0.0
            convex.solve(self.leg, 1.0)
            apply_move(convex, self.path)
        return violation
