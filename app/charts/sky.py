"""The sky above one BS, in world angles, for the Beams panel and the beam figure. No Qt.

It is drawn as the map lies: straight up in the centre, north at the top and east to the right.
The rim is the horizon, or lies below it if a beam or a UAV does.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.antenna import scan_angles_deg
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.sections import Sensing

HORIZON_DEG = 90
RING_LABELS_DEG = 112.5  # the azimuth at which the rings are labelled
COMPASS = {0: "E", 90: "N", 180: "W", 270: "S"}  # by azimuth
DECADES = 3  # of the colour scale, below the mission's strongest beam
MOST_OUTLINED = 600  # with more beams, lines between the cells would hide them

_NADIR_DEG = 180
_RING_STEP_DEG = 30
_MOST_UAVS = 10  # the rest of a large fleet would only line the horizon
_INSTANT = 1e-3  # of the mission's longest scan
_ARC_STEPS = 361
_LONE_CELL_DEG = 10  # the width of a beam's cell where no neighbour sets it


@dataclass(frozen=True, eq=False)
class ScanCells:
    """The patch of sky that stands for each beam. It reaches halfway to the next beam."""

    zenith_edges_deg: Array  # [Q + 1]
    azimuth_edges_deg: Array  # [L + 1]

    @classmethod
    def of(cls, sensing: Sensing) -> "ScanCells":
        zenith, azimuth = scan_angles_deg(sensing)
        opposite = (azimuth[0] + azimuth[-1]) / 2 + 180  # where the two end cells would meet
        lowest = max(_ring_beyond(zenith.max()), HORIZON_DEG)
        return cls(_edges(zenith).clip(0, lowest), _edges(azimuth).clip(opposite - 360, opposite))

    def beam_at(self, zenith_deg: Array, azimuth_deg: Array) -> NDArray[np.intp]:
        """The zenith-major number of the beam whose cell holds each direction; −1 for none."""
        down, around = self.zenith_edges_deg, self.azimuth_edges_deg
        row = np.searchsorted(down, zenith_deg, "right") - 1
        column = np.searchsorted(around, around[0] + (azimuth_deg - around[0]) % 360, "right") - 1
        rows, columns = len(down) - 1, len(around) - 1
        return np.where((row >= 0) & (row < rows) & (column < columns), row * columns + column, -1)


def uav_angles_deg(result: Result, station: int) -> tuple[Array, Array]:
    """Zenith and azimuth [N, K] of the UAVs, from the antenna of a BS."""
    site = result.scenario.base_stations[station]
    points_m = flown_points(result.scenario, result.plan)
    return _angles_deg(points_m - (*site.position_m, site.height_m))


def uavs_shown(result: Result, slot: int, station: int) -> list[int]:
    """All of a small fleet; of a large one, those that are nearest to the BS in this slot."""
    site_m = result.scenario.base_stations[station].position_m
    ground_m = np.linalg.norm(result.plan.positions_m[slot] - site_m, axis=1)
    return sorted(np.argsort(ground_m)[:_MOST_UAVS].tolist())


@lru_cache(maxsize=1)  # the Beams panel asks many times in a frame
def rings_deg(result: Result, station: int) -> range:
    """The zenith angles of the rings, of which the last is the rim."""
    zenith, _ = uav_angles_deg(result, station)
    lowest = max(HORIZON_DEG, zenith.max(), *result.scenario.sensing.zenith_range_deg)
    return range(_RING_STEP_DEG, _ring_beyond(lowest) + 1, _RING_STEP_DEG)


def behind_panel_deg(facing_deg: Point, rim_deg: float = HORIZON_DEG) -> tuple[Array, Array]:
    """Zenith and azimuth round the part of the sky that lies behind a panel."""
    _, ahead = boresight_deg(facing_deg)
    tilt = np.radians(facing_deg[1])
    turn = np.linspace(0, 360, _ARC_STEPS)
    in_plane = np.degrees(np.arctan2(abs(np.sin(tilt)), np.cos(tilt) * np.cos(np.radians(turn))))
    if tilt >= 0:  # the zenith is behind it
        return np.minimum(in_plane, rim_deg), ahead + turn
    edge = np.minimum(_NADIR_DEG - in_plane, rim_deg)
    return np.append(edge, np.full(_ARC_STEPS, rim_deg)), ahead + np.append(turn, turn[::-1])


def boresight_deg(facing_deg: Point, rim_deg: float = HORIZON_DEG) -> tuple[float, float]:
    """Zenith and azimuth of a panel's axis. One that points below the rim is put on it."""
    bearing, tilt = facing_deg
    return min(HORIZON_DEG + tilt, rim_deg), (90 - bearing) % 360


def facing_words(facing_deg: Point) -> str:
    bearing, tilt = facing_deg
    return f"bearing {bearing % 360:.0f}°, {abs(tilt):.0f}° {'up' if tilt < 0 else 'down'}"


@lru_cache(maxsize=1)  # the Beams panel asks at every frame
def strongest(result: Result) -> tuple[int, int]:
    """The slot and the BS of the strongest beam.

    A scan that lasts an instant can have any power, and would leave all others one colour.
    """
    delta = result.plan.delta
    peaks_w = result.plan.sensing_power_w.max((2, 3)) * (delta >= _INSTANT * delta.max())[:, None]
    slot, station = divmod(int(peaks_w.argmax()), peaks_w.shape[1])
    return slot, station


def scale_top_w(result: Result) -> float:
    """The top of the colour scale, which is the same for every BS and slot."""
    return float(result.plan.sensing_power_w[strongest(result)].max()) or 1.0


def _angles_deg(offsets: Array) -> tuple[Array, Array]:
    east, north, up = np.moveaxis(offsets, -1, 0)
    zenith = np.arctan2(np.hypot(east, north), up)
    return np.degrees(zenith), np.degrees(np.arctan2(north, east)) % 360


def _ring_beyond(zenith_deg: float) -> int:
    return math.ceil(zenith_deg / _RING_STEP_DEG) * _RING_STEP_DEG


def _edges(centres: Array) -> Array:
    step = np.ptp(centres) / max(len(centres) - 1, 1) or _LONE_CELL_DEG
    return np.linspace(centres[0] - step / 2, centres[-1] + step / 2, len(centres) + 1)
