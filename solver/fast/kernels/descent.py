"""Local search: paths, splits and powers improve together, and the paths stay legal."""

import math

from skyslot.solver.fast.kernels.allocation import allocate
from skyslot.solver.fast.kernels.interior import optimise
from skyslot.solver.fast.kernels.jit import entry, kernel
from skyslot.solver.fast.kernels.learning import learn, pose, slot_value
from skyslot.solver.fast.kernels.pricing import appraise, split
from skyslot.solver.fast.kernels.records import (
    Flags, Goal, Memory, Physics, Program, Rules, Scratch, Slots,
)  # fmt: skip
from skyslot.solver.fast.kernels.rows import constrain
from skyslot.solver.fast.kernels.vectors import copy, fill
from skyslot.solver.plan import Array

_SEARCH_EVERY = 8  # steps between searches for other pairings and beam owners


@entry
def repair(rules: Rules, path: Array, flat: Array, program: Program, stop: Flags) -> float:
    """Move a path, also given flattened, as little as will make it legal. Return its fault."""
    count, fault = constrain(rules, path, program)
    for _ in range(20):
        if fault == 0 or stop[0]:
            break
        for i in range(len(flat)):
            fill(program.curvature[i], 0.0)
            program.curvature[i, -1], program.gradient[i] = 1.0 / rules.step, 0.0
        optimise(program, count, flat, rules.step, 1.0, stop)
        for i in range(len(flat)):
            flat[i] += program.move[i]
        before = fault
        count, fault = constrain(rules, path, program)
        if not fault < 0.98 * before:
            break
    return fault


@entry
def descend(
    physics: Physics, rules: Rules, goal: Goal, slots: Slots, trial: Slots, stores: Array,
    scratch: Scratch, program: Program, memory: Memory,
    rests: int, tries: int, steps: int, tolerance: float, salt: int, stop: Flags,
) -> tuple[float, float, int]:  # fmt: skip
    """Make `rests` rounds with the paths still, then up to `steps` with them moving.

    `slots` and `trial` are views of the two rows of `stores`, which begin with the positions.
    Return the price of MI, the merit, and the rounds made.
    """
    size, weights = len(program.move), memory.vectors[3, : slots.rate.shape[1]]
    price = merit = pace = 0.0
    rounds = since_search = 0
    while rounds < rests + steps and not stop[0]:
        rounds += 1
        if rounds > 1:
            price, merit = appraise(goal, slots, weights, memory.delta)
        if rounds <= rests or since_search >= _SEARCH_EVERY:
            if rounds > 1:
                copy(memory.delta, slots.delta)
            depth = tries if rounds <= rests else 2
            allocate(physics, goal, slots, scratch, depth, salt + rounds, stop)
            since_search = 0
            continue
        since_search += 1
        scale = 1e-300
        for n in range(len(slots.delta)):
            scale += slot_value(slots, n, weights, price, memory.delta[n]) / len(slots.delta)
        force = pose(goal, slots, price, scale, memory, program)
        count, _ = constrain(rules, slots.positions, program)
        promise = optimise(program, count, stores[0, :size], rules.step, force, stop)
        copy(stores[0], stores[1])
        copy(memory.delta, trial.delta)
        for i in range(size):
            stores[1, i] += program.move[i]
        if not constrain(rules, trial.positions, program)[1] == 0 or math.isnan(promise):
            for n in range(len(slots.delta)):
                memory.damping[n] *= 4.0
            continue
        allocate(physics, goal, trial, scratch, 0, salt, stop)
        split(goal, trial, weights, price, memory.trial_delta)
        learn(slots, trial, weights, price, scale, promise, rules.grain, memory)
        gain = appraise(goal, trial, weights, memory.trial_delta)[1] - merit
        if gain > 0 and not stop[0]:
            copy(stores[1], stores[0])
        elif _unsettled(slots.delta, memory.delta):
            since_search = _SEARCH_EVERY
        pace = max(0.6 * pace, promise, gain / scale)
        if pace < tolerance * len(slots.delta):
            break
    price, merit = appraise(goal, slots, weights, memory.delta)
    return price, merit, rounds


@kernel
def _unsettled(now: Array, wanted: Array) -> bool:
    """Whether the merit leans on a prediction far from where the slots were measured."""
    change = total = 0.0
    for n in range(len(now)):
        change, total = change + abs(wanted[n] - now[n]), total + now[n]
    return change > 0.03 * total
