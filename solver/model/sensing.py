"""The radar scan, section II-B. Beams are flattened to one axis of length B = QL."""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array, Plan


def beam_powers(plan: Plan) -> Array:
    """The plan's sensing powers as [N, M, B]."""
    return plan.sensing_power_w.reshape(*plan.sensing_power_w.shape[:2], -1)


def echo_gains(network: Network, links: Links) -> Array:
    """The gains of (13) as [N, M, J, B]: at BS m, per watt of BS j's beam b, over all UAVs."""
    outward, back = _legs(network, links)
    return np.einsum("nmkb,njkb->nmjb", back, outward)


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


def echo_jacobians(network: Network, links: Links, power_w: Array) -> tuple[Array, Array]:
    """Derivatives [N, M, B, K, 2] of the two arrays of `echoes` in the position of UAV k."""
    outward, back = _legs(network, links)
    fading = -2 * links.log_range_gradient()[:, :, :, None]
    slope = network.antenna.gain_gradient(_offsets(network, links)) @ links.cosine_jacobian()
    d_outward = slope / links.range_squared[..., None, None] + outward[..., None] * fading
    d_back = back[..., None] * fading if network.matched else network.echo_gain * d_outward
    lit, d_lit = outward * power_w[:, :, None], d_outward * power_w[:, :, None, :, None]
    others = 1 - np.eye(power_w.shape[1])
    stray = np.einsum("mj,njkb->nmkb", others, lit)
    d_stray = np.einsum("mj,njkbd->nmkbd", others, d_lit)
    return (
        (d_back * lit[..., None] + back[..., None] * d_lit).swapaxes(2, 3),
        (d_back * stray[..., None] + back[..., None] * d_stray).swapaxes(2, 3),
    )


def mi_gradient(network: Network, plan: Plan) -> Array:
    """The derivative [N, K, 2] of the MI (15) in the UAV positions, in bits per metre."""
    links, power = network.links(plan.positions_m), beam_powers(plan)
    signal, interference = echoes(echo_gains(network, links), power)
    d_signal, d_interference = echo_jacobians(network, links, power)
    total = np.einsum("nmbkd,nmb->nkd", d_signal + d_interference, 1 / (signal + interference + 1))
    harm = np.einsum("nmbkd,nmb->nkd", d_interference, 1 / (interference + 1))
    return plan.delta[:, None, None] * (total - harm) / (power.shape[2] * np.log(2))


def _offsets(network: Network, links: Links) -> Array:
    return links.cosines[:, :, :, None] - network.beams


def _legs(network: Network, links: Links) -> tuple[Array, Array]:
    """Gains [N, M, K, B] from BS to UAV, and from UAV back through the combiner."""
    spread = 1 / links.range_squared[..., None]
    outward = network.antenna.gain(_offsets(network, links)) * spread
    if not network.matched:
        return outward, network.echo_gain * outward
    back = network.echo_gain * network.antenna.elements * spread
    return outward, np.broadcast_to(back, outward.shape)
