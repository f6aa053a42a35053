"""The mean air-to-ground loss of Al-Hourani, Kandeepan and Lardner (2014), in an urban area."""

import numpy as np

from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.channel.path_loss import PathLoss
from skyslot.solver.plan import Array

_A = 9.61  # a and b shape the S-curve of the chance of line of sight
_B_PER_DEG = 0.16
_LOS_EXCESS_DB = 1.0  # over free space
_NLOS_EXCESS_DB = 20.0


def _mean_db(link: Link) -> Array:
    los_chance = 1 / (1 + _A * np.exp(-_B_PER_DEG * (link.elevation_deg - _A)))
    free_space_db = 20 * np.log10(4 * np.pi * link.distance_m / link.wavelength_m)
    return free_space_db + los_chance * _LOS_EXCESS_DB + (1 - los_chance) * _NLOS_EXCESS_DB


MODEL = PathLoss(_mean_db, monotone=True)
