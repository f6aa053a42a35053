"""Path-loss models. Each module defines `MODEL`, and is a choice of `radio.path_loss`."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.channel.plugged_in import CheckedLoss
from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import PATH_LOSS_PLUG_INS, Radio
from skyslot.solver.scenario.units import LIGHT_SPEED_MPS
from skyslot.solver.support.variants import variants

_ALWAYS_CLEAR_M = 18.0

LossDb = Callable[[Link], Array]


@dataclass(frozen=True)
class Obstruction:
    """What a model says of links that may lack line of sight."""

    nlos_db: LossDb
    los_chance: Callable[[Link], Array]
    los_shadowing_db: Callable[[Array], Array]  # its standard deviation, from the altitude
    nlos_shadowing_db: float


@dataclass(frozen=True)
class PathLoss:
    """A model of the data link, and where its source says that it holds."""

    loss_db: LossDb  # with line of sight, if the model has an `obstruction`
    obstruction: Obstruction | None = None
    # Whether the loss is known not to fall with the distance at one altitude, nor to rise with
    # the altitude at one distance. Only then can `bounds.py` prove that a rate is out of reach.
    monotone: bool = False
    altitudes_m: tuple[float, float] = (0.0, math.inf)  # above the first, up to the second
    ground_m: float = math.inf


def path_loss_model(radio: Radio) -> PathLoss:
    """Equal only for the same function, so that a cache can tell when a plug-in is replaced."""
    plug_in = PATH_LOSS_PLUG_INS.find(radio.path_loss)
    if plug_in is not None:
        return PathLoss(CheckedLoss(plug_in))
    model: PathLoss = variants(__name__)[radio.path_loss].MODEL
    return model


def los_chance(ground_m: Array, clear_m: Array, decay_m: Array) -> Array:
    """The form that 3GPP's models share, with its d₁ as `clear_m` and its p₁ as `decay_m`."""
    near = np.maximum(clear_m, _ALWAYS_CLEAR_M) / np.maximum(ground_m, _ALWAYS_CLEAR_M)
    far = np.exp(-ground_m / np.maximum(decay_m, 1))  # p₁ falls below 0 under the valid altitudes
    return np.where(near >= 1, 1.0, near + far * (1 - near))


def carrier_db(link: Link) -> float:
    """20·log10 of the carrier frequency in GHz."""
    return 20 * np.log10(LIGHT_SPEED_MPS / link.wavelength_m / 1e9)


def one_metre_db(link: Link) -> float:
    """The free-space loss at 1 m, as 3GPP writes it: 20·log10(40π·f/3)."""
    return carrier_db(link) + 20 * np.log10(40 * np.pi / 3)
