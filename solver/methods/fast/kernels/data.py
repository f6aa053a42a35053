"""Data powers of one slot: who serves whom, and how strongly."""

import math

from skyslot.solver.methods.fast.kernels.geometry import dirichlet, gather
from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.records import Physics, Scratch
from skyslot.solver.methods.fast.kernels.vectors import copy, copy_rows, fill
from skyslot.solver.methods.fast.kernels.water import pour
from skyslot.solver.plan import Array

BITS = 1 / math.log(2)


@kernel
def link_gains(physics: Physics, scratch: Scratch) -> None:
    """Fill in `cross`, and `allowed`: the links that the scheme may use."""
    stations, uavs = scratch.allowed.shape
    nx, ny, haze, cross = physics.sides[0], physics.sides[1], physics.haze, scratch.cross
    for k in range(uavs):
        best = 0
        for m in range(stations):
            best = m if scratch.links[m, k, 3] > scratch.links[best, k, 3] else best
            path, own = scratch.links[m, k, 3] / (nx * ny), scratch.angles[m, k]
            for i in range(uavs):
                beam = scratch.angles[m, i]
                x, dx = dirichlet(own[0], beam[0, 0], beam[0, 1], beam[0, 2], beam[0, 3], nx, haze)
                y, dy = dirichlet(own[1], beam[1, 0], beam[1, 1], beam[1, 2], beam[1, 3], ny, haze)
                cross[0, m, k, i] = path * x * y
                cross[1, m, k, i] = path * physics.phase * dx * y
                cross[2, m, k, i] = path * physics.phase * x * dy
        for m in range(stations):
            scratch.allowed[m, k] = m == best or not physics.best_server


@kernel
def _add(gain: Array, i: int, power: float, heard: Array) -> None:
    """Add to what every UAV hears one BS's stream to UAV i."""
    if power != 0:
        for k in range(len(gain)):
            heard[int(k != i), k] += gain[k, i] * power


@kernel
def _worth(heard: Array, need: Array, stiffness: float) -> float:
    """The slot's sum rate, less the cost of leaving UAVs short of their need."""
    total, product = 0.0, 1.0
    for k in range(len(need)):
        ratio = 1.0 + max(heard[0, k], 0.0) / max(heard[1, k], 1.0)
        product *= ratio
        if product > 1e100:
            total, product = total + BITS * math.log(product), 1.0
        if need[k] > 0:
            short = max(need[k] - BITS * math.log(ratio), 0.0)
            total -= 0.5 * stiffness * short * short
    return total + BITS * math.log(product)


@kernel
def _weight(heard: Array, need: Array, stiffness: float, k: int) -> float:
    """The derivative of `_worth` in UAV k's rate."""
    if need[k] <= 0:
        return 1.0
    return 1.0 + stiffness * max(need[k] - BITS * math.log1p(heard[0, k] / heard[1, k]), 0.0)


@kernel
def _listen(scratch: Scratch, power: Array, stiffness: float) -> float:
    """Compute `heard` afresh, and return its worth."""
    heard = scratch.heard[0]
    fill(heard[0], 0.0)
    fill(heard[1], 1.0)
    for m in range(len(power)):
        for i in range(power.shape[1]):
            _add(scratch.cross[0, m], i, power[m, i], heard)
    return _worth(heard, scratch.need[0], stiffness)


@kernel
def _offer(gain: Array, old: Array, new: Array, heard: Array) -> None:
    """Put in `heard[1]` what is heard if one BS changes its powers."""
    copy_rows(heard[0], heard[1])
    for i in range(len(old)):
        _add(gain, i, new[i] - old[i], heard[1])


@kernel
def _refine(scratch: Scratch, power: Array, stiffness: float) -> float:
    """Let each BS in turn water-fill against the harm that it does, while that helps."""
    heard, lines, need = scratch.heard[0], scratch.lines, scratch.need[0]
    uavs = len(need)
    harm, wish = lines[3, :uavs], lines[4, :uavs]
    worth = _listen(scratch, power, stiffness)
    for _ in range(6):
        before = worth
        for m in range(len(power)):
            gain = scratch.cross[0, m]
            for k in range(uavs):
                lines[0, k] = _weight(heard, need, stiffness, k)
                harm[k] = lines[0, k] * heard[0, k] / (heard[1, k] * (heard[0, k] + heard[1, k]))
            for i in range(uavs):
                price = 0.0
                for k in range(uavs):
                    price += harm[k] * gain[k, i] if k != i else 0.0
                floor = (heard[0, i] + heard[1, i]) / gain[i, i] - power[m, i]
                lines[1, i], lines[2, i] = price, floor if scratch.allowed[m, i] else 1e300
            pour(lines, 2.0, 1.0, 1.0, wish)
            for _ in range(2):
                _offer(gain, power[m], wish, scratch.heard)
                offered = _worth(scratch.heard[1], need, stiffness)
                if offered >= worth - 1e-12:
                    worth = offered
                    copy(wish, power[m])
                    copy_rows(scratch.heard[1], heard)
                    break
                for i in range(uavs):
                    wish[i] = 0.7 * power[m, i] + 0.3 * wish[i]
        if worth - before <= 1e-6 * abs(worth):
            break
    return worth


@kernel
def _reseat(scratch: Scratch, power: Array, stiffness: float) -> None:
    """Turn a BS off, or wholly to one UAV, wherever that alone is a gain."""
    uavs = power.shape[1]
    wish = scratch.lines[4, :uavs]
    worth = _listen(scratch, power, stiffness)
    for m in range(len(power)):
        for i in range(-1, uavs):
            if i < 0 or scratch.allowed[m, i]:
                for k in range(uavs):
                    wish[k] = 1.0 if k == i else 0.0
                _offer(scratch.cross[0, m], power[m], wish, scratch.heard)
                offered = _worth(scratch.heard[1], scratch.need[0], stiffness)
                if offered > worth:
                    worth = offered
                    copy(wish, power[m])
                    copy_rows(scratch.heard[1], scratch.heard[0])


@kernel
def _match(scratch: Scratch, salt: int, power: Array) -> None:
    """Pair BSs with UAVs greedily by gain. A salt other than 0 blurs the gains at random."""
    stations, uavs = power.shape
    taken = scratch.lines[3, :uavs]
    fill(taken, 0.0)
    for m in range(stations):
        fill(power[m], 0.0)
    for _ in range(min(stations, uavs)):
        most, station, uav = 0.0, -1, -1
        for m in range(stations):
            idle = True
            for k in range(uavs):
                idle = idle and power[m, k] == 0
            for k in range(uavs if idle else 0):
                salt = salt * 48271 % 2147483647
                luck = 1.0 - salt / 2147483647
                gain = scratch.links[m, k, 3] * luck * luck
                if gain > most and taken[k] == 0 and scratch.allowed[m, k]:
                    most, station, uav = gain, m, k
        if station >= 0:
            power[station, uav] = taken[uav] = 1.0


@kernel
def allocate_data(scratch: Scratch, power: Array, stiffness: float, tries: int, salt: int) -> None:
    """Improve powers [M, K] from where they are, and from `tries` fresh pairings."""
    for m in range(len(power)):
        for k in range(power.shape[1]):
            power[m, k] = power[m, k] if scratch.allowed[m, k] else 0.0
    _reseat(scratch, power, stiffness)
    best = _refine(scratch, power, stiffness)
    for attempt in range(tries):
        other = scratch.spare_comm
        _match(scratch, attempt * (salt + 7919 * attempt) % 2147483647, other)
        _refine(scratch, other, stiffness)
        _reseat(scratch, other, stiffness)
        worth = _refine(scratch, other, stiffness)
        if worth > best:
            best = worth
            copy_rows(other, power)


@kernel
def measure_data(
    physics: Physics, scratch: Scratch, power: Array, stiffness: float, rate: Array, gradient: Array
) -> None:
    """Each UAV's log2(1 + SINR) of (6), and the gradient [K, 2] of their weighted sum."""
    _listen(scratch, power, stiffness)
    heard, cross, pull = scratch.heard[0], scratch.cross, scratch.pull
    for m in range(len(power)):
        for k in range(len(rate)):
            fill(pull[m, k], 0.0)
    for k in range(len(rate)):
        rate[k] = BITS * math.log1p(heard[0, k] / heard[1, k])
        gain = _weight(heard, scratch.need[0], stiffness, k) / (heard[0, k] + heard[1, k])
        loss = -gain * heard[0, k] / heard[1, k]
        for m in range(len(power)):
            for i in range(len(rate)):
                effect = power[m, i] * (gain if i == k else loss)
                pull[m, k, 2] -= effect * cross[0, m, k, i] * physics.link_exponent[k]
                for axis in range(2):
                    pull[m, k, axis] += effect * cross[1 + axis, m, k, i]
                    pull[m, i, axis] -= effect * cross[1 + axis, m, k, i]
    gather(scratch, BITS, gradient)
