"""3GPP TR 36.777, urban micro cells with aerial vehicles."""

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
    decades = np.log10(link.distance_m)
    street = 30.9 + (22.25 - 0.5 * np.log10(link.altitude_m)) * decades + carrier_db(link)
    return np.maximum(20 * decades + one_metre_db(link), street)


def _nlos_db(link: Link) -> Array:
    slope_db = 43.2 - 7.6 * np.log10(link.altitude_m)
    return 32.4 + slope_db * np.log10(link.distance_m) + carrier_db(link)


def _los_chance(link: Link) -> Array:
    height = np.log10(link.altitude_m)
    return los_chance(
        link.ground_m, clear_m=294.05 * height - 432.94, decay_m=233.98 * height - 0.95
    )


MODEL = PathLoss(
    _los_db,
    Obstruction(
        _nlos_db,
        _los_chance,
        los_shadowing_db=lambda altitude_m: np.maximum(5 * np.exp(-0.01 * altitude_m), 2),
        nlos_shadowing_db=8.0,
    ),
    monotone=True,
    altitudes_m=(22.5, 300.0),
    ground_m=4000.0,
)
