"""3GPP TR 36.777, rural macro cells with aerial vehicles."""

import numpy as np

from skyslot.solver.model.channel.path_loss import PathLoss, one_metre_db
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Radio


def _los_db(radio: Radio, distance_m: Array, altitude_m: Array) -> Array:
    slope_db = np.maximum(23.9 - 1.8 * np.log10(altitude_m), 20)
    return slope_db * np.log10(distance_m) + one_metre_db(radio)


MODEL = PathLoss(_los_db, altitudes_m=(10.0, 300.0))
