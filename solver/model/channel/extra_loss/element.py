"""The pattern of one antenna element: 3GPP TR 38.901, table 7.3-1."""

import numpy as np

from skyslot.solver.model.channel.extra_loss import ExtraLoss
from skyslot.solver.model.geometry import Rays
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

_PEAK_DBI = 8.0
_BEAMWIDTH_DEG = 65.0  # at half power, in both planes
_FRONT_TO_BACK_DB = 30.0


def element_gain_dbi(in_array: Array) -> Array:
    """Toward unit vectors [..., 3] along the array's two axes and its boresight."""
    across, up, ahead = np.moveaxis(in_array, -1, 0)
    off_axis = np.arcsin(np.clip(up, -1, 1)) ** 2 + np.arctan2(across, ahead) ** 2
    return _PEAK_DBI - np.minimum(
        12 * off_axis / np.radians(_BEAMWIDTH_DEG) ** 2, _FRONT_TO_BACK_DB
    )


def _loss_db(rays: Rays) -> Array:
    return -element_gain_dbi(rays.in_array)


def extra_loss(scenario: Scenario) -> ExtraLoss | None:
    return ExtraLoss(_loss_db, least_db=-_PEAK_DBI) if scenario.radio.element == "3gpp" else None
