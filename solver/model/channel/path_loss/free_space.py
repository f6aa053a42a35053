"""The paper's channel, (1), with any exponent."""

import numpy as np

from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.channel.path_loss import PathLoss
from skyslot.solver.plan import Array


def _los_db(link: Link) -> Array:
    radio = link.radio
    return 10 * radio.path_loss_exponent * np.log10(link.distance_m) - radio.reference_gain_db


MODEL = PathLoss(_los_db, monotone=True)
