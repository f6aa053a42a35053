"""The matched filter: each beam is its UAV's steering vector, w = a/‖a‖."""

import numpy as np

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array


def amplitudes(network: Network, links: Links, believed: Links, selection: Array) -> Array:
    beams = selection.swapaxes(2, 3) @ believed.steering
    return network.antenna.correlation(links.steering, beams) / np.sqrt(network.antenna.elements)
