"""3GPP TR 36.777, rural macro cells with aerial vehicles."""

import numpy as np

from skyslot.solver.model.channel.path_loss import Obstruction, PathLoss, los_chance, one_metre_db
from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import Radio


def _los_db(radio: Radio, distance_m: Array, altitude_m: Array) -> Array:
    slope_db = np.maximum(23.9 - 1.8 * np.log10(altitude_m), 20)
    return slope_db * np.log10(distance_m) + one_metre_db(radio)


def _nlos_db(radio: Radio, distance_m: Array, altitude_m: Array) -> Array:
    return -12 + (35 - 5.3 * np.log10(altitude_m)) * np.log10(distance_m) + one_metre_db(radio)


def _los_chance(ground_m: Array, altitude_m: Array) -> Array:
    height = np.log10(altitude_m)
    decay_m = np.maximum(15021 * height - 16053, 1000)
    chance = los_chance(ground_m, clear_m=1350.8 * height - 1602, decay_m=decay_m)
    return np.where(altitude_m > 40, 1.0, chance)


MODEL = PathLoss(
    _los_db,
    Obstruction(
        _nlos_db,
        _los_chance,
        los_shadowing_db=lambda altitude_m: 4.2 * np.exp(-0.0046 * altitude_m),
        nlos_shadowing_db=6.0,
    ),
    altitudes_m=(10.0, 300.0),
    ground_m=10_000.0,
)
