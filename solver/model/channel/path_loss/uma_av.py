"""3GPP TR 36.777, urban macro cells with aerial vehicles."""

import numpy as np

from skyslot.solver.model.channel.path_loss import PathLoss, carrier_db
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Radio


def _los_db(radio: Radio, distance_m: Array, altitude_m: Array) -> Array:
    return 28 + 22 * np.log10(distance_m) + carrier_db(radio)


MODEL = PathLoss(_los_db, altitudes_m=(22.5, 300.0))
