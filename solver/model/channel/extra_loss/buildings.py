"""Blockage: a fixed loss on any ray that passes through a building."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.channel.extra_loss import ExtraLoss
from skyslot.solver.model.geometry import Rays, distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.objects import BaseStation, Building
from skyslot.solver.scenario.tables import Scenario

_PAIRS_AT_ONCE = 200_000  # of a wall and a ray
_BEARING_SLACK = 1e-12
_ON_A_WALL_M = 1e-9  # nearer than this, rounding would decide which side an antenna is on


@dataclass(frozen=True, eq=False)
class _Walls:
    """The W walls of all the buildings."""

    first_m: Array  # [W, 2] the end that comes first, going anticlockwise round the building
    last_m: Array  # [W, 2]
    top_m: Array  # [W]
    building: NDArray[np.intp]  # [W]


@dataclass(frozen=True, eq=False)
class Skyline:
    """W walls, relative to one antenna.

    A rising ray can enter a building only through a wall that faces the antenna and rises above
    it. A falling one may enter through a roof, and leave through any wall.
    """

    first_m: Array  # [W, 2] the end that comes first, going anticlockwise round the antenna
    last_m: Array  # [W, 2]
    top_m: Array  # [W]
    indoors: bool  # the antenna is inside a building or on its wall, so every ray is blocked

    @staticmethod
    def of(scenario: Scenario, station: BaseStation, falling: bool = False) -> "Skyline":
        """The walls that can stop a rising ray, or a `falling` one."""
        return _skyline(_walls(scenario.buildings), station, falling)

    def hides(self, offsets_m: Array) -> NDArray[np.bool_]:
        """For the offsets [..., 3] of targets from the antenna, whether a wall is in the way."""
        rays = offsets_m.reshape(-1, 3)
        hidden = np.full(len(rays), self.indoors)
        # With the rays sorted by bearing, and listed twice round, each wall spans a run of them.
        bearings = np.arctan2(rays[:, 1], rays[:, 0])
        order = np.argsort(bearings)
        twice_round = np.concatenate([bearings[order], bearings[order] + 2 * np.pi])
        begin, end = (np.arctan2(ends[:, 1], ends[:, 0]) for ends in (self.first_m, self.last_m))
        firsts = np.searchsorted(twice_round, begin - _BEARING_SLACK)
        end = begin + (end - begin + 1) % (2 * np.pi) - 1  # a span is from 0 to π, give or take
        counts = np.searchsorted(twice_round, end + _BEARING_SLACK) - firsts
        along = self.last_m - self.first_m
        at_the_wall = _cross(self.first_m, self.last_m)
        heights = self.top_m / at_the_wall
        groups = np.flatnonzero(np.diff(counts.cumsum() // _PAIRS_AT_ONCE)) + 1
        for group in np.split(np.arange(len(counts)), groups):
            sizes = counts[group]
            wall = np.repeat(group, sizes)
            within = np.arange(len(wall)) - np.repeat(sizes.cumsum() - sizes, sizes)
            ray = order[(firsts[wall] + within) % len(rays)]
            # The ray meets the wall's line at the share `at_the_wall / beyond` of its way.
            beyond = _cross(rays[ray], along[wall])
            reached = beyond >= at_the_wall[wall]
            hidden[ray[reached & (rays[ray, 2] < beyond * heights[wall])]] = True
        return hidden.reshape(offsets_m.shape[:-1])

    def shadow_fronts(self, rise_m: float) -> Array:
        """[W, 2, 2]: at this height over the antenna, all that is behind these lines is hidden."""
        walls_m = np.stack([self.first_m, self.last_m], axis=1)
        if rise_m < 0:
            return walls_m[self.top_m >= 0]
        high = self.top_m > 0
        return np.maximum(rise_m / self.top_m[high], 1)[:, None, None] * walls_m[high]

    def shadow_patches(self, rise_m: float) -> Array:
        """[W, 4, 2], clockwise: the shadows of walls lower than the antenna, which have an end."""
        low = (rise_m < self.top_m) & (self.top_m < 0)
        walls_m = np.stack([self.first_m[low], self.last_m[low]], axis=1)
        stretch = (rise_m / self.top_m[low])[:, None, None]
        return np.concatenate([walls_m, stretch * walls_m[:, ::-1]], axis=1)


def blocked(scenario: Scenario, rays: Rays) -> NDArray[np.bool_]:
    """[N, M, T]: whether each ray passes through a building."""
    walls = _walls(scenario.buildings)
    hidden = np.empty(rays.distance_m.shape, bool)
    for m, station in enumerate(rays.stations):
        offsets_m = rays.offset_m[:, m]
        falling = bool((offsets_m[..., 2] < 0).any())
        hidden[:, m] = _skyline(walls, scenario.base_stations[station], falling).hides(offsets_m)
    return hidden


def extra_loss(scenario: Scenario) -> ExtraLoss | None:
    if not scenario.buildings:
        return None
    loss_db = scenario.radio.blockage_db
    return ExtraLoss(lambda rays: np.where(blocked(scenario, rays), loss_db, 0.0), sharp=True)


@lru_cache(maxsize=256)
def _skyline(walls: _Walls, station: BaseStation, falling: bool) -> Skyline:
    first = walls.first_m - station.position_m
    last = walls.last_m - station.position_m
    top = walls.top_m - station.height_m
    turning = np.arctan2(_cross(first, last), (first * last).sum(1))
    # A footprint's edges turn a full circle round a point inside it, and nothing round any other.
    indoors = bool((np.bincount(walls.building, turning * (top > 0)) > 1.99 * np.pi).any())
    indoors |= bool((distance_from_origin(first, last)[top > 0] < _ON_A_WALL_M).any())
    facing = _cross(first, last) < 0
    kept = _cross(first, last) != 0 if falling else facing & (top > 0)
    first, last = np.where(facing[:, None], [last, first], [first, last])
    return Skyline(first[kept], last[kept], top[kept], indoors)


@lru_cache(maxsize=4)
def _walls(buildings: tuple[Building, ...]) -> _Walls:
    sizes = np.array([len(building.polygon_m) for building in buildings], int)
    owner = np.repeat(np.arange(len(buildings)), sizes)
    first = np.array([corner for each in buildings for corner in each.polygon_m]).reshape(-1, 2)
    following = np.arange(1, len(first) + 1)
    following[sizes.cumsum() - 1] -= sizes
    last = first[following]
    origin = first[sizes.cumsum() - 1][owner]
    clockwise = (np.bincount(owner, _cross(first - origin, last - origin)) < 0)[owner, None]
    heights = np.array([building.height_m for building in buildings])[owner]
    first, last = np.where(clockwise, last, first), np.where(clockwise, first, last)
    return _Walls(first, last, heights, owner)


def _cross(first: Array, second: Array) -> Array:
    return first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]
