"""The matched filter: each beam is its UAV's steering vector, w = a/‖a‖."""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array


def amplitudes(network: Network, believed: Links, array_factor: Array) -> Array:
    return array_factor / np.sqrt(network.antenna.elements)
