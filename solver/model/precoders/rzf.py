"""Regularised zero-forcing: the unit-norm columns of H(HᴴH + K·I)⁻¹.

H has a column a_k·√(β_k·P_c/σ²) for each UAV, so the beams do not depend on the powers.
"""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array

_WELL_CONDITIONED = 1e8  # rounding is magnified this much at most, which leaves eight digits
_NO_RANK = 1e-13  # as a share of the largest, an eigenvalue below this is rounding


def amplitudes(network: Network, links: Links, believed: Links, selection: Array) -> Array:
    uavs = believed.data_gain.shape[2]
    strength = np.sqrt(believed.data_gain * network.scenario.radio.comm_power_w)[..., None]
    correlation = network.antenna.correlation(believed.steering, believed.steering)
    gram = strength * correlation
    gram *= strength.swapaxes(2, 3)
    # Beam k is Σ_j a_j·mixture[j, k]. K is raised only where rounding would lose it.
    diagonal = np.einsum("...kk->...k", gram)
    diagonal += np.maximum(uavs, _NO_RANK * diagonal)
    mixture = strength * np.linalg.solve(gram, selection)
    squared_norm = _column_products(mixture, correlation @ mixture)
    uncancelled = network.antenna.elements * _column_products(mixture, mixture)
    if (poor := (uncancelled > _WELL_CONDITIONED * squared_norm).any((2, 3))).any():
        mixture[poor] = _within_span(correlation[poor], strength[poor]) @ selection[poor]
        squared_norm = _column_products(mixture, correlation @ mixture)
    if links is not believed:
        correlation = network.antenna.correlation(links.steering, believed.steering)
    return correlation @ mixture / np.sqrt(squared_norm)


def _column_products(first: Array, second: Array) -> Array:
    return np.einsum("nmjk,nmjk->nmk", first, second)[:, :, None]


def _within_span(correlation: Array, strength: Array) -> Array:
    """The mixtures [P, K, K] if steering vectors are linearly dependent, as when UAVs are in line.

    This is the other form, (HHᴴ + K·I)⁻¹H, in an orthonormal basis of the vectors' span.
    """
    values, vectors = np.linalg.eigh(correlation)
    spanned = values > _NO_RANK * values[:, -1:]
    uavs = values.shape[1]
    lengths = np.sqrt(np.where(spanned, values, 1))[:, None]
    vectors *= spanned[:, None]
    channels = (strength * vectors * lengths).swapaxes(1, 2)
    beams = np.linalg.solve(channels @ channels.swapaxes(1, 2) + uavs * np.eye(uavs), channels)
    return vectors / lengths @ beams
