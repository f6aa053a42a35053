"""Whether the scan of a slot detects a target, and how well it could locate it.

The targets are the UAVs and then the watch points, or any probe points. Only UAVs add interference.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from skyslot.solver.model.channel.path_loss import LIGHT_SPEED_MPS
from skyslot.solver.model.geometry import Rays
from skyslot.solver.model.network import Disturbance, Network
from skyslot.solver.model.sensing import Legs, beam_powers, echo_legs, echoes, information
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.scenario.tables import Scenario

_SINGULAR = 1e-15  # of the largest eigenvalue; below it some direction is not measured at all


@dataclass(frozen=True, eq=False)
class Tracking:
    """T targets in N slots."""

    scenario: Scenario
    targets_m: Array  # [N, T, 3]
    snr: Array  # [N, M, T] after the processing gain

    @cached_property
    def detection(self) -> Array:
        """[N, T]: the probability that any BS detects a Swerling 1 target."""
        false_alarm = self.scenario.sensing.false_alarm
        slots, stations, targets = self.snr.shape
        # A BS that hears nothing still has its chance of a false alarm.
        missed = np.full((slots, targets), (1 - false_alarm) ** stations)
        for some, hearing in self._hearing():
            each = -np.expm1(np.log(false_alarm) / (1 + self.snr[some, hearing.stations]))
            missed[some] = each.prod(1) * (1 - false_alarm) ** (stations - len(hearing.stations))
        return 1 - missed

    @cached_property
    def fisher(self) -> Array:
        """[N, T, 3, 3]: the information on each target's position, per square metre."""
        fisher = np.zeros((*self.targets_m.shape, 3))
        for some, hearing in self._hearing():
            slopes = _measured_slopes(hearing, hearing.rays(self.targets_m[some]))
            slopes *= np.sqrt(self.snr[some, hearing.stations])[..., None, None]
            by_target = slopes.swapaxes(1, 2).reshape(*fisher[some].shape[:2], -1, 3)
            fisher[some] = by_target.swapaxes(2, 3) @ by_target
        return fisher

    @cached_property
    def position_error_m(self) -> Array:
        """[N, T]: the Cramér–Rao bound on the root-mean-square error; infinite if there is none."""
        modes = np.linalg.eigvalsh(np.nan_to_num(self.fisher))
        measured = modes[..., 0] > _SINGULAR * modes[..., 2]
        variance = (1 / np.where(measured[..., None], modes, 1)).sum(-1)
        return np.where(measured, np.sqrt(variance), np.inf)

    def _hearing(self) -> Iterator[tuple[slice, Network]]:
        return Network.of(self.scenario).active_parts(self.snr, 3 * self.snr.shape[2])


def watch_tracks_m(scenario: Scenario, slots: ArrayLike) -> Array:
    """[n, W, 3]: where the watch points are at some slots, from 0. They may be fractions."""
    ends = [
        [
            (*place, point.altitude_m)
            for place in (point.position_m, point.end_m or point.position_m)
        ]
        for point in scenario.watch_points
    ]
    first, last = np.reshape(ends, (-1, 2, 3)).swapaxes(0, 1)
    shares = np.clip(np.divide(slots, scenario.mission.slots - 1), 0, 1)
    return first + shares[:, None, None] * (last - first)


def target_points_m(scenario: Scenario, plan: Plan, instant: float = 0.0) -> Array:
    """[N, T, 3]: the UAVs, and then the watch points, at this share of a slot from its middle."""
    watched = watch_tracks_m(scenario, np.arange(len(plan.delta)) + instant)
    return np.concatenate([flown_points(scenario, plan), watched], axis=1)


def measure_scan(
    network: Network, plan: Plan, disturbance: Disturbance | None = None, instant: float = 0.0
) -> tuple[Array, Tracking]:
    """Each slot's MI [N], and its tracking of UAVs and watch points. Silent BSs are skipped."""
    scenario = network.scenario
    power_w = beam_powers(plan)
    slots, stations, beams = power_w.shape
    uavs = len(scenario.uavs)
    targets_m = target_points_m(scenario, plan, instant)
    bits = np.zeros(slots)
    snr = np.zeros((slots, stations, targets_m.shape[1]))
    for some, scanners in network.active_parts(power_w, uavs * beams):
        errors = (disturbance or Disturbance()).part(some, scanners.stations)
        legs = echo_legs(scanners, scanners.links(targets_m[some, :uavs], errors))
        lit_w = power_w[some, scanners.stations]
        signal, interference = echoes(legs, lit_w)
        bits[some] = information(signal, interference)
        weights = beam_weights(scenario, lit_w, interference, plan.delta[some])
        snr[some, scanners.stations, :uavs] = target_snr(legs, weights)
        if scenario.watch_points:
            watched = scanners.links(targets_m[some, uavs:], Disturbance(errors.rotation))
            snr[some, scanners.stations, uavs:] = target_snr(echo_legs(scanners, watched), weights)
    return plan.delta * bits, Tracking(scenario, targets_m, snr)


def beam_weights(scenario: Scenario, power_w: Array, interference: Array, delta: Array) -> Array:
    """[N, M, B]: what each beam's round-trip gain adds to a target's SNR."""
    processing_gain = 10 ** (scenario.sensing.processing_gain_db / 10)
    return processing_gain * delta[:, None, None] / power_w.shape[2] * power_w / (1 + interference)


def target_snr(legs: Legs, weights: Array) -> Array:
    """[N, M, T]."""
    return (np.multiply(*legs) @ weights[..., None])[..., 0]


def information_scales(scenario: Scenario) -> tuple[float, Array]:
    """For unit SNR: the information on range, per m², and on each of the two direction cosines."""
    radio = scenario.radio
    on_range = 8 / 3 * (np.pi * (radio.bandwidth_hz or 0) / LIGHT_SPEED_MPS) ** 2
    on_cosines = (2 * np.pi * radio.spacing_wavelengths) ** 2 * (np.square(radio.array) - 1) / 6
    return on_range, on_cosines


def fisher_per_snr(network: Network, rays: Rays) -> Array:
    """[N, M, T, 3, 3]: what each BS's echo tells of each target's position."""
    slopes = _measured_slopes(network, rays)
    return slopes.swapaxes(3, 4) @ slopes


def _measured_slopes(network: Network, rays: Rays) -> Array:
    """[N, M, T, 3, 3]: the gradients of the two direction cosines and of the range, as rows.

    Each is divided by the error of measuring it at unit SNR.
    """
    on_range, on_cosines = information_scales(network.scenario)
    distance_m = rays.distance_m[..., None]
    toward = rays.offset_m / distance_m
    slopes = np.empty((*toward.shape, 3))
    for axis, scale in enumerate(np.sqrt(on_cosines)):
        across = network.frames[:, None, axis] - rays.cosines[..., axis, None] * toward
        slopes[..., axis, :] = across * (scale / distance_m)
    slopes[..., 2, :] = np.sqrt(on_range) * toward
    return slopes
