"""A quadratic model of each slot's value in its UAVs' positions, learnt from the steps taken."""

from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.pricing import predicted_mi, weighted_rate
from skyslot.solver.methods.fast.kernels.records import Goal, Memory, Program, Slots
from skyslot.solver.methods.fast.kernels.vectors import dot, fill
from skyslot.solver.plan import Array


@kernel
def _value(slots: Slots, n: int, weights: Array, price: float, delta: float) -> float:
    """What slot n earns at this split, in rate and in MI at its price."""
    return (1.0 - delta) * weighted_rate(slots, n, weights) + price * predicted_mi(slots, n, delta)


@kernel
def mean_value(slots: Slots, price: float, memory: Memory) -> float:
    """What a slot earns on average, at the best splits."""
    total = 1e-300
    for n in range(len(memory.delta)):
        total += _value(slots, n, memory.weights, price, memory.delta[n])
    return total / len(memory.delta)


@kernel
def _slope(slots: Slots, n: int, i: int, price: float, delta: float) -> float:
    """The derivative of `_value` in coordinate i of the slot's 2K."""
    k, axis = i >> 1, i & 1
    return (1.0 - delta) * slots.gradients[n, 0, k, axis] + price * delta * slots.gradients[
        n, 1, k, axis
    ]


@kernel
def pose(
    goal: Goal, slots: Slots, price: float, scale: float, memory: Memory, program: Program
) -> float:
    """Write the step's objective, in units of `scale`. Return a typical size of its gradient."""
    count, width = memory.hessian.shape[:2]
    band, last, free = program.curvature, program.curvature.shape[1] - 1, program.free
    for n in range(count):
        for i in range(width):
            at = n * width + i
            fill(band[at], 0.0)
            band[at, last], program.gradient[at] = memory.damping[n], 0.0
            if free[at >> 1]:
                program.gradient[at] = _slope(slots, n, i, price, memory.delta[n]) / scale
                for j in range(i + 1):
                    if free[(at - i + j) >> 1]:
                        band[at, last - i + j] += memory.hessian[n, i, j]
    smoothing, path = 2.0 * goal.smoothing / scale, slots.positions
    for n in range(1, count):
        for i in range(width):
            at, k, axis = n * width + i, i >> 1, i & 1
            before = at - width
            # Four times the first differences bound the second, and keep the band half as wide.
            band[at, last] += 4.0 * smoothing
            band[before, last] += 4.0 * smoothing
            if free[at >> 1] and free[before >> 1]:
                band[at, last - width] -= 4.0 * smoothing
            if n + 1 < count:
                bend = path[n - 1, k, axis] - 2.0 * path[n, k, axis] + path[n + 1, k, axis]
                for a in range(3):
                    if free[(before + a * width) >> 1]:
                        weight = 2.0 if a == 1 else -1.0
                        program.gradient[before + a * width] += smoothing * weight * bend
    total = 1e-12
    for at in range(len(band)):
        total += abs(program.gradient[at])
    return total / len(band)


@kernel
def learn(
    slots: Slots, trial: Slots,
    price: float, scale: float, promise: float, grain: float, memory: Memory,
) -> None:  # fmt: skip
    """Update each slot's Hessian (damped BFGS), and damp the slots that broke their promise."""
    count, width = memory.hessian.shape[:2]
    move, change, bent = memory.vectors[0], memory.vectors[1], memory.vectors[2]
    for n in range(count):
        hessian, expected = memory.hessian[n], 0.0
        for i in range(width):
            move[i] = trial.positions[n, i >> 1, i & 1] - slots.positions[n, i >> 1, i & 1]
            slope = _slope(slots, n, i, price, memory.delta[n]) / scale
            change[i] = slope - _slope(trial, n, i, price, memory.trial_delta[n]) / scale
            expected += slope * move[i]
        length = dot(move, move)
        if length < 1e-10 * grain * grain:
            continue
        for i in range(width):
            bent[i] = dot(hessian[i], move)
        assumed, found = dot(move, bent), dot(move, change)
        earned = _value(trial, n, memory.weights, price, memory.trial_delta[n])
        earned -= _value(slots, n, memory.weights, price, memory.delta[n])
        miss = expected - 0.5 * assumed - earned / scale
        damping = memory.damping[n]
        if miss > 0.5 * damping * length and miss > promise / count:
            memory.damping[n] = min(2.0 * miss / length, 4.0 * damping)
        else:
            memory.damping[n] = max(0.5 * damping, 1e-4 / (grain * grain))
        share = 1.0 if found > 0.2 * assumed else 0.8 * assumed / (assumed - found)
        for i in range(width):
            change[i] = share * change[i] + (1.0 - share) * bent[i]
        found = dot(move, change)
        if found * found > 1e-4 * length * dot(change, change) and assumed > 0:
            for i in range(width):
                for j in range(width):
                    hessian[i, j] += change[i] * change[j] / found - bent[i] * bent[j] / assumed
