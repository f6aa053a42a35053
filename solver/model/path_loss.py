"""Channel gain of the data links, as a power law in distance."""

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Radio

LIGHT_SPEED_MPS = 299_792_458.0

# UAV altitudes for which 3GPP TR 36.777 gives its line-of-sight formulas: (above, up to).
ALTITUDE_RANGE_M = {"uma-av": (22.5, 300.0), "rma-av": (10.0, 300.0)}


def power_law(radio: Radio, altitudes_m: Array) -> tuple[Array, Array]:
    """The gain at 1 m and the exponent, each [K], such that β = gain / d^exponent."""
    carrier_ghz = LIGHT_SPEED_MPS / radio.wavelength_m / 1e9
    ones = np.ones_like(altitudes_m)
    if radio.path_loss == "uma-av":
        loss_db, exponent = 28 + 20 * np.log10(carrier_ghz), 2.2 * ones
    elif radio.path_loss == "rma-av":
        loss_db = 20 * np.log10(40 * np.pi * carrier_ghz / 3)
        exponent = np.maximum(23.9 - 1.8 * np.log10(altitudes_m), 20) / 10
    else:  # (1)
        loss_db, exponent = -radio.reference_gain_db, 2 * ones
    return 10 ** (-loss_db / 10) * ones, exponent
