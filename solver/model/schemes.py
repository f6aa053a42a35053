"""What the benchmark schemes of section IV-B hold fixed, for the methods and the audit alike."""

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.network import Links
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


def uniform_beam_power(scenario: Scenario, delta: Array) -> Array:
    """The largest equal beam power [N] that (22) and the peak limit allow; 0 with no scan."""
    budget = scenario.radio.sensing_power_w
    power = np.divide(budget, delta, out=np.zeros_like(delta), where=delta > 0)
    return np.minimum(power, scenario.sensing.peak_power_w or np.inf)


def best_servers(links: Links, slack: float = 0.0) -> NDArray[np.bool_]:
    """[N, M, K]: whether BS m has the strongest link to UAV k, to within a relative `slack`.

    With no slack, a tie goes to the first BS.
    """
    gains = links.data_gain
    if slack:
        return gains >= gains.max(1, keepdims=True) * (1 - slack)
    return np.arange(gains.shape[1])[:, None] == gains.argmax(1)[:, None]
