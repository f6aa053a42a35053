"""Path-loss models. Each module defines `MODEL`, and is a choice of `radio.path_loss`."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Radio
from skyslot.solver.variants import variants

LIGHT_SPEED_MPS = 299_792_458.0

# Loss in dB, from the radio, the distance and the UAV's altitude. It must rise with the distance.
LossDb = Callable[[Radio, Array, Array], Array]


@dataclass(frozen=True)
class PathLoss:
    """A model of the data link, and where its source says that it holds."""

    los_db: LossDb  # with line of sight
    altitudes_m: tuple[float, float] = (0.0, math.inf)  # above the first, up to the second


def path_loss_model(radio: Radio) -> PathLoss:
    model: PathLoss = variants(__name__)[radio.path_loss].MODEL
    return model


def carrier_db(radio: Radio) -> float:
    """20·log10 of the carrier frequency in GHz."""
    return 20 * np.log10(LIGHT_SPEED_MPS / radio.wavelength_m / 1e9)


def one_metre_db(radio: Radio) -> float:
    """The free-space loss at 1 m, as 3GPP writes it: 20·log10(40π·f/3)."""
    return carrier_db(radio) + 20 * np.log10(40 * np.pi / 3)
