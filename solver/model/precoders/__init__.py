"""How a BS forms its data beams. Each module defines `amplitudes`, a `Precoder`."""

from collections.abc import Callable

from skyslot.solver.model.network import Links, Network
from skyslot.solver.plan import Array
from skyslot.solver.variants import variants

# Given the links that each BS believes it has to the K UAVs, and aᴴa' [N, M, R, K] between R
# receivers and those links: aᴴw [N, M, R, K] for the unit-norm beam w of each UAV's stream.
Precoder = Callable[[Network, Links, Array], Array]


def precoder(network: Network) -> Precoder:
    found: Precoder = variants(__name__)["matched"].amplitudes
    return found
