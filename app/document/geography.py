"""Positions as latitude and longitude, for scenarios that have an origin."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from skyslot.solver import InputError
from skyslot.solver.scenario.fields import Point

if TYPE_CHECKING:
    from skyslot.solver.geo.projection import Projection


def to_degrees(origin_deg: Point, point_m: Point) -> Point:
    latitude, longitude = _projection(origin_deg).to_degrees(np.array(point_m)).tolist()
    return latitude, longitude


def to_metres(origin_deg: Point, point_deg: Point) -> Point:
    """To the millimetre. Raises InputError for a place that is not on the Earth."""
    if not (abs(point_deg[0]) <= 90 and abs(point_deg[1]) <= 180):
        raise InputError("A latitude runs from −90 to 90, and a longitude from −180 to 180.")
    x, y = _projection(origin_deg).to_metres(np.array(point_deg)).tolist()
    return round(x, 3), round(y, 3)


@lru_cache(maxsize=2)
def _projection(origin_deg: Point) -> "Projection":
    from skyslot.solver.geo.projection import Projection  # pyproj is slow to load

    return Projection(origin_deg)
