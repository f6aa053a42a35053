"""The paper's channel, (1), with any exponent."""

import numpy as np

from skyslot.solver.model.channel.path_loss import PathLoss
from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import Radio


def _los_db(radio: Radio, distance_m: Array, altitude_m: Array) -> Array:
    return 10 * radio.path_loss_exponent * np.log10(distance_m) - radio.reference_gain_db


MODEL = PathLoss(_los_db)
