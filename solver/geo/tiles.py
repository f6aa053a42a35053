"""Web Mercator (XYZ) map tiles: which cover a view, and where each lies on the metre grid."""

import math
import re
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import NamedTuple
from urllib.parse import urlsplit

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.geo.projection import Projection
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Table, stated

MIN_ZOOM = 8  # a larger tile bends too much on the metre grid to be placed by its corners
MAX_TILES = 120

_EQUATOR_M = 2 * math.pi * 6_378_137
_TILE_PIXELS = 256
_MAX_VIEW_M = 2e6


class Tile(NamedTuple):
    """`x` counts east from 180°, and `y` south from 85.05° N; each has 2^zoom values."""

    zoom: int
    x: int
    y: int

    @property
    def parent(self) -> "Tile":
        return Tile(self.zoom - 1, self.x // 2, self.y // 2)

    def corners_m(self, projection: Projection) -> Array:
        """[4, 2]: north-west, north-east, south-east, south-west."""
        x, y = (np.array([(0, 0), (1, 0), (1, 1), (0, 1)]) + self[1:]).T / 2**self.zoom
        latitude = np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * y))))
        return projection.to_metres(np.stack([latitude, 360 * x - 180], axis=-1))


# fmt: off
@dataclass(frozen=True, kw_only=True)
class TileSource(Table):
    """A tile server. The defaults are OpenStreetMap's."""

    address: str = stated(
        "https://tile.openstreetmap.org/{z}/{x}/{y}.png", "text", "Address",
        "With {z}, {x} and {y} where the tile's numbers go.")
    attribution: str = stated(
        "© OpenStreetMap contributors", "text", "Attribution",
        "The credit that the provider asks for. It is shown on the map.")
    max_zoom: int = stated(
        19, "count", "Finest zoom", "The highest {z} that the server has.", low=MIN_ZOOM, high=24)

    def url(self, tile: Tile) -> str:
        numbers = {"z": tile.zoom, "x": tile.x, "y": tile.y, "s": "a"}
        return re.sub(r"{([zxys])}", lambda key: str(numbers[key[1]]), self.address.strip())

    def _check_together(self) -> None:
        try:
            parts = urlsplit(self.url(Tile(0, 0, 0)))
            sound = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            sound = False
        if not sound or not all(key in self.address for key in ("{z}", "{x}", "{y}")):
            raise InputError(
                "address must start with https:// or http://, and contain {z}, {x} and {y}.",
                "address",
            )
# fmt: on


def covering(
    projection: Projection, low_m: Array, high_m: Array, pixel_m: float, max_zoom: int
) -> list[Tile]:
    """The tiles under a view, from its middle outward, at about one of their pixels to `pixel_m`.

    There are none if the view is too wide, or beyond Web Mercator's reach near a pole.
    """
    if np.abs([low_m, high_m]).max() > _MAX_VIEW_M or not pixel_m > 0:
        return []
    grid = np.stack(np.meshgrid(*np.linspace(low_m, high_m, 5).T), axis=-1).reshape(-1, 2)
    latitude, longitude = projection.to_degrees(grid).T
    middle = len(grid) // 2
    longitude = (longitude - longitude[middle] + 180) % 360 - 180 + longitude[middle]
    x, y = longitude / 360 + 0.5, 0.5 - np.arcsinh(np.tan(np.radians(latitude))) / (2 * np.pi)
    world_pixels = _EQUATOR_M * math.cos(math.radians(latitude[middle])) / pixel_m
    sharpest = min(max_zoom, round(math.log2(max(world_pixels / _TILE_PIXELS, 1))))
    for zoom in range(sharpest, MIN_ZOOM - 1, -1):
        side = 2**zoom
        columns = range(math.floor(x.min() * side), math.floor(x.max() * side) + 1)
        rows = range(max(math.floor(y.min() * side), 0), min(math.floor(y.max() * side) + 1, side))
        if len(columns) * len(rows) <= MAX_TILES:
            centre = x[middle] * side - 0.5, y[middle] * side - 0.5
            cells = sorted(product(columns, rows), key=partial(math.dist, centre))
            return [Tile(zoom, i % side, j) for i, j in cells]
    return []
