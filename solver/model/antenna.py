"""The planar array of (2), and the grid of directions that it scans."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.limits import MAX_STATIONS
from skyslot.solver.scenario.sections import Sensing


@dataclass(frozen=True)
class Antenna:
    """With phases taken from the array's centre, aᴴa' is real: two Dirichlet kernels' product."""

    sides: tuple[int, int]  # elements along the two axes
    spacing_wavelengths: float

    @property
    def elements(self) -> int:
        return self.sides[0] * self.sides[1]

    def steering(self, cosines: Array) -> Array:
        """The steering vectors of the two axes, end to end, toward direction cosines [..., 2].

        They are in a real basis: cos φ + sin φ stands for an element's exp(jφ). The elements lie
        symmetrically about the centre, so inner products are the same in both.
        """
        phases = cosines @ self._phase_slopes + np.pi / 4
        return np.sqrt(2) * np.sin(phases)

    def correlation(self, targets: Array, beams: Array) -> Array:
        """aᴴa' as [..., T, B], between the `steering` of T targets and that of B beams."""
        side = self.sides[0]
        beams = beams.swapaxes(-1, -2)
        product = targets[..., :side] @ beams[..., :side, :]
        product *= targets[..., side:] @ beams[..., side:, :]
        return product

    def array_factor(self, targets: Array, beams: Array) -> Array:
        """aᴴa' as [..., T, B], between direction cosines [..., T, 2] and [..., B, 2]."""
        return self.correlation(self.steering(targets), self.steering(beams))

    def gain(self, targets: Array, beams: Array) -> Array:
        """|aᴴw|² as [..., T, B], for unit-norm beams w steered to `beams`."""
        return self.array_factor(targets, beams) ** 2 / self.elements

    @cached_property
    def _phase_slopes(self) -> Array:
        """[2, the two sides' sum]: each element's phase, for a unit of each direction cosine."""
        from_centre = np.concatenate([np.arange(side) - (side - 1) / 2 for side in self.sides])
        on_axis = np.repeat(np.eye(2), self.sides, axis=1)
        return 2 * np.pi * self.spacing_wavelengths * from_centre * on_axis


@lru_cache(maxsize=2 * MAX_STATIONS)  # an edit changes few of a network's panels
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
