"""The true model's link gains, sampled round each BS for the kernels to read."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from skyslot.solver.methods.fast import tuning
from skyslot.solver.methods.fast.kernels.slot.link_gain import GainTable, LinkGain, TabulatedGain
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array

_NATS_PER_DB = np.log(10) / 10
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


class GainTables:
    def __init__(self, network: Network) -> None:
        self._network, scenario = network, network.scenario
        self._altitudes = _levels_m(network)
        self._rise_m = self._altitudes - network.antennas_m[:, 2:]  # [M, altitudes]
        starts = np.array([uav.start_m for uav in scenario.uavs])
        furthest_m = np.linalg.norm(network.antennas_m[:, None, :2] - starts, axis=-1).max()
        widest = np.log1p((furthest_m + scenario.mission.reach_m) / self._rise_m.min())
        step = tuning.TABLE_RANGE_STEP
        self._ground_m = self._rise_m[..., None] * np.expm1(np.arange(0, widest + 2 * step, step))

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
        angles = np.linspace(0, 2 * np.pi, bearings, endpoint=False)[:, None]
        gains = np.empty((*self._rise_m.shape, bearings, self._ground_m.shape[2]), np.float32)
        for m, station in enumerate(scenario.base_stations):
            alone, (x, y) = (
                Network.of(replace(scenario, base_stations=(station,))),
                station.position_m,
            )
            for level, (ground, z) in enumerate(
                zip(self._ground_m[m], self._altitudes, strict=True)
            ):
                nodes = np.broadcast_arrays(
                    x + ground * np.cos(angles), y + ground * np.sin(angles), z
                )
                loss_db = alone.extra_loss_db(alone.rays(np.stack(nodes, axis=-1)))[:, 0]
                gains[m, level] = -_NATS_PER_DB * loss_db
        return gains

    def _table(self, log_gain: Array) -> GainTable:
        return GainTable(
            log_gain=np.ascontiguousarray(log_gain, np.float32),
            altitudes=self._altitudes,
            range_step=tuning.TABLE_RANGE_STEP,
        )
