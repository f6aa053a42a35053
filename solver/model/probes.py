"""What one slot of a plan does at any points in the air. The map's layers show these."""

import numpy as np

from skyslot.solver.model.communication import comm_gains, spectral_efficiency
from skyslot.solver.model.network import Network, batches
from skyslot.solver.model.sensing import beam_powers, echo_legs, echoes
from skyslot.solver.model.tracking import Tracking, beam_weights, target_snr
from skyslot.solver.plan import Array, Plan, flown_points
from skyslot.solver.scenario.tables import Scenario


def rate_at(scenario: Scenario, plan: Plan, slot: int, uav: int, points_m: Array) -> Array:
    """The rate [P], in bit/s/Hz, that a UAV would get at each of the points [P, 3].

    The beams are formed anew for it there. The powers, δ and the other UAVs are as planned.
    """
    senders = np.flatnonzero(plan.comm_power_w[slot].any(1))
    if not len(senders):
        return np.zeros(len(points_m))
    network = Network.of(scenario).only(senders)
    power = plan.comm_power_w[slot, senders][None]
    fleet = network.links(flown_points(scenario, plan)[slot][None])
    efficiency = np.empty(len(points_m))
    for some in batches(len(points_m), power.size * power.shape[2]):
        links = network.links(points_m[some, None])
        gains = comm_gains(network, links, fleet.with_target(uav, links), power)
        efficiency[some] = spectral_efficiency(gains, power, [uav])[:, 0]
    return (1 - plan.delta[slot]) * efficiency


def scan_energy_at(scenario: Scenario, plan: Plan, slot: int, points_m: Array) -> Array:
    """The scan's energy density [P], in J/m², at points [P, 3].

    Each beam radiates η·|aᴴw|² / (4π·d²), less the extra losses, for δ·τ / QL seconds.
    """
    network = Network.of(scenario)
    power = beam_powers(plan)[slot]
    density = np.zeros(len(points_m))
    for station in np.flatnonzero(power.any(1)):
        lit = np.flatnonzero(power[station])
        scanner = network.only(np.array([station]))
        for some in batches(len(points_m), len(lit)):
            links = scanner.links(points_m[None, some])
            gains = network.antenna.gain(links.rays.cosines[0, 0], network.beams[station, lit])
            density[some] += gains @ power[station, lit] * links.leg_gain[0, 0] / (4 * np.pi)
    return density * plan.delta[slot] * scenario.mission.slot_s / power.shape[1]


def tracking_at(scenario: Scenario, plan: Plan, slot: int, points_m: Array) -> Tracking:
    """How a target would be tracked at each of the points [P, 3], as one slot of P targets."""
    power_w = beam_powers(plan)[slot]
    snr = np.zeros((1, len(power_w), len(points_m)))
    if len(scanners := np.flatnonzero(power_w.any(1))):
        network = Network.of(scenario).only(scanners)
        lit_w = power_w[None, scanners]
        fleet = network.links(flown_points(scenario, plan)[None, slot])
        _, interference = echoes(echo_legs(network, fleet), lit_w)
        weights = beam_weights(scenario, lit_w, interference, plan.delta[None, slot])
        for some in batches(len(points_m), weights.size):
            legs = echo_legs(network, network.links(points_m[None, some]))
            snr[:, scanners, some] = target_snr(legs, weights)
    return Tracking(scenario, points_m[None], snr)
