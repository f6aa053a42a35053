"""Statistical line of sight: the mean, in dB, of what obstruction adds to a 3GPP path loss."""

import numpy as np

from skyslot.solver.model.channel.extra_loss import ExtraLoss
from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.geometry import Rays
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


def extra_loss(scenario: Scenario) -> ExtraLoss | None:
    radio, model = scenario.radio, path_loss_model(scenario.radio)
    if radio.line_of_sight != "statistical" or (obstruction := model.obstruction) is None:
        return None

    def loss_db(rays: Rays) -> Array:
        link = radio, rays.distance_m, rays.altitude_m
        excess_db = np.maximum(obstruction.nlos_db(*link) - model.los_db(*link), 0)
        return (1 - obstruction.los_chance(rays.ground_m, rays.altitude_m)) * excess_db

    return ExtraLoss(loss_db)
