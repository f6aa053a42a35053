"""Kriging, or Gaussian process regression, of the loss that a model leaves unexplained.

Points are in metres from the BS's antenna. Two losses are alike if their points are near each
other, as with shadowing, and more so if they lie in one direction, as with an antenna's pattern.
"""

from itertools import product, repeat, starmap
from math import ceil, dist, isqrt
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from skyslot.solver.model.geometry import Indices
from skyslot.solver.plan import Array
from skyslot.solver.scenario.loss_map import LossMap, grid_nodes

_GROWTH = 1.2  # of a cube or a step, while there are too many
_GROUND_NODES_PER_CUBE = 3
_LEVELS = 14  # among the data
_STEPS_IN_RANGE = 4  # between the nodes beyond the data
_SAMPLED_SHARE = 0.4  # of the most cubes, since the search for a covariance is slow
_LEAST_ACROSS_M = 50.0  # for a log of one hover
_RANGE_SHARES = (1, 1 / 2, 1 / 4, 1 / 8, 1 / 16)  # of the distance across the data
_DIRECTIONAL_SHARES = (0, 0.5)
_NOISE_RATIOS = (0.01, 0.05, 0.25, 1.25, 6.25)
_SCALES = (1, 0.25)  # as shares of the range; shadows come in more than one size
_ANGLE_RAD = 0.3  # over which the directional part falls by a factor of e


class Covariance(NamedTuple):
    """It is exactly 0 beyond its range, so there the estimate is the mean."""

    range_m: float
    directional_share: float
    noise_ratio: float  # the variance of the noise, over that of the loss

    def between(self, first_m: Array, second_m: Array) -> Array:
        """[A, B], for points [A, 3] and [B, 3]. Askey's (1 − r)⁴ is close to an exponential."""
        apart = cdist(first_m, second_m) / self.range_m
        nearness = sum(np.square(np.maximum(1 - apart / scale, 0) ** 2) for scale in _SCALES)
        alignment = np.exp(-cdist(_directions(first_m), _directions(second_m)) / _ANGLE_RAD)
        return nearness / len(_SCALES) * (1 - self.directional_share * (1 - alignment))

    def among(self, points_m: Array) -> Array:
        """That of measurements at these points, with their noise."""
        return self.between(points_m, points_m) + self.noise_ratio * np.eye(len(points_m))


def krige(points_m: Array, loss_db: Array, stretches: Indices, most_cubes: int) -> list[LossMap]:
    """A map without each stretch in turn, and last one from all. Each has its mean at its edges."""
    cubes = _cubes(points_m, stretches, most_cubes)
    counts = np.bincount(cubes)
    centres_m = np.column_stack([np.bincount(cubes, axis) / counts for axis in points_m.T])
    cube_db = np.bincount(cubes, loss_db) / counts
    cube_stretches = np.bincount(cubes, stretches) / counts
    sample = np.random.default_rng(0).permutation(len(counts))[: int(_SAMPLED_SHARE * most_cubes)]
    covariance = _best_covariance(centres_m[sample], cube_db[sample], cube_stretches[sample])
    selections = [cube_stretches != left_out for left_out in range(stretches.max() + 2)]
    means_db = np.array([cube_db[kept].mean() for kept in selections])
    matrix = covariance.among(centres_m)
    weights = np.zeros((len(selections), len(counts)))
    for row, kept, mean_db in zip(weights, selections, means_db, strict=True):
        row[kept] = np.linalg.solve(matrix[np.ix_(kept, kept)], cube_db[kept] - mean_db)
    side = isqrt(_GROUND_NODES_PER_CUBE * most_cubes)
    x, y, z = map(_axis, centres_m.T, (side, side, _LEVELS), repeat(covariance.range_m))
    lines_m = grid_nodes(x, y, z).reshape(-1, len(x), 3)
    varying_db = np.hstack([weights @ covariance.between(centres_m, line) for line in lines_m])
    grids_db = (means_db[:, None] + varying_db).reshape(-1, len(z), len(y), len(x))
    return [LossMap(x, y, z, grid_db) for grid_db in grids_db]


def _cubes(points_m: Array, stretches: Indices, most: int) -> Indices:
    """Each point's cube, within its stretch. The cubes grow from 1 m until they are few enough."""
    size_m = 1.0
    while True:
        places = np.vstack([((points_m - points_m.min(0)) // size_m).astype(int).T, stretches])
        keys = np.ravel_multi_index(tuple(places), places.max(1) + 1)
        occupied, cubes = np.unique(keys, return_inverse=True)
        if len(occupied) <= most:
            return cubes
        size_m *= _GROWTH


def _best_covariance(points_m: Array, loss_db: Array, stretches: Array) -> Covariance:
    """The one that best predicts each stretch from the others, which has a closed form."""
    corners_m = np.percentile(points_m, (1, 99), axis=0)  # a stray position does not count
    across_m = max(dist(*corners_m), _LEAST_ACROSS_M)
    in_one_stretch = stretches[:, None] == stretches

    def squared_error(covariance: Covariance) -> float:
        inverse = np.linalg.inv(covariance.among(points_m))
        errors_db = np.linalg.solve(inverse * in_one_stretch, inverse @ (loss_db - loss_db.mean()))
        return float(errors_db @ errors_db)

    choices = product(across_m * np.array(_RANGE_SHARES), _DIRECTIONAL_SHARES, _NOISE_RATIOS)
    return min(starmap(Covariance, choices), key=squared_error)


def _axis(coordinates_m: Array, most: int, range_m: float) -> Array:
    """Close nodes among the data, and wider ones until out of range, where a map stays constant."""

    def around(step_m: float, steps: int) -> Array:
        below = np.unique(coordinates_m // step_m)
        return step_m * np.unique(below[:, None] + np.arange(-steps, steps + 2))

    step_m = 1.0
    while len(around(step_m, 2)) > most:
        step_m *= _GROWTH
    wide_m = around(step_m * ceil(range_m / _STEPS_IN_RANGE / step_m), _STEPS_IN_RANGE)
    return np.unique(np.append(around(step_m, 2), wide_m).round(1))


def _directions(points_m: Array) -> Array:
    return points_m / np.linalg.norm(points_m, axis=1, keepdims=True).clip(min=1)
