"""Local search: paths, splits and powers improve together, and the paths stay legal."""

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.mission_utility import MissionUtility
from skyslot.solver.methods.fast.kernels.path.interior_point import ConvexStep, apply_move
from skyslot.solver.methods.fast.kernels.path.limits import PathLimit
from skyslot.solver.methods.fast.kernels.path.quasi_newton import SlotModels, Valued, slot_value
from skyslot.solver.methods.fast.kernels.path.rows import overflowed
from skyslot.solver.methods.fast.kernels.slot.pipeline import Pipeline
from skyslot.solver.methods.fast.kernels.time_split import TimeSplit
from skyslot.solver.methods.fast.kernels.vectors import copy
from skyslot.solver.methods.fast.native.records import Flags1, Floats1, Record, kernel, stage


class Descent(Record):
    """First come `rests` rounds with the paths still, then up to `steps` with them moving."""

    rests: int
    restarts: int  # fresh pairings of BSs and UAVs in each rest
    steps: int
    tolerance: float  # the steps end when they gain less than this share of a slot, for each slot
    seed: int
    leg: float  # the longest
    plan: Valued  # improved in place
    trial: Valued
    held: Flags1  # [N] the slots that a round leaves as they are
    price: Floats1  # [1] of MI: a guess at first, and the answer at the end
    pipeline: Pipeline
    utility: MissionUtility
    split: TimeSplit
    models: SlotModels
    limits: PathLimit
    convex: ConvexStep

    @stage
    def run(self) -> float:
        """Return the plan's merit. If the rows overflow, it ends early and must be run again."""
        plan, trial, count = self.plan, self.trial, len(self.plan.delta)
        pace, since_rest = 0.0, 0
        for done in range(self.rests + self.steps):
            merit = self.appraise(plan)
            if self.pipeline.stop[0]:
                break
            if done < self.rests or since_rest >= tuning.STEPS_BETWEEN_RESTS:
                since_rest = 0
                for n in range(count):
                    self.held[n] = False
                if done > 0:  # the plan may have been measured elsewhere, or never
                    copy(plan.delta, plan.slots.delta)
                self.pipeline.allocate(
                    plan.slots,
                    self.utility,
                    self.held,
                    self.price[0],
                    self.restarts,
                    self.seed + done,
                )
                continue
            since_rest += 1
            price, scale = self.price[0], 1e-300
            for n in range(count):
                scale += slot_value(self.models, plan, n, price) / count
            force = self.models.pose(plan, price, scale, self.convex)
            _write_rows(self, plan)
            if overflowed(self.convex.rows):
                break
            predicted = self.convex.solve(self.leg, force)
            copy(plan.slots.store, trial.slots.store)
            apply_move(self.convex, trial.slots.points)
            if _write_rows(self, trial) != 0:  # it met something that was too far away for a row
                for n in range(count):
                    self.models.damping[n] *= tuning.DAMPING_RISE
                continue
            for n in range(count):
                self.held[n] = _is_held(self, n)
                trial.slots.delta[n] = plan.slots.delta[n] if self.held[n] else plan.delta[n]
            self.pipeline.allocate(trial.slots, self.utility, self.held, price, 0, self.seed + done)
            self.value_at(trial, price)
            self.models.learn(plan, trial, price, scale, predicted)
            gain = self.appraise(trial) - merit
            if gain > 0:
                copy(trial.slots.store, plan.slots.store)
            elif _unsettled(plan):
                since_rest = tuning.STEPS_BETWEEN_RESTS
            pace = max(tuning.PACE_MEMORY * pace, predicted, gain / scale)
            if pace < self.tolerance * count:
                break
        return self.appraise(plan)

    @stage
    def appraise(self, plan: Valued) -> float:
        """Find the price of MI and the best splits, and return the merit at them.

        The merit is the utility, plus the MI beyond the requirement at its price, less the
        slots' penalties and the turns.
        """
        slots, weights, path = plan.slots, self.models.weights, plan.slots.points
        self.utility.add_up(slots, slots.delta)
        copy(self.utility.slopes, weights)
        price = self.price[0] = self.split.find_price(slots, weights, self.price[0], plan.delta)
        merit = self.value_at(plan, price) - price * self.split.required_mi
        for n in range(1, len(path) - 1):
            for k in range(len(weights)):
                for axis in range(3):
                    turn = path[n - 1, k, axis] - 2.0 * path[n, k, axis] + path[n + 1, k, axis]
                    merit -= self.models.turn_cost * turn * turn
        return merit + self.utility.add_up(slots, plan.delta)

    @stage
    def value_at(self, plan: Valued, price: float) -> float:
        """Fill in a plan's best splits. Return the worth of their MI, less the slots' penalties."""
        slots, penalties = plan.slots, self.split.penalties
        value = price * self.split.at_price(slots, self.models.weights, price, plan.delta)[0]
        for n in range(len(plan.delta) if penalties.present else 0):
            plan.penalty[n] = penalties.at(slots, n, plan.delta[n])[0]
            value -= plan.penalty[n]
            if slots.margin.shape[1]:
                measured = penalties.pressure(slots, n, slots.delta[n])
                plan.tracking_scale[n] = penalties.pressure(slots, n, plan.delta[n]) / measured
        return value


@kernel
def _write_rows(descent: Descent, plan: Valued) -> float:
    descent.convex.rows.count[0] = 0
    return descent.limits.write(plan.slots.points, descent.convex.rows)


@kernel
def _is_held(descent: Descent, n: int) -> bool:
    """Whether none of a slot's points can move, and its δ is near enough to the best."""
    uavs, measured = len(descent.models.weights), descent.plan.slots.delta[n]
    for k in range(uavs):
        if descent.convex.rows.movable[n * uavs + k]:
            return False
    near = abs(descent.plan.delta[n] - measured) <= tuning.SPLIT_UNSETTLED * measured
    return bool(near and not descent.split.uniform)


@kernel
def _unsettled(plan: Valued) -> bool:
    """Whether the merit leans on a prediction far from where the slots were measured."""
    change = total = 0.0
    for n in range(len(plan.delta)):
        change += abs(plan.delta[n] - plan.slots.delta[n])
        total += plan.slots.delta[n]
    return change > tuning.SPLIT_UNSETTLED * total
