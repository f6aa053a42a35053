"""Between the scenario's metres and latitude and longitude."""

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Geod

from skyslot.solver.plan import Array

WGS84 = Geod(ellps="WGS84")


class Projection:
    """The azimuthal equidistant projection of WGS 84 about the origin (latitude, longitude).

    Distance and bearing from the origin are exact; other lengths are true to 1 part in a million
    within 15 km of it. It has no seam at 180° of longitude or at the poles.
    """

    def __init__(self, origin_deg: tuple[float, float]) -> None:
        self.origin_deg = origin_deg

    def to_degrees(self, points_m: ArrayLike) -> Array:
        """[..., (east, north)] to [..., (latitude, longitude)], longitude from −180 to 180."""
        points = np.asarray(points_m, dtype=float)
        east, north = points.reshape(-1, 2).T
        bearing = np.degrees(np.arctan2(east, north))
        lon, lat, _ = WGS84.fwd(*self._origins(east), bearing, np.hypot(east, north))
        return np.stack([lat, lon], axis=-1).reshape(points.shape)

    def to_metres(self, points_deg: ArrayLike) -> Array:
        """[..., (latitude, longitude)] to [..., (east, north)]; NaN for a latitude past a pole."""
        points = np.asarray(points_deg, dtype=float)
        lat, lon = points.reshape(-1, 2).T
        bearing, _, distance = WGS84.inv(*self._origins(lat), lon, lat)
        angle = np.radians(bearing)
        east, north = distance * np.sin(angle), distance * np.cos(angle)
        return np.stack([east, north], axis=-1).reshape(points.shape)

    def _origins(self, like: Array) -> tuple[Array, Array]:
        lat, lon = self.origin_deg
        return np.full_like(like, lon), np.full_like(like, lat)
