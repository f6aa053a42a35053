"""Statistical line of sight: the mean, in dB, of what obstruction adds to a 3GPP path loss."""

import numpy as np

from skyslot.solver.model.channel.extra_loss import ExtraLoss
from skyslot.solver.model.channel.link import Link
from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.geometry import Rays
from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import Radio
from skyslot.solver.scenario.tables import Scenario


def obstruction_of(radio: Radio, rays: Rays) -> tuple[Array, Array]:
    """Each ray's chance of line of sight, and the dB that it loses without: both [N, M, T]."""
    model = path_loss_model(radio)
    link = Link.along(rays, radio)
    assert model.obstruction is not None
    excess_db = np.maximum(model.obstruction.nlos_db(link) - model.loss_db(link), 0)
    return model.obstruction.los_chance(link), excess_db


def extra_loss(scenario: Scenario) -> ExtraLoss | None:
    radio = scenario.radio
    if radio.line_of_sight != "statistical" or path_loss_model(radio).obstruction is None:
        return None

    def loss_db(rays: Rays) -> Array:
        chance, excess_db = obstruction_of(radio, rays)
        return (1 - chance) * excess_db

    return ExtraLoss(loss_db)
