"""A scenario and scheme, restated as the records that the kernels read."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from skyslot.solver.methods.fast.kernels.records import Flags, Goal, Indices, Physics, Rules
from skyslot.solver.methods.fast.pieces import convex_pieces
from skyslot.solver.model.bounds import rate_ceilings
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array, straight_lines
from skyslot.solver.scenario.mapping import with_values
from skyslot.solver.scenario.tables import Scenario

_SMOOTHING = 2e-4  # a change of velocity by the top speed costs this share of a perfect slot
_RATE_STIFFNESS = 20.0  # a UAV that is 5% short of its least rate counts double


@dataclass(frozen=True, eq=False)
class Task:
    """One problem. Setting `stop[0]` makes every kernel that works on it return."""

    scenario: Scenario
    physics: Physics
    rules: Rules
    goal: Goal
    lines: Array  # [N, K, 2] the straight paths
    free: Flags  # [N, K] the positions that may move
    stop: Flags = field(default_factory=lambda: np.zeros(1, bool))

    @classmethod
    def of(cls, scenario: Scenario, scheme: str) -> "Task":
        network, lines = Network.of(scenario), straight_lines(scenario)
        slack = scenario.mission.reach_m * (1 - 1e-6) - np.linalg.norm(lines[-1] - lines[0], axis=1)
        free = np.zeros(lines.shape[:2], bool)
        free[1:-1] = (slack > 0) & (scheme != "static")
        physics, rules = _physics(scenario, network, scheme), _rules(scenario, network)
        return cls(scenario, physics, rules, _goal(scenario, rules, scheme), lines, free)

    def changed(self, changes: dict[str, Any], scheme: str) -> "Task":
        """The task of the scenario with other values. It stops when this one does."""
        return replace(Task.of(with_values(self.scenario, changes), scheme), stop=self.stop)

    def hazy(self, haze: float) -> "Task":
        """The same task with a blurred array pattern, which has fewer local optima."""
        return replace(self, physics=self.physics._replace(haze=float(haze)))

    @property
    def movers(self) -> Indices:
        """The UAVs that have any choice of path."""
        return np.flatnonzero(self.free.any(0))

    @property
    def least_rate(self) -> float:
        """What each UAV's rate must add up to over the slots; 0 with no such limit."""
        return (self.scenario.mission.min_uav_rate or 0.0) * self.scenario.mission.slots


def _physics(scenario: Scenario, network: Network, scheme: str) -> Physics:
    radio, peak = scenario.radio, scenario.sensing.peak_power_w
    sides, phase = np.array(radio.array, float), math.pi * radio.spacing_wavelengths
    single = phase * network.beams.T
    whole = single * sides[:, None]
    return Physics(
        sites=network.sites_m,
        rise_squared=network.rise_m**2,
        sides=sides,
        phase=phase,
        beams=np.stack([np.sin(single), np.cos(single), np.sin(whole), np.cos(whole)], 1).copy(),
        link_gain=network.link_gain * radio.comm_power_w,
        link_exponent=network.link_exponent,
        echo_gain=network.echo_gain * radio.sensing_power_w,
        matched=network.matched,
        peak=1e100 if peak is None else peak / radio.sensing_power_w,
        uniform_power=scheme == "uniform-power",
        best_server=scheme == "best-server",
    )


def _rules(scenario: Scenario, network: Network) -> Rules:
    mission, radio = scenario.mission, scenario.radio
    altitudes = np.array([uav.altitude_m for uav in scenario.uavs])
    pieces = [piece for zone in scenario.no_fly_zones for piece in convex_pieces(zone)]
    discs = [
        (*corners.mean(0), np.linalg.norm(corners - corners.mean(0), axis=1).max() + growth, growth)
        for corners, growth in pieces
    ]
    beamwidth = min(1 / (max(radio.array) * radio.spacing_wavelengths), 0.5)
    return Rules(
        step=mission.step_m,
        bend=(mission.max_accel_mps2 or 0.0) * mission.slot_s**2,
        gaps=np.sqrt(
            np.maximum(mission.min_separation_m**2 - (altitudes[:, None] - altitudes) ** 2, 0)
        ),
        corners=np.concatenate([np.zeros((1, 2)), *(corners for corners, _ in pieces)]),
        pieces=np.cumsum([1, *(len(corners) for corners, _ in pieces)], dtype=np.int64),
        discs=np.array(discs, float).reshape(-1, 4),
        grain=float(network.rise_m.mean() * beamwidth),
    )


def _goal(scenario: Scenario, rules: Rules, scheme: str) -> Goal:
    mission, cap = scenario.mission, scenario.sensing.max_delta
    perfect = max(float(rate_ceilings(scenario).sum()), 1e-100)
    least = (mission.min_uav_rate or 0.0) * mission.slots
    # A bit of MI at this price would cost as much, all told, as a perfect mission earns.
    price = perfect * mission.slots / max(mission.min_mi_bits, 1e-6)
    return Goal(
        mi=mission.min_mi_bits,
        max_delta=1.0 if cap is None else cap,
        uniform_time=scheme == "uniform-time",
        min_price=1e-12 * price,
        max_price=1e2 * price,
        rates=np.full(len(scenario.uavs), least),
        stiffness=_RATE_STIFFNESS / least if least else 0.0,
        smoothing=_SMOOTHING * perfect / rules.step**2 if rules.step else 0.0,
    )
