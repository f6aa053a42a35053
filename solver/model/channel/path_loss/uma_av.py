"""3GPP TR 36.777, urban macro cells with aerial vehicles."""

import numpy as np

from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.channel.path_loss import (
    Obstruction,
    PathLoss,
    carrier_db,
    los_chance,
    one_metre_db,
)
from skyslot.solver.plan import Array


def _los_db(link: Link) -> Array:
    return 28 + 22 * np.log10(link.distance_m) + carrier_db(link)


def _nlos_db(link: Link) -> Array:
    slope_db = 46 - 7 * np.log10(link.altitude_m)
    return -17.5 + slope_db * np.log10(link.distance_m) + one_metre_db(link)


def _los_chance(link: Link) -> Array:
    height = np.log10(link.altitude_m)
    chance = los_chance(link.ground_m, clear_m=460 * height - 700, decay_m=4300 * height - 3800)
    return np.where(link.altitude_m > 100, 1.0, chance)


MODEL = PathLoss(
    _los_db,
    Obstruction(
        _nlos_db,
        _los_chance,
        los_shadowing_db=lambda altitude_m: 4.64 * np.exp(-0.0066 * altitude_m),
        nlos_shadowing_db=6.0,
    ),
    monotone=True,
    altitudes_m=(22.5, 300.0),
    ground_m=4000.0,
)
