"""The data links, section II-A. Each beam stays matched to the UAV that it serves."""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array, Plan


def path_gains(network: Network, links: Links) -> Array:
    """β/σ² as [N, M, K], (1)."""
    return network.link_gain * links.range_squared ** (-network.link_exponent / 2)


def comm_gains(network: Network, links: Links, aim: Array | None = None) -> Array:
    """|hᴴw|²/σ² as [N, M, K, I]: at UAV k, per watt that BS m sends toward UAV i.

    `aim` [N, M, I, 2] gives the beams' direction cosines, where they are not on their UAVs.
    """
    return path_gains(network, links)[..., None] * network.antenna.gain(_offsets(links, aim))


def received(gains: Array, power_w: Array) -> tuple[Array, Array]:
    """Signal and interference, each [N, K] in units of the noise: the two sums of (6)."""
    streams = np.einsum("nmki,nmi->nki", gains, power_w)
    own = np.eye(streams.shape[1])
    return (streams * own).sum(-1), (streams * (1 - own)).sum(-1)


def spectral_efficiency(gains: Array, power_w: Array) -> Array:
    """log2(1 + SINR) as [N, K], before the time split."""
    signal, interference = received(gains, power_w)
    return np.log1p(signal / (interference + 1)) / np.log(2)


def received_jacobians(network: Network, links: Links, power_w: Array) -> tuple[Array, Array]:
    """Derivatives [N, K, J, 2] of UAV k's signal and interference in the position of UAV j."""
    offsets, turn = _offsets(links), links.cosine_jacobian()
    strength = path_gains(network, links)[..., None] * power_w[:, :, None]
    power = strength * network.antenna.gain(offsets)
    slope = strength[..., None] * network.antenna.gain_gradient(offsets)
    fading = -network.link_exponent[:, None] * links.log_range_gradient()
    own = np.eye(power_w.shape[2])
    signal = np.einsum("nmkk,nmkd->nkd", power, fading)
    # Interference changes when the receiver moves, and when a beam follows its own UAV.
    receiver = np.einsum("nmki,ki,nmkd->nkd", power, 1 - own, fading)
    receiver += np.einsum("nmkc,nmkcd->nkd", slope.sum(3), turn)
    steering = -np.einsum("nmkic,nmicd->nkid", slope, turn)
    return signal[:, :, None] * own[..., None], receiver[:, :, None] * own[..., None] + steering


def rate_gradient(network: Network, plan: Plan) -> Array:
    """The derivative [N, K, 2] of the sum rate (23a) in the UAV positions, per metre."""
    links = network.links(plan.positions_m)
    signal, interference = received(comm_gains(network, links), plan.comm_power_w)
    d_signal, d_interference = received_jacobians(network, links, plan.comm_power_w)
    total = np.einsum("nkjd,nk->njd", d_signal + d_interference, 1 / (signal + interference + 1))
    harm = np.einsum("nkjd,nk->njd", d_interference, 1 / (interference + 1))
    return (1 - plan.delta)[:, None, None] * (total - harm) / np.log(2)


def _offsets(links: Links, aim: Array | None = None) -> Array:
    return links.cosines[:, :, :, None] - (links.cosines if aim is None else aim)[:, :, None]
