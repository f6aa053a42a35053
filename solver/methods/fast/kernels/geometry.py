"""Directions, ranges and array gains within one slot."""

import math

from skyslot.solver.methods.fast.kernels.jit import kernel
from skyslot.solver.methods.fast.kernels.records import Physics, Scratch
from skyslot.solver.plan import Array


@kernel
def locate(physics: Physics, positions: Array, scratch: Scratch) -> None:
    """Fill in `links` and `angles` for UAVs at positions [K, 2]."""
    for m in range(len(physics.sites)):
        for k in range(len(positions)):
            x, y = positions[k, 0] - physics.sites[m, 0], positions[k, 1] - physics.sites[m, 1]
            spread = 1.0 / (x * x + y * y + physics.rise_squared[m, k])
            link, exponent = scratch.links[m, k], physics.link_exponent[k]
            link[0], link[1], link[2] = x * math.sqrt(spread), y * math.sqrt(spread), spread
            link[3] = physics.link_gain[k] * (spread if exponent == 2 else spread ** (exponent / 2))
            for axis in range(2):
                angles, phase = scratch.angles[m, k, axis], physics.phase * link[axis]
                angles[0], angles[1] = math.sin(phase), math.cos(phase)
                phase *= physics.sides[axis]
                angles[2], angles[3] = math.sin(phase), math.cos(phase)


@kernel
def dirichlet(
    target: Array, sin: float, cos: float, sin_n: float, cos_n: float, n: float, haze: float
) -> tuple[float, float]:
    """(sin nφ / sin φ)² and its slope, where φ is the target's phase less the beam's.

    `haze` blends it with a smooth envelope.
    """
    s, c = target[0] * cos - target[1] * sin, target[1] * cos + target[0] * sin
    inverse = 1.0 / s
    ratio = (target[2] * cos_n - target[3] * sin_n) * inverse
    slope = (n * (target[3] * cos_n + target[2] * sin_n) - ratio * c) * inverse
    fall = n * n * (n * n - 1.0) / 3.0 * s
    peak = abs(n * s) < 1e-3
    gain, change = (n * n - fall * s, -fall * c) if peak else (ratio * ratio, ratio * slope)
    if haze > 0:
        envelope = n * n / (1.0 + (n * n - 1.0) * s * s)
        gain += haze * (envelope - gain)
        change -= haze * (envelope * envelope * (1.0 - 1.0 / (n * n)) * s * c + change)
    return gain, 2.0 * change


@kernel
def gather(scratch: Scratch, scale: float, gradient: Array) -> None:
    """Turn `pull`, in direction and range, into a gradient [K, 2] in the positions."""
    for k in range(len(gradient)):
        x = y = 0.0
        for m in range(len(scratch.links)):
            link, pull = scratch.links[m, k], scratch.pull[m, k]
            radial = pull[2] - link[0] * pull[0] - link[1] * pull[1]
            x += (pull[0] + link[0] * radial) * math.sqrt(link[2])
            y += (pull[1] + link[1] * radial) * math.sqrt(link[2])
        gradient[k, 0], gradient[k, 1] = scale * x, scale * y
