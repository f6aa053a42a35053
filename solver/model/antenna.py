"""The planar array of (2), and the grid of directions that it scans."""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.sections import Sensing

_ON_A_LOBE = 1e-5  # nearer than this to a lobe's peak, sin nφ / sin φ is replaced by its limit


@dataclass(frozen=True)
class Antenna:
    """With phases taken from the array's centre, aᴴa' is real: two Dirichlet kernels' product."""

    sides: tuple[int, int]  # elements along the two axes
    spacing_wavelengths: float

    @property
    def elements(self) -> int:
        return self.sides[0] * self.sides[1]

    def array_factor(self, targets: Array, beams: Array) -> Array:
        """aᴴa' as [..., T, B], between direction cosines [..., T, 2] and [..., B, 2]."""
        phase = np.pi * self.spacing_wavelengths
        first, second = (
            _dirichlet(phase * targets[..., :, None, axis], phase * beams[..., None, :, axis], side)
            for axis, side in enumerate(self.sides)
        )
        return first * second

    def gain(self, targets: Array, beams: Array) -> Array:
        """|aᴴw|² as [..., T, B], for unit-norm beams w steered to `beams`."""
        return self.array_factor(targets, beams) ** 2 / self.elements


def array_frame(facing_deg: Point | None) -> Array:
    """Rows [3, 3]: an array's two axes and its boresight. With no facing: east, north and up."""
    if facing_deg is None:
        return np.eye(3)
    bearing, tilt = np.radians(facing_deg)
    across = np.array([-np.cos(bearing), np.sin(bearing), 0])
    ahead = np.array(
        [np.sin(bearing) * np.cos(tilt), np.cos(bearing) * np.cos(tilt), -np.sin(tilt)]
    )
    return np.array([across, np.cross(ahead, across), ahead])


def scan_angles_deg(sensing: Sensing) -> tuple[Array, Array]:
    """Zenith [Q] and azimuth [L] of the scan. A full circle leaves out its repeated end."""
    first, last = sensing.azimuth_range_deg
    return (
        np.linspace(*sensing.zenith_range_deg, sensing.zenith_beams),
        np.linspace(first, last, sensing.azimuth_beams, endpoint=last - first < 360),
    )


def scan_directions(sensing: Sensing) -> Array:
    """Unit vectors [QL, 3] of the scan beams (east, north, up), zenith-major."""
    zenith, azimuth = np.meshgrid(*map(np.radians, scan_angles_deg(sensing)), indexing="ij")
    level = np.sin(zenith)
    parts = level * np.cos(azimuth), level * np.sin(azimuth), np.cos(zenith)
    return np.stack(parts, axis=-1).reshape(-1, 3)


def _dirichlet(target: Array, beam: Array, side: int) -> Array:
    """sin nφ / sin φ at φ = target − beam. Expanding the sines saves taking one for each pair."""

    def sine(n: int) -> Array:
        return np.sin(n * target) * np.cos(n * beam) - np.cos(n * target) * np.sin(n * beam)

    ratio, divisor = sine(side), sine(1)
    on_a_lobe = np.nonzero(np.abs(divisor) < _ON_A_LOBE / side)
    divisor[on_a_lobe] = 1.0
    ratio /= divisor
    target, beam = np.broadcast_arrays(target, beam)
    phase = target[on_a_lobe] - beam[on_a_lobe]
    ratio[on_a_lobe] = side * np.cos(side * phase) / np.cos(phase)
    return ratio
