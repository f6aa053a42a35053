"""The data links, section II-A. Each beam follows the UAV that it serves."""

import numpy as np

from skyslot.solver.model.network import Disturbance, Links, Network
from skyslot.solver.model.precoders import precoder
from skyslot.solver.plan import Array


def comm_gains(
    network: Network, links: Links, believed: Links | None = None, power_w: Array | None = None
) -> Array:
    """|hᴴw|²/σ² as [N, M, R, K]: at receiver r, for each watt that BS m sends to UAV k.

    The beams are formed for the `believed` links to the UAVs. By default those are `links`.
    Given the powers [N or 1, M, K], it may leave the gain of a beam that has none at 0.
    """
    believed = believed or links
    slots, stations, uavs = believed.data_gain.shape
    streams = np.arange(uavs)
    if power_w is not None:
        most_served = np.count_nonzero(power_w, axis=2).max()
        streams = np.argsort(power_w == 0, axis=2)[..., :most_served]
    picks = np.broadcast_to(np.eye(uavs)[streams], (slots, stations, streams.shape[-1], uavs))
    amplitudes = precoder(network)(network, links, believed, picks.swapaxes(2, 3))
    return (links.data_gain[..., None] * amplitudes**2) @ picks


def received(gains: Array, power_w: Array, uavs: list[int] | None = None) -> tuple[Array, Array]:
    """Signal and interference, each [N, R] in units of the noise: the two sums of (6).

    `uavs` says which UAV each receiver is, if they are not all the UAVs in order.
    """
    streams = np.einsum("nmrk,nmk->nrk", gains, power_w)
    own = np.eye(streams.shape[2])[slice(None) if uavs is None else uavs]
    return (streams * own).sum(-1), (streams * (1 - own)).sum(-1)


def spectral_efficiency(gains: Array, power_w: Array, uavs: list[int] | None = None) -> Array:
    """log2(1 + SINR) as [N, R], before the time split."""
    signal, interference = received(gains, power_w, uavs)
    return np.log1p(signal / (interference + 1)) / np.log(2)


def measure_data(
    network: Network, points_m: Array, power_w: Array, disturbance: Disturbance | None = None
) -> Array:
    """The `spectral_efficiency` [N, K] of UAVs at points [N, K, 3]. Silent BSs are skipped."""
    slots, _, uavs = power_w.shape
    efficiency = np.zeros((slots, uavs))
    gains_each = uavs * (uavs + sum(network.antenna.sides))
    for some, senders in network.active_parts(power_w, gains_each):
        links = believed = senders.links(points_m[some])
        if disturbance is not None:
            links = senders.links(points_m[some], disturbance.part(some, senders.stations))
        sent_w = power_w[some, senders.stations]
        efficiency[some] = spectral_efficiency(comm_gains(senders, links, believed, sent_w), sent_w)
    return efficiency
