"""The data links, section II-A. Each beam follows the UAV that it serves."""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.model.precoders import precoder
from skyslot.solver.plan import Array


def comm_gains(network: Network, links: Links, believed: Links | None = None) -> Array:
    """|hᴴw|²/σ² as [N, M, R, K]: at receiver r, for each watt that BS m sends to UAV k.

    The beams are formed for the `believed` links to the UAVs. By default those are `links`.
    """
    believed = believed or links
    array_factor = network.antenna.array_factor(links.rays.cosines, believed.rays.cosines)
    return links.data_gain[..., None] * precoder(network)(network, believed, array_factor) ** 2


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
