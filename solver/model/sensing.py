"""The radar scan, section II-B. Beams are flattened to one axis of length B = QL."""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array, Plan


def beam_powers(plan: Plan) -> Array:
    """The plan's sensing powers as [N, M, B]."""
    return plan.sensing_power_w.reshape(*plan.sensing_power_w.shape[:2], -1)


def echo_legs(network: Network, links: Links) -> tuple[Array, Array]:
    """Gains [N, M, T, B] of each beam out to each target, and of the echo back to each BS."""
    leg_gain = links.leg_gain[..., None]
    outbound = network.antenna.gain(links.rays.cosines, network.beams) * leg_gain
    if network.scenario.sensing.combiner == "scan":
        return outbound, network.echo_gain * outbound
    inbound = network.echo_gain * network.antenna.elements * leg_gain
    return outbound, np.broadcast_to(inbound, outbound.shape)


def echo_gains(network: Network, links: Links) -> Array:
    """The gains of (13) as [N, M, J, B]: at BS m, per watt of BS j's beam b, over all UAVs."""
    outbound, inbound = echo_legs(network, links)
    return np.einsum("nmkb,njkb->nmjb", inbound, outbound)


def echoes(gains: Array, power_w: Array) -> tuple[Array, Array]:
    """Own echo and other BSs' echoes, each [N, M, B] in units of the noise."""
    others = 1 - np.eye(gains.shape[1])
    return (
        np.einsum("nmmb,nmb->nmb", gains, power_w),
        np.einsum("nmjb,mj,njb->nmb", gains, others, power_w),
    )


def scan_information(gains: Array, power_w: Array) -> Array:
    """(14) averaged over beams and summed over BSs: bits [N], before the time split."""
    signal, interference = echoes(gains, power_w)
    return np.log1p(signal / (interference + 1)).mean(-1).sum(-1) / np.log(2)
