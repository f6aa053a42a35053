"""How a BS forms its data beams. Each module is a choice of `radio.precoder`."""

from collections.abc import Callable

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array
from skyslot.solver.variants import variants

# What a module's `amplitudes` does.
# Given the links that each BS believes it has to the K UAVs, and aᴴa' [N, M, R, K] between R
# receivers and those links: aᴴw [N, M, R, K] for the unit-norm beam w of each UAV's stream.
Amplitudes = Callable[[Network, Links, Array], Array]


def precoder(network: Network) -> Amplitudes:
    found: Amplitudes = variants(__name__)[network.scenario.radio.precoder].amplitudes
    return found
