"""Local search: paths, splits and powers improve together, and the paths stay legal."""

import math

from skyslot.solver.methods.fast.kernels.allocation import allocate
from skyslot.solver.methods.fast.kernels.interior import optimise
from skyslot.solver.methods.fast.kernels.jit import entry, kernel
from skyslot.solver.methods.fast.kernels.learning import learn, mean_value, pose
from skyslot.solver.methods.fast.kernels.pricing import appraise, split
from skyslot.solver.methods.fast.kernels.records import (
    Flags,
    Goal,
    Physics,
    Program,
    Rules,
    Slots,
    Work,
)
from skyslot.solver.methods.fast.kernels.rows import constrain
from skyslot.solver.methods.fast.kernels.vectors import copy, fill
from skyslot.solver.plan import Array

_REST_EVERY = 8  # steps between rounds that look for other pairings and beam owners


@entry
def repair(rules: Rules, path: Array, flat: Array, program: Program, stop: Flags) -> float:
    """Move a path, also given flattened, as little as will make it legal. Return its fault."""
    fault = math.inf
    for attempt in range(20, -1, -1):
        before = fault
        count, fault = constrain(rules, path, program)
        if fault == 0 or not fault < 0.98 * before or attempt == 0 or stop[0] or rules.step == 0:
            break
        for i in range(len(flat)):
            fill(program.curvature[i], 0.0)
            program.curvature[i, -1], program.gradient[i] = 1.0 / rules.step, 0.0
        optimise(program, count, flat, rules.step, 1.0, stop)
        for i in range(len(flat)):
            flat[i] += program.move[i]
    return fault


@entry
def descend(
    physics: Physics, rules: Rules, goal: Goal, slots: Slots, work: Work,
    rests: int, tries: int, steps: int, tolerance: float, salt: int, stop: Flags,
) -> tuple[float, float]:  # fmt: skip
    """Make `rests` rounds with the paths still, then up to `steps` with them moving.

    Return the price of MI and the merit. There is one call of `allocate`, which halves the
    time to compile.
    """
    trial, stores, scratch, program, memory = work
    size, count, weights = len(program.move), len(slots.delta), memory.weights
    pace, scale, promise, since_rest = 0.0, 1.0, 0.0, 0
    for done in range(rests + steps):
        price, merit = appraise(goal, slots, weights, memory.delta)
        resting = done < rests or since_rest >= _REST_EVERY
        since_rest = 0 if resting else since_rest + 1
        if not resting:
            scale = mean_value(slots, price, memory)
            force = pose(goal, slots, price, scale, memory, program)
            rows, _ = constrain(rules, slots.positions, program)
            promise = optimise(program, rows, stores[0, :size], rules.step, force, stop)
            copy(stores[0], stores[1])
            for i in range(size):
                stores[1, i] += program.move[i]
            if constrain(rules, trial.positions, program)[1] != 0:
                for n in range(count):
                    memory.damping[n] *= 4.0
                continue
        changed = slots if resting else trial
        if done > 0:  # the draft may have been measured elsewhere, or never
            copy(memory.delta, changed.delta)
        allocate(physics, goal, changed, scratch, tries * resting, salt + done, stop)
        if stop[0]:
            break
        if not resting:
            split(goal, trial, weights, price, memory.trial_delta)
            learn(slots, trial, price, scale, promise, rules.grain, memory)
            gain = appraise(goal, trial, weights, memory.trial_delta)[1] - merit
            if gain > 0:
                copy(stores[1], stores[0])
            elif _unsettled(slots.delta, memory.delta):
                since_rest = _REST_EVERY
            pace = max(0.6 * pace, promise, gain / scale)
            if pace < tolerance * count:
                break
    return appraise(goal, slots, weights, memory.delta)


@kernel
def _unsettled(now: Array, wanted: Array) -> bool:
    """Whether the merit leans on a prediction far from where the slots were measured."""
    change = total = 0.0
    for n in range(len(now)):
        change, total = change + abs(wanted[n] - now[n]), total + now[n]
    return change > 0.03 * total
