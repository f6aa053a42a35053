"""The true model's link gains, sampled round each BS for the kernels to read."""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.slot.link_gain import GainTable, LinkGain, TabulatedGain
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_NATS_PER_DB = np.log(10) / 10
_RANGES_AT_ONCE = (
    16  # a table grows in steps, so that dragging one BS leaves the others' as they are
)
_KEPT_TABLES = 8
_FLAT = 1e-12  # a table that varies by less holds only rounding


def _levels_m(network: Network) -> Array:
    """Each UAV's own altitude, and a ladder through each free range."""
    uavs, mast_m = network.scenario.uavs, network.antennas_m[:, 2].max()
    levels = [uav.altitude_m for uav in uavs if uav.altitude_range_m is None]
    if ranges := [uav.altitude_range_m for uav in uavs if uav.altitude_range_m]:
        low, high = np.min(ranges) - mast_m, np.max(ranges) - mast_m
        rungs = int(np.log(high / low) / tuning.TABLE_LEVEL_STEP) + 2
        levels += list(mast_m + np.geomspace(low, high, rungs))
    return np.unique(levels)


def _slopes(ranges: int) -> Array:
    """Each ring's ground distance, over the height."""
    return np.expm1(tuning.TABLE_RANGE_STEP * np.arange(ranges))


@lru_cache(maxsize=_KEPT_TABLES)
def _extra_gains_round(
    alone: Scenario, altitudes_m: tuple[float, ...], bearings: int, ranges: int
) -> Array:
    """[altitudes, bearings, ranges], for a scenario of one BS."""
    network, angles = (
        Network.of(alone),
        np.linspace(0, 2 * np.pi, bearings, endpoint=False)[:, None],
    )
    ways = np.broadcast_arrays(
        _slopes(ranges) * np.cos(angles), _slopes(ranges) * np.sin(angles), 1.0
    )
    antenna, rays = network.antennas_m[0], np.stack(ways, axis=-1)
    levels = (network.rays(antenna + (altitude - antenna[2]) * rays) for altitude in altitudes_m)
    return np.array(
        [-_NATS_PER_DB * network.extra_loss_db(each)[:, 0] for each in levels], np.float32
    )


class GainTables:
    def __init__(self, network: Network) -> None:
        self._network, scenario = network, network.scenario
        self._altitudes = _levels_m(network)
        self._rise_m = self._altitudes - network.antennas_m[:, 2:]  # [M, altitudes]
        starts = np.array([uav.start_m for uav in scenario.uavs])
        furthest_m = np.linalg.norm(network.antennas_m[:, None, :2] - starts, axis=-1).max()
        widest = np.log1p((furthest_m + scenario.mission.reach_m) / self._rise_m.min())
        ranges = _RANGES_AT_ONCE * (
            int(widest / tuning.TABLE_RANGE_STEP + 1) // _RANGES_AT_ONCE + 1
        )
        self._ground_m = self._rise_m[..., None] * _slopes(ranges)

    @cached_property
    def link_gain(self) -> LinkGain:
        """The stage that needs no table, if the scenario's gains all fall as 1/d²."""
        network = self._network
        distance_m = np.hypot(self._ground_m, self._rise_m[..., None])
        gain_at_1m = network.path_gain(distance_m, self._altitudes[:, None]) * distance_m**2
        typical = float(gain_at_1m[0, 0, 0])
        path = np.log(gain_at_1m / typical)[:, :, None]
        at_full_power = typical * network.scenario.radio.comm_power_w
        if np.abs(path).max() < _FLAT and not network.extra_losses:
            return LinkGain(gain_at_1m=at_full_power)
        extra = self._extra_gains() if network.extra_losses else np.zeros((0, 0, 0, 0))
        return TabulatedGain(
            gain_at_1m=at_full_power, path=self._table(path), extra=self._table(extra)
        )

    def _extra_gains(self) -> Array:
        scenario = self._network.scenario
        bearings = min(tuning.TABLE_BEARINGS, tuning.TABLE_MOST_NODES // self._ground_m.size + 1)
        grid = tuple(self._altitudes), bearings, self._ground_m.shape[2]
        alone = (replace(scenario, base_stations=(each,)) for each in scenario.base_stations)
        return np.array([_extra_gains_round(each, *grid) for each in alone])

    def _table(self, log_gain: Array) -> GainTable:
        return GainTable(
            log_gain=np.ascontiguousarray(log_gain, np.float32),
            altitudes=self._altitudes,
            range_step=tuning.TABLE_RANGE_STEP,
        )
