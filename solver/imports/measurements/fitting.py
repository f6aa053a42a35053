"""One BS's loss map from measurements, and its error on stretches of flight that were left out."""

from dataclasses import dataclass

import numpy as np

from skyslot.solver.imports.channels import modelled_db
from skyslot.solver.imports.measurements.kriging import krige
from skyslot.solver.model.channel.extra_loss.loss_map import mapped_loss_db
from skyslot.solver.model.network import Network
from skyslot.solver.plan import Array
from skyslot.solver.scenario.loss_map import LossMap, checked_axes, grid_nodes
from skyslot.solver.scenario.tables import Scenario

_STRETCHES = 10
_MOST_POINTS_KEPT = 2000  # for show
_NO_LOSS = LossMap.from_arrays(0, 0, 0, 0, file="")


@dataclass(frozen=True)
class Fit:
    """The errors are RMS values over all the points, each predicted without its own stretch."""

    name: str  # of the BS
    loss_map: LossMap
    count: int
    offset_db: float  # positive if the real loss is greater than the scenario's
    before_db: float
    after_db: float


def fit(scenario: Scenario, index: int, points_m: Array, loss_db: Array, most_cubes: int) -> Fit:
    """From the whole loss [P] at points [P, 3] as flown. Raises ValueError as `LossMap` does."""
    station = scenario.base_stations[index]
    network = Network.of(scenario)
    # A reference signal is sent over the whole cell, so the element's gain counts but no array's.
    residual_db = loss_db - modelled_db(scenario, index, points_m, ["path", *network.extra_losses])
    antenna_m = network.antennas_m[index]
    stretches = np.arange(len(points_m)) * _STRETCHES // len(points_m)
    *partial_maps, correction = krige(points_m - antenna_m, residual_db, stretches, most_cubes)
    errors_db = residual_db.copy()
    for stretch, partial_map in enumerate(partial_maps):
        left_out = stretches == stretch
        errors_db[left_out] -= mapped_loss_db(partial_map, points_m[left_out] - antenna_m)
    # The sum of two maps is exact on the nodes of both.
    old = station.loss_map or _NO_LOSS
    axes = map(np.add, (correction.x_m, correction.y_m, correction.z_m), antenna_m)
    x, y, z = checked_axes(*map(np.union1d, axes, (old.x_m, old.y_m, old.z_m)))
    nodes_m = grid_nodes(x, y, z)
    grid_db = mapped_loss_db(old, nodes_m) + mapped_loss_db(correction, nodes_m - antenna_m)
    points = np.column_stack([points_m, mapped_loss_db(old, points_m) + residual_db])
    if old.fitted_points is not None:
        points = np.vstack([old.fitted_points, points])
    shown = points[:: 1 + len(points) // _MOST_POINTS_KEPT].round(2)
    return Fit(
        name=station.name,
        loss_map=LossMap(x, y, z, grid_db.round(2), fitted_points=shown),
        count=len(points_m),
        offset_db=float(correction.loss_db[0, 0, 0]),
        before_db=float(np.sqrt(np.mean(residual_db**2))),
        after_db=float(np.sqrt(np.mean(errors_db**2))),
    )
