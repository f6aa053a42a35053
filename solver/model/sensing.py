"""The radar scan, section II-B. Beams are flattened to one axis of length B = QL."""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array, Plan

Legs = tuple[Array, Array]  # see `echo_legs`


def beam_powers(plan: Plan) -> Array:
    """The plan's sensing powers as [N, M, B]."""
    return plan.sensing_power_w.reshape(*plan.sensing_power_w.shape[:2], -1)


def echo_legs(network: Network, links: Links) -> Legs:
    """Gains [N, M, T, B] of each beam out to each target, and of the echo back to each BS."""
    leg_gain = links.leg_gain[..., None]
    outbound = network.antenna.correlation(links.steering, network.beam_steering)
    outbound *= outbound
    outbound *= leg_gain / network.antenna.elements
    if network.scenario.sensing.combiner == "scan":
        return outbound, network.echo_gain * outbound
    inbound = network.echo_gain * network.antenna.elements * leg_gain
    return outbound, np.broadcast_to(inbound, outbound.shape)


def echoes(legs: Legs, power_w: Array) -> tuple[Array, Array]:
    """The sums of (13): own echo and other BSs' echoes, each [N, M, B] in units of the noise."""
    outbound, inbound = legs
    illumination = outbound * power_w[:, :, None]
    return (
        np.einsum("nmkb,nmkb->nmb", inbound, illumination),
        np.einsum("nmkb,nmkb->nmb", inbound, sum_of_others(illumination)),
    )


def sum_of_others(amounts: Array) -> Array:
    """For each BS, the sum of the amounts [N, M, ...] of all the other BSs.

    It adds those before a BS to those after it. The total less its own would lose the digits of
    the others wherever its own dominates.
    """
    others = np.empty_like(amounts)
    own = list(amounts.swapaxes(0, 1))
    sums = list(others.swapaxes(0, 1))
    sums[0][...] = 0
    for station in range(1, len(own)):
        np.add(sums[station - 1], own[station - 1], out=sums[station])
    after = np.zeros_like(own[0])
    for station in range(len(own) - 1, 0, -1):
        after += own[station]
        sums[station - 1] += after
    return others


def information(signal: Array, interference: Array) -> Array:
    """(14) averaged over beams and summed over BSs: bits [N], before the time split."""
    return np.log1p(signal / (interference + 1)).mean(-1).sum(-1) / np.log(2)


def scan_information(legs: Legs, power_w: Array) -> Array:
    """The `information` [N] that beam powers [N, M, B] gather."""
    return information(*echoes(legs, power_w))
