"""A quadratic model of each slot's value in its UAVs' points, learnt from the steps taken."""

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.path.costs import PathCost
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep
from skyslot.solver.methods.fast.kernels.slots import Slots
from skyslot.solver.methods.fast.kernels.time_split import predicted_mi
from skyslot.solver.methods.fast.kernels.vectors import dot, fill
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Record,
    kernel,
    stage,
)

_SLIGHT = 1e-9  # the curvature of a variable that is worth nothing, as a share of the damping
_POWELL = 0.2  # Powell's damping keeps this share of the curvature along a step, and so convexity


class Valued(Record):
    """Slots, and their best splits at the present price of MI."""

    slots: Slots
    delta: Floats1  # [N]
    penalty: Floats1  # [N] at those splits
    tracking_scale: Floats1  # [N] what the change from the measured δ does to the tracking gradient

    @classmethod
    def of(cls, slots: Slots) -> "Valued":
        delta, penalty, tracking_scale = np.zeros((3, len(slots.delta)))
        return cls(slots=slots, delta=delta, penalty=penalty, tracking_scale=tracking_scale)


class SlotModels(Record):
    """Values are in units of `scale`, a slot's mean value. W is the variables of one slot."""

    dimensions: int
    length_scale: float
    path_cost: PathCost
    weights: Floats1  # [K] what a unit of each UAV's rate is worth
    hessian: Floats3  # the plan's
    damping: Floats1
    move: Floats1  # [W] s of the BFGS update
    slope_change: Floats1  # [W] y
    expected_change: Floats1  # [W] H·s

    @classmethod
    def of(cls, slots: Slots, length_scale: float, path_cost: PathCost) -> "SlotModels":
        """The models go on from those in the slots, and change them."""
        uavs = slots.points.shape[1]
        width = slots.hessian.shape[1]
        unit = 1 / (uavs * length_scale**2)
        fresh = slots.damping == 0
        dimensions = width // uavs
        slots.hessian[fresh] = tuning.FIRST_CURVATURE * unit * np.eye(width)
        slots.damping[fresh] = tuning.FIRST_DAMPING * unit
        np.minimum(slots.damping, tuning.MOST_DAMPING * unit, out=slots.damping)
        move, slope_change, expected_change = np.empty((3, width))
        return cls(
            dimensions=dimensions,
            length_scale=length_scale,
            path_cost=path_cost,
            weights=np.empty(uavs),
            hessian=slots.hessian,
            damping=slots.damping,
            move=move,
            slope_change=slope_change,
            expected_change=expected_change,
        )

    @stage
    def pose(self, plan: Valued, price: float, scale: float, convex: ConvexStep) -> float:
        """Write the step's objective. Return the mean size of its gradient."""
        count, width, _ = self.hessian.shape
        band = convex.hessian.band
        last = convex.hessian.band.shape[1] - 1
        for at in range(len(band)):
            fill(band[at], 0.0)
            band[at, last] = _SLIGHT * self.damping[0]
            convex.gradient[at] = 0.0
        for n in range(count):
            for i in range(width):
                at = _variable(self, convex, n, i)
                known = plan.slots.rate_curvature[n, i]
                for j in range(i + 1):
                    entry = self.hessian[n, i, j] + (1.0 - plan.delta[n]) / scale * known[j]
                    band[at, last - at + _variable(self, convex, n, j)] = entry
                band[at, last] += self.damping[n]
                convex.gradient[at] = _slope(self, plan, n, i, price) / scale
        self.path_cost.pose(plan.slots.points, scale, convex)
        total = 1e-12
        for at in range(len(band)):
            convex.gradient[at] = convex.gradient[at] if convex.free[at] else 0.0
            total += abs(convex.gradient[at])
        return total / len(band)

    @stage
    def learn(self, plan: Valued, trial: Valued, price: float, scale: float, gain: float) -> None:
        """Update each Hessian, and damp the slots that fell short. `gain` was predicted for all."""
        count, width, _ = self.hessian.shape
        move = self.move
        scale_squared = self.length_scale * self.length_scale
        for n in range(count):
            predicted = 0.0
            for i in range(width):
                k, axis = divmod(i, self.dimensions)
                move[i] = trial.slots.points[n, k, axis] - plan.slots.points[n, k, axis]
                slope = _slope(self, plan, n, i, price) / scale
                self.slope_change[i] = slope - _slope(self, trial, n, i, price) / scale
                predicted += slope * move[i]
            squared = dot(move, move)
            if squared < 1e-10 * scale_squared:
                continue
            for i in range(width):  # the Hessian learns only what the known curvature leaves
                known = (1.0 - plan.delta[n]) / scale * dot(plan.slots.rate_curvature[n, i], move)
                self.slope_change[i] -= known
                predicted -= 0.5 * known * move[i]
            predicted -= 0.5 * _update_hessian(self, self.hessian[n])
            earned = slot_value(self, trial, n, price) - slot_value(self, plan, n, price)
            miss = predicted - earned / scale
            damping = self.damping[n]
            if miss > 0.5 * damping * squared and miss > gain / count:
                self.damping[n] = min(2.0 * miss / squared, tuning.DAMPING_RISE * damping)
            else:
                self.damping[n] = max(0.5 * damping, tuning.LEAST_DAMPING / scale_squared)


@kernel
def _variable(models: SlotModels, convex: ConvexStep, n: int, i: int) -> int:
    """The step's number for variable i of slot n."""
    k, axis = divmod(i, models.dimensions)
    return convex.rows.dimensions * (n * len(models.weights) + k) + axis


@kernel
def slot_value(models: SlotModels, plan: Valued, n: int, price: float) -> float:
    """What slot n earns at its best split, in rate and in MI at its price."""
    rate = (1.0 - plan.delta[n]) * dot(models.weights, plan.slots.efficiency[n])
    return rate + price * predicted_mi(plan.slots, n, plan.delta[n]) - plan.penalty[n]


@kernel
def _slope(models: SlotModels, plan: Valued, n: int, i: int, price: float) -> float:
    """The derivative of `slot_value` in the slot's variable i."""
    k, axis = divmod(i, models.dimensions)
    rate = (1.0 - plan.delta[n]) * plan.slots.rate_gradient[n, k, axis]
    if plan.tracking_scale[n]:
        rate += plan.tracking_scale[n] * plan.slots.tracking_gradient[n, k, axis]
    return rate + price * plan.delta[n] * plan.slots.information_gradient[n, k, axis]


@kernel
def _update_hessian(models: SlotModels, hessian: Floats2) -> float:
    """The damped BFGS update. Return sᵀ·H·s as it was before."""
    move = models.move
    change = models.slope_change
    expected = models.expected_change
    for i in range(len(move)):
        expected[i] = dot(hessian[i], move)
    assumed = dot(move, expected)
    found = dot(move, change)
    share = 1.0 if found > _POWELL * assumed else (1 - _POWELL) * assumed / (assumed - found)
    for i in range(len(move)):
        change[i] = share * change[i] + (1.0 - share) * expected[i]
    found = dot(move, change)
    if found * found > 1e-4 * dot(move, move) * dot(change, change) and assumed > 0:
        for i in range(len(move)):
            gained = change[i] / found
            lost = expected[i] / assumed
            row = hessian[i]
            for j in range(len(move)):
                row[j] += gained * change[j] - lost * expected[j]
    return assumed
