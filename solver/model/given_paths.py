"""Paths that were planned elsewhere, from an array in any of the usual layouts."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from skyslot.solver.errors import InputError
from skyslot.solver.plan import Array, at_altitude, end_points
from skyslot.solver.scenario.tables import Scenario

_FURTHEST_M = 1e9  # beyond any scenario, and still safe to square


def as_points(scenario: Scenario, paths: ArrayLike, slots: int = 0) -> Array:
    """Points [N, K, 3]. Where the shape leaves the order of the axes open, the ends decide it.

    N is the mission's, unless `slots` is given.
    """
    slots = slots or scenario.mission.slots
    try:
        array = np.asarray(paths)
        if np.iscomplexobj(array):  # x + iy
            array = np.stack([array.real, array.imag], axis=-1)
        array = array.astype(float)
    except (TypeError, ValueError):
        raise InputError("The paths must be an array of numbers, all of one length.") from None
    if not (readings := list(layouts(scenario, array, slots))):
        uavs = len(scenario.uavs)
        raise InputError(
            f"The paths have the shape {array.shape}, but the scenario needs ({slots}, {uavs}, 2): "
            "mission.slots points for each UAV, its start and end among them. "
            "A third coordinate is the altitude. Any other number of points needs their times, "
            "named t, or a table with headings."
        )
    ends = end_points(scenario)
    points = min(readings, key=lambda each: np.nansum(np.abs(each[[0, -1]] - ends)[..., :2]))
    for slot, uav, axis in np.argwhere(~(np.abs(points) < _FURTHEST_M))[:1]:
        raise InputError(
            f"{scenario.uavs[uav].name}, at slot {slot + 1}: {('x', 'y', 'the altitude')[axis]} "
            f"is {points[slot, uav, axis]:g}, which is no position in metres."
        )
    return np.ascontiguousarray(points)


def layouts(scenario: Scenario, array: Array, slots: int) -> Iterator[Array]:
    """Each way to read an array as points [N, K, 3], with [slot, UAV, coordinate] the first.

    The three axes may come in any order, and two of them may be joined into one. A matrix may
    also have the columns slot, UAV, x, y and perhaps altitude.
    """
    uavs = len(scenario.uavs)
    shape = array.squeeze().shape
    if shape in ((slots * uavs, 4), (slots * uavs, 5)):
        rows = array.squeeze()
        table = rows[np.lexsort((rows[:, 1], rows[:, 0]))].reshape(slots, uavs, -1)
        if (table[..., 0] == table[:, :1, 0]).all() and (table[..., 1] == table[:1, :, 1]).all():
            yield from layouts(scenario, table[..., 2:], slots)
    for width, order in itertools.product((2, 3), itertools.permutations(range(3))):
        a, b, c = sizes = [(slots, uavs, width)[axis] for axis in order]
        if shape in ((a, b, c), (a * b, c), (a, b * c)):
            points = array.reshape(sizes).transpose(np.argsort(order))
            yield points if width == 3 else at_altitude(scenario, points)
