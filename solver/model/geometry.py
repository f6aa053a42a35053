"""The straight lines from antennas to targets. x is east, y north and z up."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.plan import Array
from skyslot.solver.support.floors import LEAST_SQUARE_M2

Indices = NDArray[np.intp]

LEAST_STAND_OFF_M = 10.0  # a UAV at an antenna's height keeps at least so far from it


@dataclass(frozen=True, eq=False)
class Rays:
    """From M antennas to T targets, in each of N slots."""

    stations: Indices  # [M] which of the scenario's BSs the antennas are
    antennas_m: Array  # [M, 3]
    targets_m: Array  # [N, T, 3]
    offset_m: Array  # [N, M, T, 3] target less antenna
    distance_m: Array  # [N, M, T]
    in_array: Array  # [N, M, T, 3] unit vector, along the array's two axes and its boresight

    @property
    def cosines(self) -> Array:
        """Φ and Ω of (2), as [N, M, T, 2]."""
        return self.in_array[..., :2]

    @property
    def ground_m(self) -> Array:
        """The distance over the ground, as [N, M, T]."""
        return np.hypot(self.offset_m[..., 0], self.offset_m[..., 1])

    @property
    def altitude_m(self) -> Array:
        """Each target's, as [N, 1, T]."""
        return self.targets_m[:, None, :, 2]


def stand_off_m(rise_m: Array) -> Array:
    """About how near a UAV at this height over an antenna comes: the scale of its gains there."""
    return np.maximum(np.abs(rise_m), LEAST_STAND_OFF_M)


def distance_from_origin(first: Array, last: Array) -> Array:
    """Least distance from the origin to each segment between `first` and `last` [..., 2 or 3]."""
    along = last - first
    share = -(first * along).sum(-1) / np.maximum((along**2).sum(-1), LEAST_SQUARE_M2)
    return np.linalg.norm(first + np.clip(share, 0, 1)[..., None] * along, axis=-1)


def pair_offsets(points_m: Array) -> Array:
    """For points [N, K, 3], the vector between every two UAVs, as [N, K(K − 1)/2, 3]."""
    first, second = np.triu_indices(points_m.shape[1], 1)
    return points_m[:, first] - points_m[:, second]


def closest_approach(points_m: Array) -> tuple[Array, Array]:
    """The least distance between two UAVs at each slot [N] and along each leg [N − 1]."""
    apart = pair_offsets(points_m)
    at_slots = np.linalg.norm(apart, axis=-1)
    on_legs = distance_from_origin(apart[:-1], apart[1:])
    return at_slots.min(1, initial=np.inf), on_legs.min(1, initial=np.inf)
