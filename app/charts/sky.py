"""The sky above one BS, in world angles, for the Beams panel and the beam figure. No Qt.

It is drawn as the map lies: straight up in the centre, the horizon at the rim, north at the top
and east to the right.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.antenna import array_frame, scan_angles_deg
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.sections import Sensing

HORIZON_DEG = 90
RINGS_DEG = (30, 60, 90)
RING_LABELS_DEG = 112.5  # the azimuth at which the rings are labelled
COMPASS = {0: "E", 90: "N", 180: "W", 270: "S"}  # by azimuth
DECADES = 3  # of the colour scale, below the mission's strongest beam
MOST_OUTLINED = 600  # with more beams, lines between the cells would hide them

_MOST_UAVS = 10  # the rest of a large fleet would only line the horizon
_INSTANT = 1e-3  # of the mission's longest scan
_ARC_STEPS = 180  # even, so that no corner of an outline is the zenith itself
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
        return cls(
            _edges(zenith).clip(0, HORIZON_DEG), _edges(azimuth).clip(opposite - 360, opposite)
        )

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


def behind_panel_deg(facing_deg: Point) -> tuple[Array, Array]:
    """Zenith and azimuth round the part of the sky that lies behind a panel."""
    across, up, _ = array_frame(facing_deg)
    back = np.array([-across[1], across[0], 0])
    turn = np.linspace(0, np.pi, _ARC_STEPS)[:, None]
    in_plane = np.cos(turn) * across + np.sin(turn) * up
    return _angles_deg(np.vstack([in_plane, -np.cos(turn) * across + np.sin(turn) * back]))


def boresight_deg(facing_deg: Point) -> tuple[float, float]:
    """Zenith and azimuth of a panel's axis. One that is tilted down is put on the horizon."""
    bearing, tilt = facing_deg
    return HORIZON_DEG + min(tilt, 0), (90 - bearing) % 360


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


def _edges(centres: Array) -> Array:
    step = np.ptp(centres) / max(len(centres) - 1, 1) or _LONE_CELL_DEG
    return np.linspace(centres[0] - step / 2, centres[-1] + step / 2, len(centres) + 1)
