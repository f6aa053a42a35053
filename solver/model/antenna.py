"""The planar array of (2), and the grid of directions that it scans."""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Sensing


@dataclass(frozen=True)
class Antenna:
    """|aᴴw|² is a product of two squared Dirichlet kernels, so no steering vector is formed."""

    along_x: int
    along_y: int
    spacing_wavelengths: float

    @property
    def elements(self) -> int:
        return self.along_x * self.along_y

    def gain(self, offset: Array) -> Array:
        """|aᴴw|² of a unit-norm beam, where `offset` [..., 2] is target minus beam, in cosines."""
        x, y = self._phases(offset)
        return (_kernel(x, self.along_x) * _kernel(y, self.along_y)) ** 2 / self.elements

    def gain_gradient(self, offset: Array) -> Array:
        """The derivative [..., 2] of `gain` in the offset."""
        x, y = self._phases(offset)
        kx, ky = _kernel(x, self.along_x), _kernel(y, self.along_y)
        slopes = np.stack([_slope(x, self.along_x) * ky, kx * _slope(y, self.along_y)], axis=-1)
        return (2 * np.pi * self.spacing_wavelengths / self.elements * kx * ky)[..., None] * slopes

    def _phases(self, offset: Array) -> tuple[Array, Array]:
        # The squared kernel has period π. Folding puts every grating lobe at 0, where it is exact.
        turns = self.spacing_wavelengths * offset
        phase = np.pi * (turns - np.rint(turns))
        phase = np.where(np.abs(phase) < 1e-30, 1e-30, phase)
        return phase[..., 0], phase[..., 1]


def scan_angles_deg(sensing: Sensing) -> tuple[Array, Array]:
    """Zenith [Q] and azimuth [L] of the scan. A full circle leaves out its repeated end."""
    first, last = sensing.azimuth_range_deg
    return (
        np.linspace(*sensing.zenith_range_deg, sensing.zenith_beams),
        np.linspace(first, last, sensing.azimuth_beams, endpoint=last - first < 360),
    )


def scan_directions(sensing: Sensing) -> Array:
    """Direction cosines [QL, 2] of the scan beams, zenith-major."""
    zenith, azimuth = map(np.radians, scan_angles_deg(sensing))
    bearing = np.stack([np.cos(azimuth), np.sin(azimuth)], axis=-1)
    return (np.sin(zenith)[:, None, None] * bearing).reshape(-1, 2)


def _kernel(phase: Array, count: int) -> Array:
    return np.sin(count * phase) / np.sin(phase)


def _slope(phase: Array, count: int) -> Array:
    exact = (count * np.cos(count * phase) - _kernel(phase, count) * np.cos(phase)) / np.sin(phase)
    return np.where(np.abs(count * phase) < 1e-4, -count * (count**2 - 1) * phase / 3, exact)
