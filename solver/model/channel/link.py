"""The geometry of data links, as a path loss is told it."""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.model.geometry import Rays
from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import Radio


@dataclass(frozen=True, eq=False)
class Link:
    """From BSs' antennas to points in the air. The arrays broadcast to the shape of the first."""

    distance_m: Array  # in three dimensions
    ground_m: Array  # 0 directly overhead
    altitude_m: Array  # of the point
    antenna_height_m: Array
    radio: Radio

    @classmethod
    def along(cls, rays: Rays, radio: Radio) -> "Link":
        """The links [N, M, T] of some rays."""
        return cls(rays.distance_m, rays.ground_m, rays.altitude_m, rays.antennas_m[:, 2:], radio)

    def full_copy(self) -> "Link":
        """The same links in new arrays, all of one shape."""

        def full(values: Array) -> Array:
            return np.broadcast_to(values, self.distance_m.shape).copy()

        return Link(
            distance_m=full(self.distance_m),
            ground_m=full(self.ground_m),
            altitude_m=full(self.altitude_m),
            antenna_height_m=full(self.antenna_height_m),
            radio=self.radio,
        )

    @property
    def elevation_deg(self) -> Array:
        """The point's angle above the antenna's horizon: 90 directly overhead."""
        return np.degrees(np.arctan2(self.altitude_m - self.antenna_height_m, self.ground_m))

    @property
    def wavelength_m(self) -> float:
        return self.radio.wavelength_m
