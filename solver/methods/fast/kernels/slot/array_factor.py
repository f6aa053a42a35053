"""The planar array of (2). Along each axis its factor is a Dirichlet kernel, sin nφ / sin φ."""

import math
from typing import NamedTuple

import numpy as np

from skyslot.solver.methods.fast.native.records import Floats1, Floats3, Record, kernel
from skyslot.solver.plan import Array

_ON_A_LOBE = 1e-3  # within this n·sin φ of a peak, the ratio loses digits and a series takes over


class PlanarArray(Record):
    """`smoothing` blends the pattern with its envelope: 0 is the true model, 1 has no lobes."""

    sides: Floats1  # [2] the elements n along each axis
    elements: float
    phase: float  # φ per unit of direction cosine: π × the spacing in wavelengths
    smoothing: float


class Phase(NamedTuple):
    """Sine and cosine of φ and of nφ. With these a difference of phases needs no new sine."""

    sin: float
    cos: float
    sin_n: float
    cos_n: float


class Phases(Record):
    """A `Phase` for each BS, axis and direction: every array is [M, 2, directions]."""

    sin: Floats3
    cos: Floats3
    sin_n: Floats3
    cos_n: Floats3

    @classmethod
    def of(cls, array: PlanarArray, cosines: Array) -> "Phases":
        """For direction cosines [M, directions, 2]."""
        phase = np.ascontiguousarray(array.phase * cosines.swapaxes(1, 2))
        whole = phase * array.sides[:, None]
        return cls(sin=np.sin(phase), cos=np.cos(phase), sin_n=np.sin(whole), cos_n=np.cos(whole))


@kernel
def set_phase(phases: Phases, m: int, axis: int, index: int, phase: float, side: float) -> None:
    phases.sin[m, axis, index] = math.sin(phase)
    phases.cos[m, axis, index] = math.cos(phase)
    phases.sin_n[m, axis, index] = math.sin(side * phase)
    phases.cos_n[m, axis, index] = math.cos(side * phase)


@kernel
def phase_of(phases: Phases, m: int, axis: int, index: int) -> Phase:
    at = m, axis, index
    return Phase(phases.sin[at], phases.cos[at], phases.sin_n[at], phases.cos_n[at])


@kernel
def difference(target: Phase, beam: Phase) -> Phase:
    return Phase(
        target.sin * beam.cos - target.cos * beam.sin,
        target.cos * beam.cos + target.sin * beam.sin,
        target.sin_n * beam.cos_n - target.cos_n * beam.sin_n,
        target.cos_n * beam.cos_n + target.sin_n * beam.sin_n,
    )


@kernel
def dirichlet(offset: Phase, n: float) -> tuple[float, float]:
    """sin nφ / sin φ, and its derivative in φ."""
    if abs(n * offset.sin) < _ON_A_LOBE:
        peak = math.copysign(n, offset.cos_n * offset.cos)
        fall = (n * n - 1.0) / 3.0 * offset.sin
        return peak * (1.0 - 0.5 * fall * offset.sin), -peak * fall * offset.cos
    inverse = 1.0 / offset.sin
    ratio = offset.sin_n * inverse
    return ratio, (n * offset.cos_n - ratio * offset.cos) * inverse


@kernel
def axis_gain(offset: Phase, n: float, smoothing: float) -> tuple[float, float]:
    """The square of `dirichlet`, smoothed; and its derivative in φ."""
    ratio, slope = dirichlet(offset, n)
    gain = ratio * ratio
    half_slope = ratio * slope
    if smoothing > 0:
        envelope = n * n / (1.0 + (n * n - 1.0) * offset.sin * offset.sin)
        envelope_fall = envelope * envelope * (1.0 - 1.0 / (n * n)) * offset.sin * offset.cos
        gain += smoothing * (envelope - gain)
        half_slope -= smoothing * (envelope_fall + half_slope)
    return gain, 2.0 * half_slope
