"""3GPP TR 36.777, rural macro cells with aerial vehicles."""

import numpy as np

from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.channel.path_loss import Obstruction, PathLoss, los_chance, one_metre_db
from skyslot.solver.plan import Array


def _los_db(link: Link) -> Array:
    slope_db = np.maximum(23.9 - 1.8 * np.log10(link.altitude_m), 20)
    return slope_db * np.log10(link.distance_m) + one_metre_db(link)


def _nlos_db(link: Link) -> Array:
    slope_db = 35 - 5.3 * np.log10(link.altitude_m)
    return -12 + slope_db * np.log10(link.distance_m) + one_metre_db(link)


def _los_chance(link: Link) -> Array:
    height = np.log10(link.altitude_m)
    decay_m = np.maximum(15021 * height - 16053, 1000)
    chance = los_chance(link.ground_m, clear_m=1350.8 * height - 1602, decay_m=decay_m)
    return np.where(link.altitude_m > 40, 1.0, chance)


MODEL = PathLoss(
    _los_db,
    Obstruction(
        _nlos_db,
        _los_chance,
        los_shadowing_db=lambda altitude_m: 4.2 * np.exp(-0.0046 * altitude_m),
        nlos_shadowing_db=6.0,
    ),
    monotone=True,
    altitudes_m=(10.0, 300.0),
    ground_m=10_000.0,
)
