"""Scan energies of one slot. In terms of energy δ·η, the split δ takes the place of the noise."""

import math

from skyslot.solver.methods.fast.kernels.data import BITS
from skyslot.solver.methods.fast.kernels.geometry import dirichlet, gather
from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.records import Physics, Scratch
from skyslot.solver.methods.fast.kernels.vectors import copy_rows, dot, fill
from skyslot.solver.methods.fast.kernels.water import pour
from skyslot.solver.plan import Array


@kernel
def _axis_gains(physics: Physics, axis: int, target: Array, gain: Array, slope: Array) -> None:
    beams, side, haze = physics.beams[axis], physics.sides[axis], physics.haze
    sin, cos, sin_n, cos_n = beams[0], beams[1], beams[2], beams[3]
    for b in range(len(sin)):
        gain[b], slope[b] = dirichlet(target, sin[b], cos[b], sin_n[b], cos_n[b], side, haze)


@kernel
def _add_product(first: Array, second: Array, total: Array) -> None:
    for b in range(len(first)):
        total[b] += first[b] * second[b]


@kernel
def echo_gains(physics: Physics, scratch: Scratch) -> None:
    """Fill in `outward`, `back` and `echo`, the gains of (13)."""
    stations, uavs, beams = scratch.back.shape
    elements, other = physics.sides[0] * physics.sides[1], scratch.lines[0]
    for m in range(stations):
        for k in range(uavs):
            gain, dx, dy = (
                scratch.outward[0, m, k],
                scratch.outward[1, m, k],
                scratch.outward[2, m, k],
            )
            for axis in range(2):
                target, slope = scratch.angles[m, k, axis], dy if axis else dx
                _axis_gains(physics, axis, target, other if axis else gain, slope)
            spread, back = scratch.links[m, k, 2], scratch.back[m, k]
            scale, turn, echo = spread / elements, physics.phase, physics.echo_gain
            for b in range(beams):
                x, y = gain[b], scale * other[b]
                gain[b], dx[b], dy[b] = x * y, turn * dx[b] * y, turn * scale * x * dy[b]
            if physics.matched:
                fill(back, echo * elements * spread)
            else:
                for b in range(beams):
                    back[b] = echo * gain[b]
    for m in range(stations):
        for j in range(stations):
            fill(scratch.echo[m, j], 0.0)
            for k in range(uavs):
                _add_product(scratch.back[m, k], scratch.outward[0, j, k], scratch.echo[m, j])


@kernel
def _listen(scratch: Scratch, energy: Array, delta: float, m: int) -> None:
    """Fill in `clutter` at BS m."""
    clutter, harm, own = scratch.clutter[0, m], scratch.clutter[1, m], scratch.echo[m, m]
    fill(clutter, delta)
    for j in range(len(energy)):
        if j != m:
            _add_product(scratch.echo[m, j], energy[j], clutter)
    sent = energy[m]
    for b in range(len(clutter)):
        signal = own[b] * sent[b]
        harm[b] = signal / (clutter[b] * (clutter[b] + signal))


@kernel
def _information(scratch: Scratch, energy: Array, delta: float) -> float:
    """Σ ln(1 + SINR) over BSs and beams. Logarithms are taken of long products."""
    total, product, terms = 0.0, 0.0, scratch.lines[0]
    for m in range(len(energy)):
        _listen(scratch, energy, delta, m)
        own, sent, clutter = scratch.echo[m, m], energy[m], scratch.clutter[0, m]
        for b in range(len(sent)):
            terms[b] = own[b] * sent[b] / clutter[b]
        for b in range(len(sent)):
            product += terms[b] * (1.0 + product)  # less 1, so that faint echoes keep their digits
            if product > 1e100:
                total, product = total + math.log(product), 0.0
    return total + math.log1p(product)


@kernel
def _sweep(scratch: Scratch, energy: Array, levels: Array, delta: float, cap: float) -> None:
    """Let each BS in turn water-fill against the harm that it does. The MI never falls."""
    stations, beams = energy.shape
    price, floor = scratch.lines[1, :beams], scratch.lines[2, :beams]
    fill(scratch.lines[0], 1.0)
    for m in range(stations):
        fill(price, 0.0)
        for j in range(stations):
            _listen(scratch, energy, delta, j)
            if j != m:
                _add_product(scratch.echo[j, m], scratch.clutter[1, j], price)
        own, clutter = scratch.echo[m, m], scratch.clutter[0, m]
        for b in range(beams):
            floor[b] = clutter[b] / (own[b] + 1e-200)
        levels[m] = pour(scratch.lines, cap, float(beams), levels[m], energy[m])


@kernel
def _give_away(scratch: Scratch, energy: Array, levels: Array, delta: float, cap: float) -> None:
    """Leave a beam to a single BS wherever that beats sharing it, at today's price of energy."""
    stations, beams = energy.shape
    for b in range(beams):
        ratio, cost = 1.0, 0.0
        for m in range(stations):
            ratio *= 1.0 + scratch.echo[m, m, b] * energy[m, b] / scratch.clutter[0, m, b]
            cost += energy[m, b] / levels[m]
        best, owner, share = math.log(ratio) - cost, -1, 0.0
        for m in range(stations):
            gain = scratch.echo[m, m, b] / delta
            alone = min(levels[m] - 1.0 / gain, cap, float(beams))
            if alone > 0:
                worth = math.log1p(gain * alone) - alone / levels[m]
                if worth > best:
                    best, owner, share = worth, m, alone
        for m in range(stations if owner >= 0 else 0):
            energy[m, b] = share if m == owner else 0.0


@kernel
def allocate_scan(
    scratch: Scratch, energy: Array, levels: Array, delta: float, cap: float, search: bool
) -> None:
    """Improve energies [M, B] from where they are. `search` also tries other owners for beams."""
    _sweep(scratch, energy, levels, delta, cap)
    if search:
        _sweep(scratch, energy, levels, delta, cap)
        before = _information(scratch, energy, delta)
        copy_rows(energy, scratch.spare_energy)
        _give_away(scratch, energy, levels, delta, cap)
        for _ in range(2):
            _sweep(scratch, energy, levels, delta, cap)
        if _information(scratch, energy, delta) < before:
            copy_rows(scratch.spare_energy, energy)


@kernel
def measure_scan(scratch: Scratch, energy: Array, delta: float) -> tuple[float, float]:
    """MI / δ in bits, and its derivative in the logarithm of all the energies."""
    stations, beams = energy.shape
    information, elasticity = _information(scratch, energy, delta), 0.0
    for m in range(stations):
        for b in range(beams):
            elasticity += scratch.clutter[1, m, b]
    return BITS * information / beams, BITS * delta * elasticity / beams


@kernel
def scan_gradient(physics: Physics, scratch: Scratch, energy: Array, gradient: Array) -> None:
    """The gradient [K, 2] of MI / δ in the positions. It follows `measure_scan`."""
    stations, uavs, beams = scratch.back.shape
    lines = scratch.lines
    lit, blame, effect, returned = (
        lines[0, :beams],
        lines[1, :beams],
        lines[2, :beams],
        lines[3, :beams],
    )
    for m in range(stations):  # from here on the clutter is kept as its inverse
        clutter = scratch.clutter[0, m]
        for b in range(beams):
            clutter[b] = 1.0 / clutter[b]
    for k in range(uavs):
        fill(lit, 0.0)
        fill(blame, 0.0)
        for m in range(stations):
            _add_product(scratch.outward[0, m, k], energy[m], lit)
            _add_product(scratch.back[m, k], scratch.clutter[1, m], blame)
        for m in range(stations):
            sent, clear, harm = energy[m], scratch.clutter[0, m], scratch.clutter[1, m]
            outward, back, pull = scratch.outward[0, m, k], scratch.back[m, k], scratch.pull[m, k]
            for b in range(beams):
                returned[b] = clear[b] * sent[b] * outward[b] - harm[b] * lit[b]
            scanned = 0.0 if physics.matched else physics.echo_gain
            for b in range(beams):
                effect[b] = sent[b] * (clear[b] * back[b] - blame[b]) + scanned * returned[b]
            pull[0] = dot(effect, scratch.outward[1, m, k])
            pull[1] = dot(effect, scratch.outward[2, m, k])
            pull[2] = -2.0 * (
                dot(effect, outward) + (dot(returned, back) if physics.matched else 0.0)
            )
    gather(scratch, BITS / beams, gradient)
