"""The loss maps of the BSs that have one."""

import itertools

import numpy as np

from skyslot.solver.model.channel.extra_loss import ExtraLoss
from skyslot.solver.model.geometry import Rays
from skyslot.solver.plan import Array
from skyslot.solver.scenario.loss_map import LossMap
from skyslot.solver.scenario.tables import Scenario


def mapped_loss_db(loss_map: LossMap, points_m: Array) -> Array:
    """At points [..., 3]. Written out, since importing SciPy's would slow every start."""
    sides = []
    for axis, nodes in enumerate((loss_map.x_m, loss_map.y_m, loss_map.z_m)):
        place = np.interp(points_m[..., axis], nodes, np.arange(len(nodes)))
        below = place.astype(int)
        share = place % 1
        sides.append([(below, 1 - share), (np.minimum(below + 1, len(nodes) - 1), share)])
    total = np.zeros(points_m.shape[:-1])
    for (x, x_share), (y, y_share), (z, z_share) in itertools.product(*sides):
        total += x_share * y_share * z_share * loss_map.loss_db[z, y, x]
    return total


def extra_loss(scenario: Scenario) -> ExtraLoss | None:
    stations = enumerate(scenario.base_stations)
    if not (maps := {m: station.loss_map for m, station in stations if station.loss_map}):
        return None

    def loss_db(rays: Rays) -> Array:
        losses = np.zeros_like(rays.distance_m)
        for column, station in enumerate(rays.stations.tolist()):
            if station in maps:
                losses[:, column] = mapped_loss_db(maps[station], rays.targets_m)
        return losses

    return ExtraLoss(loss_db, least_db=min(0.0, *(each.loss_db.min() for each in maps.values())))
