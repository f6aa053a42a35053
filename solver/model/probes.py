"""What one slot of a plan does at any points in the air. The map's layers show these."""

import numpy as np

from skyslot.solver.model.communication import comm_gains, spectral_efficiency
from skyslot.solver.model.network import Network, batches
from skyslot.solver.model.sensing import beam_powers
from skyslot.solver.model.tracking import Tracking, beam_weights, target_snr
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.scenario.tables import Scenario


def rate_at(scenario: Scenario, plan: Plan, slot: int, uav: int, points_m: Array) -> Array:
    """The rate [P], in bit/s/Hz, that a UAV would get at each of the points [P, 3].

    The beams are formed anew for it there. The powers, δ and the other UAVs are as planned.
    """
    network, power = Network.of(scenario), plan.comm_power_w[slot][None]
    fleet = network.links(flown_points(scenario, plan)[slot][None])
    efficiency = np.empty(len(points_m))
    for some in batches(len(points_m), power.size):
        links = network.links(points_m[some, None])
        gains = comm_gains(network, links, fleet.with_target(uav, links))
        efficiency[some] = spectral_efficiency(gains, power, [uav])[:, 0]
    return (1 - plan.delta[slot]) * efficiency


def scan_energy_at(scenario: Scenario, plan: Plan, slot: int, points_m: Array) -> Array:
    """The scan's energy density [P], in J/m², at points [P, 3].

    Each beam radiates η·|aᴴw|² / (4π·d²), less the extra losses, for δ·τ / QL seconds.
    """
    network, power = Network.of(scenario), beam_powers(plan)[slot]
    links, density = network.links(points_m[None]), np.zeros(len(points_m))
    for station, powers in enumerate(power):
        lit = np.flatnonzero(powers)
        for some in batches(len(points_m), len(lit) + 1):
            toward = links.rays.cosines[0, station, some]
            radiated = network.antenna.gain(toward, network.beams[station, lit]) @ powers[lit]
            density[some] += radiated * links.leg_gain[0, station, some] / (4 * np.pi)
    return density * plan.delta[slot] * scenario.mission.slot_s / power.shape[1]


def tracking_at(scenario: Scenario, plan: Plan, slot: int, points_m: Array) -> Tracking:
    """How a target would be tracked at each of the points [P, 3], as one slot of P targets."""
    network, one = Network.of(scenario), slice(slot, slot + 1)
    fleet = network.links(flown_points(scenario, plan)[one])
    weights = beam_weights(network, fleet, beam_powers(plan)[one], plan.delta[one])
    snr = [
        target_snr(network, network.links(points_m[None, some]), weights)
        for some in batches(len(points_m), weights.size)
    ]
    return Tracking(scenario, points_m[None], np.dstack(snr))
