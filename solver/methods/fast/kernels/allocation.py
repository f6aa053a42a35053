"""Powers for every slot, with positions and splits held still."""

from skyslot.solver.methods.fast.kernels.data import BITS, allocate_data, link_gains, measure_data
from skyslot.solver.methods.fast.kernels.geometry import locate
from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.records import Flags, Goal, Physics, Scratch, Slots
from skyslot.solver.methods.fast.kernels.scan import (
    allocate_scan,
    echo_gains,
    measure_scan,
    scan_gradient,
)
from skyslot.solver.methods.fast.kernels.vectors import fill


@kernel
def allocate(
    physics: Physics, goal: Goal, slots: Slots, scratch: Scratch, tries: int, salt: int, stop: Flags
) -> None:
    """Improve each slot's powers and measure it. With `tries`, look beyond the nearest optimum.

    Slots go one after another, so that each sees what the UAVs are still owed.
    """
    count, uavs = slots.rate.shape
    need, totals = scratch.need[0], scratch.need[1]
    fill(totals, 0.0)
    for n in range(count):
        for k in range(uavs):
            totals[k] += (1.0 - slots.delta[n]) * slots.rate[n, k]
    for n in range(count):
        if stop[0]:
            return
        locate(physics, slots.positions[n], scratch)
        link_gains(physics, scratch)
        share = max(1.0 - slots.delta[n], 1e-9)
        for k in range(uavs):
            totals[k] -= share * slots.rate[n, k]
            need[k] = (goal.rates[k] - totals[k]) / share if goal.stiffness > 0 else 0.0
        power, stiffness = slots.comm[n], goal.stiffness * share
        if not physics.uniform_power:
            allocate_data(scratch, power, stiffness, tries, salt + 104729 * n)
        measure_data(physics, scratch, power, stiffness, slots.rate[n], slots.gradients[n, 0])
        for k in range(uavs):
            totals[k] += share * slots.rate[n, k]
        if slots.delta[n] > 0:
            _scan(physics, slots, n, scratch, tries > 0)


@kernel
def _scan(physics: Physics, slots: Slots, n: int, scratch: Scratch, search: bool) -> None:
    energy, levels, delta = slots.energy[n], slots.levels[n], slots.delta[n]
    cap = physics.peak * delta
    echo_gains(physics, scratch)
    if physics.uniform_power:
        for m in range(len(energy)):
            fill(energy[m], min(cap, 1.0))
    else:
        allocate_scan(scratch, energy, levels, delta, cap, search)
    information, elasticity = measure_scan(scratch, energy, delta)
    # A longer scan spreads the same energy thinner, except in beams that are at their peak.
    if physics.uniform_power:
        elasticity = elasticity if cap > 1 else 0.0
    elif cap < energy.shape[1]:
        worth = 0.0
        for m in range(len(energy)):
            worth += BITS / levels[m]
        elasticity = min(elasticity, worth)
    slope = max(information - elasticity, 1e-9 * information)
    slots.scan[n, 0], slots.scan[n, 1] = information, slope
    # At the peak limit the MI is linear in δ only up to a kink, so the split must move gently.
    least = 0.5 if cap < (4 if physics.uniform_power else energy.shape[1]) else 0.05
    slots.scan[n, 2] = max(min(elasticity, 2.0 * slope), least * slope, 1e-300)
    scan_gradient(physics, scratch, energy, slots.gradients[n, 1])
