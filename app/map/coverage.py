"""Quantities over a UAV's flight plane in one slot, from the true model."""

from dataclasses import replace

import numpy as np

from skyslot.solver import Result
from skyslot.solver.model.communication import path_gains
from skyslot.solver.model.network import Network
from skyslot.solver.model.sensing import beam_powers
from skyslot.solver.plan import Array

_GAINS_AT_ONCE = 100_000


def rate_at(result: Result, slot: int, uav: int, points_m: Array) -> Array:
    """The rate [P], in bit/s/Hz, that a UAV would get at each of the points [P, 2].

    Its own beams follow it there. The powers, δ and the other UAVs are as planned.
    """
    network, plan = Network.of(result.scenario), result.plan
    planned = network.links(plan.positions_m[slot][None]).cosines[0]
    power = plan.comm_power_w[slot].copy()
    alone = _one_uav(network, uav)
    links = alone.links(points_m[:, None])
    path = path_gains(alone, links)[..., 0]
    signal = network.antenna.elements * path @ power[:, uav]
    power[:, uav] = 0
    interference = (path * _radiated(network, links.cosines[:, :, 0], planned, power)).sum(1)
    return (1 - plan.delta[slot]) * np.log2(1 + signal / (interference + 1))


def scan_energy_at(result: Result, slot: int, uav: int, points_m: Array) -> Array:
    """The scan's energy density [P], in J/m², at points [P, 2] at a UAV's altitude.

    Each beam radiates η·|aᴴw|² / (4π·d²) for δ·τ / QL seconds.
    """
    network, plan = Network.of(result.scenario), result.plan
    links = _one_uav(network, uav).links(points_m[:, None])
    power = beam_powers(plan)[slot]
    beams = np.broadcast_to(network.beams, (*power.shape, 2))
    radiated = _radiated(network, links.cosines[:, :, 0], beams, power)
    dwell_s = plan.delta[slot] * result.scenario.mission.slot_s / power.shape[1]
    return dwell_s * (radiated / links.range_squared[..., 0]).sum(1) / (4 * np.pi)


def _one_uav(network: Network, uav: int) -> Network:
    return replace(
        network,
        rise_m=network.rise_m[:, [uav]],
        link_gain=network.link_gain[[uav]],
        link_exponent=network.link_exponent[[uav]],
    )


def _radiated(network: Network, toward: Array, beams: Array, power_w: Array) -> Array:
    """Σ η·|aᴴw|² as [P, M], in the directions [P, M, 2], of beams [M, B, 2] with powers [M, B]."""
    total = np.zeros(toward.shape[:2])
    batch = max(1, _GAINS_AT_ONCE // len(toward))
    for station, powers in enumerate(power_w):
        lit = np.flatnonzero(powers)
        for first in range(0, len(lit), batch):
            some = lit[first : first + batch]
            offsets = toward[:, station, None] - beams[station, some]
            total[:, station] += network.antenna.gain(offsets) @ powers[some]
    return total
