"""The true model's link gains, sampled round each BS for the kernels to read."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.blurring import direction_error_rad
from skyslot.solver.methods.fast.kernels.slot.link_gain import GainTable, LinkGain, TabulatedGain
from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.geometry import stand_off_m
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array
from skyslot.solver.scenario.objects import BaseStation

_NATS_PER_DB = np.log(10) / 10
_RANGES_AT_ONCE = 16  # tables grow in steps, so that dragging one BS leaves the others' alone
_FLAT = 1e-12  # a table that varies by less holds only rounding

# The last solve's tables, by what they share and then by BS. After an edit, most are still right.
_last_tables: dict[Any, dict[BaseStation, Array]] = {}


def _levels_m(network: Network) -> Array:
    """Each UAV's own altitude, and a ladder through each free range."""
    uavs = network.scenario.uavs
    mast_m = network.antennas_m[:, 2].max()
    levels = [uav.altitude_m for uav in uavs if uav.altitude_range_m is None]
    if ranges := [uav.altitude_range_m for uav in uavs if uav.altitude_range_m]:
        # The rungs are evenly spaced up to a little over the masts, and then ever further apart.
        rises = (np.array([np.min(ranges), np.max(ranges)]) - mast_m) / tuning.TABLE_EVEN_RISE_M
        low, high = np.minimum(rises, 1) + np.log(np.maximum(rises, 1))
        rungs = np.linspace(low, high, int((high - low) / tuning.TABLE_LEVEL_STEP) + 2)
        rises = np.where(rungs < 1, rungs, np.exp(np.maximum(rungs, 1) - 1))
        levels += list(np.clip(mast_m + tuning.TABLE_EVEN_RISE_M * rises, np.min(ranges), None))
    return np.unique(levels)


def _coarseness(network: Network, nodes: int) -> int:
    """By how much the cells must grow, each way, for tables of so many nodes to be affordable."""
    mapped = any(station.loss_map for station in network.scenario.base_stations)
    detailed = mapped or any(loss.sharp for loss in network.extra_losses.values())
    most = tuning.TABLE_MOST_NODES if detailed else tuning.TABLE_SMOOTH_NODES
    return min(math.ceil(math.sqrt(nodes / most)), tuning.TABLE_COARSEST)


class GainTables:
    def __init__(self, network: Network) -> None:
        self._network = network
        scenario = network.scenario
        self._altitudes = _levels_m(network)
        self._rise_m = self._altitudes - network.antennas_m[:, 2:]  # [M, altitudes]
        self._stand_off_m = stand_off_m(self._rise_m)
        starts = np.array([uav.start_m for uav in scenario.uavs])
        furthest_m = np.linalg.norm(network.antennas_m[:, None, :2] - starts, axis=-1).max()
        widest = np.log1p((furthest_m + scenario.mission.reach_m) / self._stand_off_m.min())
        ranges = int(widest / tuning.TABLE_RANGE_STEP + 1)
        ranges = _RANGES_AT_ONCE * (ranges // _RANGES_AT_ONCE + 1)
        coarseness = _coarseness(network, self._rise_m.size * tuning.TABLE_BEARINGS * ranges)
        self._bearings = tuning.TABLE_BEARINGS // coarseness
        self._range_step = tuning.TABLE_RANGE_STEP * coarseness
        # Each ring's ground distance, over the stand-off.
        self._slopes = np.expm1(self._range_step * np.arange(ranges // coarseness + 1))

    @cached_property
    def link_gain(self) -> LinkGain:
        """The stage that needs no table, if the scenario's gains all fall as 1/d²."""
        network = self._network
        ground_m = self._stand_off_m[..., None] * self._slopes
        distance_m = np.maximum(np.hypot(ground_m, self._rise_m[..., None]), 1.0)
        link = Link(
            distance_m=distance_m,
            ground_m=ground_m,
            altitude_m=self._altitudes[:, None],
            antenna_height_m=network.antennas_m[:, 2, None, None],
            radio=network.scenario.radio,
        )
        gain_at_1m = network.path_gain(link) * distance_m**2
        typical = float(gain_at_1m[0, 0, 0])
        path = np.log(gain_at_1m / typical)[:, :, None]
        at_full_power = typical * network.scenario.radio.comm_power_w
        if np.abs(path).max() < _FLAT and not network.extra_losses:
            return LinkGain(gain_at_1m=at_full_power)
        extra = self._extra_gains() if network.extra_losses else np.zeros((0, 0, 0, 0))
        if network.scenario.buildings and (error_rad := direction_error_rad(network)):
            from scipy.ndimage import gaussian_filter  # slow to load

            # Paths then keep away from the edges of shadows. A cell is about as wide as it is long.
            cells = tuning.SHADOW_BLUR * error_rad / self._range_step
            extra = gaussian_filter(extra, cells, mode=("wrap", "nearest"), axes=(2, 3))
        return TabulatedGain(
            gain_at_1m=at_full_power, path=self._table(path), extra=self._table(extra)
        )

    def _extra_gains(self) -> Array:
        """[M, altitudes, bearings, ranges]."""
        scenario = self._network.scenario
        grid = self._altitudes.tobytes(), self._bearings, self._slopes.tobytes()
        kept = _last_tables.get(shared := (scenario.buildings, scenario.radio, grid), {})
        tables = {}
        for number, station in enumerate(scenario.base_stations):
            tables[station] = kept[station] if station in kept else self._extra_gains_round(number)
        _last_tables.clear()
        _last_tables[shared] = tables
        return np.array(list(tables.values()))

    def _extra_gains_round(self, station: int) -> Array:
        alone = self._network.only(np.array([station]))
        angles = np.linspace(0, 2 * np.pi, self._bearings, endpoint=False)[:, None]
        ways = np.broadcast_arrays(
            self._slopes * np.cos(angles), self._slopes * np.sin(angles), 1.0
        )
        offsets_m = self._stand_off_m[station, :, None, None, None] * np.stack(ways, axis=-1)
        offsets_m[..., 2] = self._rise_m[station, :, None, None]
        levels = (alone.rays(alone.antennas_m[0] + offsets) for offsets in offsets_m)
        losses_db = [alone.extra_loss_db(rays)[:, 0] for rays in levels]
        return (-_NATS_PER_DB * np.array(losses_db)).astype(np.float32)

    def _table(self, log_gain: Array) -> GainTable:
        return GainTable(
            log_gain=np.ascontiguousarray(log_gain, np.float32),
            altitudes=self._altitudes,
            range_step=self._range_step,
        )
