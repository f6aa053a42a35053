"""Regularised zero-forcing: the unit-norm columns of H(HᴴH + K·I)⁻¹.

H has a column a_k·√(β_k·P_c/σ²) for each UAV, so the beams do not depend on the powers.
"""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array


def amplitudes(network: Network, believed: Links, array_factor: Array) -> Array:
    cosines, uavs = believed.rays.cosines, believed.data_gain.shape[2]
    strength = np.sqrt(believed.data_gain * network.scenario.radio.comm_power_w)[..., None]
    correlation = network.antenna.array_factor(cosines, cosines)
    gram = strength * correlation * strength.swapaxes(2, 3)
    # Beam k is Σ_j a_j·mixture[j, k].
    mixture = strength * np.linalg.inv(gram + uavs * np.eye(uavs))
    squared_norm = (mixture * (correlation @ mixture)).sum(2, keepdims=True)
    return array_factor @ mixture / np.sqrt(squared_norm)
