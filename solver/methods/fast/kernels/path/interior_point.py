"""A primal-dual interior-point method for the path step, in time linear in the slots.

It maximises gradient·x − ½·xᵀ·hessian·x subject to the rows c(x) ≤ 0, by Mehrotra's predictor and
corrector. Each row is elastic: c + slack = violation, at a steep cost for each metre of violation,
so an answer always exists.
"""

import math

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.path.banded import BandMatrix
from skyslot.solver.methods.fast.kernels.path.rows import Rows
from skyslot.solver.methods.fast.kernels.vectors import copy, copy_rows, dot, fill
from skyslot.solver.methods.fast.native.records import (
    Flags1,
    Floats1,
    Floats2,
    Floats3,
    Record,
    kernel,
    stage,
)
from skyslot.solver.support.floors import TINY

_ITERATIONS = 50
_TO_THE_BOUNDARY = 0.995  # of the longest step that keeps every variable positive
_FIRST_SLACK = 0.1  # of a leg


class RowVariables(Record):
    """The method's variables for each row, or a step in them: every array is [R]."""

    slack: Floats1
    violation: Floats1
    multiplier: Floats1

    @classmethod
    def blank(cls, room: int) -> "RowVariables":
        slack, violation, multiplier = np.zeros((3, room))
        return cls(slack=slack, violation=violation, multiplier=multiplier)


class ConvexStep(Record):
    """Solving moves the rows' `excess` and `slope` along with the answer."""

    free: Flags1  # [V] the variables that may change
    hessian: BandMatrix
    gradient: Floats1  # [V]
    rows: Rows
    move: Floats1  # [V] the answer
    newton: BandMatrix
    residual: Floats1  # [V] the objective's gradient at the present move
    move_step: Floats1  # [V]
    now: RowVariables
    step: RowVariables
    stencil_step: Floats2  # [R, 4] what `move_step` does to each row's stencil
    bulge: Floats1  # [R] the second-order change of c over that step
    barrier_weight: Floats1  # [R] the change of a multiplier for each metre of c
    mismatch: Floats1  # [R] the metres of c that the step must make good
    stop: Flags1  # [1] set by another thread

    @classmethod
    def blank(cls, rows: Rows, width: int, stop: Flags1) -> "ConvexStep":
        size = rows.dimensions * len(rows.movable)
        room = len(rows.excess)
        gradient, move, residual, move_step = np.zeros((4, size))
        bulge, barrier_weight, mismatch = np.zeros((3, room))
        return cls(
            free=np.zeros(size, bool),
            hessian=BandMatrix.blank(size, width),
            gradient=gradient,
            rows=rows,
            move=move,
            newton=BandMatrix.blank(size, width),
            residual=residual,
            move_step=move_step,
            now=RowVariables.blank(room),
            step=RowVariables.blank(room),
            stencil_step=np.zeros((room, 4)),
            bulge=bulge,
            barrier_weight=barrier_weight,
            mismatch=mismatch,
            stop=stop,
        )

    @stage
    def solve(self, leg: float, force: float) -> float:
        """Fill in `move`, and return its gain. `leg` is a typical length, `force` a gradient."""
        count = self.rows.count[0]
        now = self.now
        step = self.step
        cost = tuning.VIOLATION_COST * len(self.move) * force
        work = force * leg
        gain = 0.0
        infeasibility = 1.0
        fill(self.move, 0.0)
        copy(self.gradient, self.residual)
        for r in range(count):
            excess = self.rows.excess[r]
            now.slack[r] = max(-excess, _FIRST_SLACK * leg + max(excess, 0.0))
            now.multiplier[r] = _FIRST_SLACK * work / now.slack[r]
            now.violation[r] = _FIRST_SLACK * work / cost
        for _ in range(_ITERATIONS):
            if self.stop[0]:
                break
            self.factorise(cost)
            for r in range(count):
                step.slack[r] = step.violation[r] = step.multiplier[r] = self.bulge[r] = 0.0
            length = self.find_direction(cost, 0.0)
            gap = _duality_gap(self, cost, 0.0)
            shrink = _duality_gap(self, cost, length) / (gap + TINY)
            for r in range(count):  # a short step says little about the second-order terms
                step.multiplier[r] *= length
                self.bulge[r] *= length * length
            centre = max(shrink * shrink * shrink, 1e-3) * gap / (2 * count + 1)
            length = self.find_direction(cost, centre)
            gap = _duality_gap(self, cost, length)
            infeasibility = infeasibility * (1.0 - length)
            if not (0 <= gap < math.inf and dot(self.move_step, self.move_step) < math.inf):
                break  # the rows are in conflict
            worst = _advance(self, length)
            self.hessian.multiply(self.move, self.residual)
            gain = dot(self.gradient, self.move) - 0.5 * dot(self.residual, self.move)
            for i in range(len(self.move)):
                self.residual[i] = self.gradient[i] - self.residual[i]
            close = gap < tuning.STEP_GAP * abs(gain) + 1e-8 * work and infeasibility < 0.01
            if (close and worst < 0.5 * tuning.ROW_MARGIN * leg) or gap < 1e-11 * work:
                break
        return gain

    @stage
    def factorise(self, cost: float) -> None:
        """Assemble Newton's matrix, and factorise it."""
        rows = self.rows
        now = self.now
        dimensions = self.rows.dimensions
        band = self.newton.band
        last = band.shape[1] - 1
        copy_rows(self.hessian.band, band)
        for r in range(rows.count[0]):
            multiplier = now.multiplier[r]
            slope = rows.slope[r]
            barrier = 1.0 / (now.slack[r] / multiplier + now.violation[r] / (cost - multiplier))
            self.barrier_weight[r] = barrier
            x = slope[0]
            y = slope[1]
            level = multiplier * rows.curvature[r, 0]
            xx = barrier * x * x + level
            xy = barrier * x * y
            yy = barrier * y * y + level
            for i in range(rows.terms[r]):
                for j in range(i, rows.terms[r]):
                    weight = rows.weights[r, i] * rows.weights[r, j]
                    at = dimensions * rows.points[r, i]
                    column = last - dimensions * (rows.points[r, i] - rows.points[r, j])
                    band[at, column] += weight * xx
                    band[at + 1, column - 1] += weight * xy
                    band[at + 1, column] += weight * yy
                    if j > i:
                        band[at, column + 1] += weight * xy
                    for axis in range(2, dimensions):
                        own = (
                            barrier * slope[axis] * slope[axis]
                            + multiplier * rows.curvature[r, axis]
                        )
                        band[at + axis, column] += weight * own
                        for other in range(axis):
                            entry = weight * barrier * slope[axis] * slope[other]
                            band[at + axis, column - axis + other] += entry
                            if j > i:
                                band[at + other, column + axis - other] += entry
        self.newton.factorise(self.free)

    @stage
    def find_direction(self, cost: float, centre: float) -> float:
        """Newton's step toward products of `centre`, corrected by the last. Return its length."""
        rows = self.rows
        now = self.now
        step = self.step
        move = self.move_step
        dimensions = self.rows.dimensions
        copy(self.residual, move)
        for r in range(rows.count[0]):
            multiplier = now.multiplier[r]
            step.slack[r] = (centre - step.slack[r] * step.multiplier[r]) / multiplier
            step.violation[r] = (centre + step.violation[r] * step.multiplier[r]) / (
                cost - multiplier
            )
            self.mismatch[r] = rows.excess[r] + self.bulge[r] + step.slack[r] - step.violation[r]
            push = multiplier + self.barrier_weight[r] * self.mismatch[r]
            for i in range(rows.terms[r]):
                at = dimensions * rows.points[r, i]
                weight = push * rows.weights[r, i]
                move[at] -= weight * rows.slope[r, 0]
                move[at + 1] -= weight * rows.slope[r, 1]
                for axis in range(2, dimensions):
                    move[at + axis] -= weight * rows.slope[r, axis]
        self.newton.substitute(move)
        steepest = TINY
        for r in range(rows.count[0]):
            rise = bulge = 0.0
            for axis in range(dimensions):
                moved = 0.0
                for i in range(3):
                    moved += rows.weights[r, i] * move[dimensions * rows.points[r, i] + axis]
                self.stencil_step[r, axis] = moved
                rise += rows.slope[r, axis] * moved
                bulge += 0.5 * rows.curvature[r, axis] * moved * moved
            self.bulge[r] = bulge
            change = step.multiplier[r] = self.barrier_weight[r] * (rise + self.mismatch[r])
            toward_zero, toward_cost = (
                -change / now.multiplier[r],
                change / (cost - now.multiplier[r]),
            )
            step.slack[r] += now.slack[r] * (toward_zero - 1.0)
            step.violation[r] += now.violation[r] * (toward_cost - 1.0)
            steepest = max(steepest, toward_zero, toward_cost, -step.slack[r] / now.slack[r])
            steepest = max(steepest, -step.violation[r] / now.violation[r])
        return min(_TO_THE_BOUNDARY / steepest, 1.0)


@kernel
def _duality_gap(convex: ConvexStep, cost: float, length: float) -> float:
    """After a step of this length."""
    now = convex.now
    step = convex.step
    total = 0.0
    for r in range(convex.rows.count[0]):
        multiplier = now.multiplier[r] + length * step.multiplier[r]
        total += (now.slack[r] + length * step.slack[r]) * multiplier
        total += (now.violation[r] + length * step.violation[r]) * (cost - multiplier)
    return total


@kernel
def _advance(convex: ConvexStep, length: float) -> float:
    """Take the step, and return the largest c."""
    rows = convex.rows
    now = convex.now
    step = convex.step
    worst = -math.inf
    for i in range(len(convex.move)):
        convex.move[i] += length * convex.move_step[i]
    for r in range(rows.count[0]):
        now.slack[r] += length * step.slack[r]
        now.violation[r] += length * step.violation[r]
        now.multiplier[r] += length * step.multiplier[r]
        excess = rows.excess[r] + length * length * convex.bulge[r]
        for axis in range(rows.dimensions):
            moved = length * convex.stencil_step[r, axis]
            excess += rows.slope[r, axis] * moved
            rows.slope[r, axis] += rows.curvature[r, axis] * moved
        rows.excess[r] = excess
        worst = max(worst, excess)
    return worst


@kernel
def apply_move(convex: ConvexStep, path: Floats3) -> None:
    slots, uavs, _ = path.shape
    for n in range(slots):
        for k in range(uavs):
            for axis in range(2 + convex.rows.with_altitude):
                path[n, k, axis] += convex.move[convex.rows.dimensions * (n * uavs + k) + axis]
