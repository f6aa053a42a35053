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
from skyslot.solver.support.floors import TINY

# How a step can end: with a better plan, with a worse one, at an obstacle, or for lack of rows.
_GAINED, _LOST, _BLOCKED, _OVERFLOWED = range(4)


class Descent(Record):
    """First come `power_rounds` with the paths still, then up to `steps` with them moving."""

    power_rounds: int
    restarts: int  # fresh pairings of BSs and UAVs in each power round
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
        pace = 0.0  # what recent steps have gained, in slots' mean values
        steps_left = tuning.STEPS_PER_POWER_ROUND  # before the next power round
        for done in range(self.power_rounds + self.steps):
            merit = self.appraise(self.plan)
            if self.pipeline.stop[0]:
                break
            if done < self.power_rounds or steps_left == 0:
                _power_round(self, done)
                steps_left = tuning.STEPS_PER_POWER_ROUND
                continue
            steps_left -= 1
            outcome, progress = _step(self, merit, done)
            if outcome == _OVERFLOWED:
                break
            if outcome == _BLOCKED:
                continue
            if outcome == _LOST and _unsettled(self.plan):
                steps_left = 0
            pace = max(tuning.PACE_MEMORY * pace, progress)
            if pace < self.tolerance * len(self.held):
                break
        return self.appraise(self.plan)

    @stage
    def appraise(self, plan: Valued) -> float:
        """Find the price of MI and the best splits, and return the merit at them.

        The merit is the utility, plus the MI beyond the requirement at its price, less the
        slots' penalties and the cost of the paths.
        """
        slots = plan.slots
        weights = self.models.weights
        path = plan.slots.points
        self.utility.add_up(slots, slots.delta)
        copy(self.utility.slopes, weights)
        price = self.price[0] = self.split.find_price(slots, weights, self.price[0], plan.delta)
        merit = self.value_at(plan, price) - price * self.split.required_mi
        merit -= self.models.path_cost.value(path)
        return merit + self.utility.add_up(slots, plan.delta)

    @stage
    def value_at(self, plan: Valued, price: float) -> float:
        """Fill in a plan's best splits. Return the value of their MI, less the slots' penalties."""
        slots = plan.slots
        penalties = self.split.penalties
        value = price * self.split.at_price(slots, self.models.weights, price, plan.delta)[0]
        if penalties.present:
            for n in range(len(plan.delta)):
                plan.penalty[n] = penalties.at(slots, n, plan.delta[n])[0]
                value -= plan.penalty[n]
                if slots.margin.shape[1]:
                    measured = penalties.pressure(slots, n, slots.delta[n])
                    plan.tracking_scale[n] = penalties.pressure(slots, n, plan.delta[n]) / measured
        return value


@kernel
def _power_round(descent: Descent, done: int) -> None:
    """With the paths still, take the best splits and search for each slot's powers."""
    plan = descent.plan
    for n in range(len(descent.held)):
        descent.held[n] = False
    if done > 0:  # at first the plan may have been measured elsewhere, or never
        copy(plan.delta, plan.slots.delta)
    price = descent.price[0]
    seed = descent.seed + done
    descent.pipeline.allocate(
        plan.slots, descent.utility, descent.held, price, descent.restarts, seed
    )


@kernel
def _step(descent: Descent, merit: float, done: int) -> tuple[int, float]:
    """Move all paths at once. Return the outcome, and the more of its predicted and true gains."""
    plan = descent.plan
    trial = descent.trial
    models = descent.models
    price = descent.price[0]
    scale = _mean_slot_value(descent)

    force = models.pose(plan, price, scale, descent.convex)
    _write_rows(descent, plan)
    if overflowed(descent.convex.rows):
        return _OVERFLOWED, 0.0
    predicted = descent.convex.solve(descent.leg, force)
    copy(plan.slots.store, trial.slots.store)
    apply_move(descent.convex, trial.slots.points)
    if _write_rows(descent, trial) != 0:  # it met something that was too far away for a row
        for n in range(len(models.damping)):
            models.damping[n] *= tuning.DAMPING_RISE
        return _BLOCKED, 0.0

    _measure_trial(descent, done)
    models.learn(plan, trial, price, scale, predicted)
    gain = descent.appraise(trial) - merit
    if gain > 0:
        copy(trial.slots.store, plan.slots.store)
    return _GAINED if gain > 0 else _LOST, max(predicted, gain / scale)


@kernel
def _mean_slot_value(descent: Descent) -> float:
    count = len(descent.held)
    mean = TINY
    for n in range(count):
        mean += slot_value(descent.models, descent.plan, n, descent.price[0]) / count
    return mean


@kernel
def _measure_trial(descent: Descent, done: int) -> None:
    """Fit the powers to the moved paths, at the splits that were best before the move."""
    plan = descent.plan
    trial = descent.trial
    price = descent.price[0]
    for n in range(len(descent.held)):
        descent.held[n] = _is_held(descent, n)
        trial.slots.delta[n] = plan.slots.delta[n] if descent.held[n] else plan.delta[n]
    seed = descent.seed + done
    descent.pipeline.allocate(trial.slots, descent.utility, descent.held, price, 0, seed)
    descent.value_at(trial, price)


@kernel
def _write_rows(descent: Descent, plan: Valued) -> float:
    descent.convex.rows.count[0] = 0
    return descent.limits.write(plan.slots.points, descent.convex.rows)


@kernel
def _is_held(descent: Descent, n: int) -> bool:
    """Whether none of a slot's points can move, and its δ is near enough to the best."""
    uavs = len(descent.models.weights)
    measured = descent.plan.slots.delta[n]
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
