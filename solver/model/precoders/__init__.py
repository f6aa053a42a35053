"""How a BS forms its data beams. Each module is a choice of `radio.precoder`."""

from collections.abc import Callable

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array
from skyslot.solver.support.variants import variant

# What a module's `amplitudes` does.
# It takes the links to R receivers, the links that each BS believes it has to the K UAVs, and a
# selection [N, M, K, S] whose columns each pick one UAV's stream.
# It gives aᴴw [N, M, R, S] for the unit-norm beam w of each selected stream.
Amplitudes = Callable[[Network, Links, Links, Array], Array]


def precoder(network: Network) -> Amplitudes:
    found: Amplitudes = variant(__name__, network.scenario.radio.precoder).amplitudes
    return found
