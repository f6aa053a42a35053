"""The matched filter: each beam points at its UAV."""

from skyslot.solver.methods.fast.kernels.slot.array_factor import (
    PlanarArray,
    axis_gain,
    difference,
    phase_of,
)
from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.kernels.slot.precoders import Precoder
from skyslot.solver.methods.fast.native.records import Floats2, Floats3, kernel, stage
from skyslot.solver.support.floors import SMALL


class MatchedFilter(Precoder):
    array: PlanarArray

    @stage
    def evaluate(self, links: SlotLinks, gain: Floats3) -> None:
        stations, uavs = links.data_gain.shape
        for m in range(stations):
            for k in range(uavs):
                gain[m, k, k] = links.data_gain[m, k] * self.array.elements
                for i in range(k):
                    leak = _leak(self.array, links, m, k, i)[0]
                    gain[m, i, k] = links.data_gain[m, k] * leak
                    gain[m, k, i] = links.data_gain[m, i] * leak

    @stage
    def backpropagate(
        self, links: SlotLinks, gain: Floats3, d_gain: Floats3, curvature: Floats2
    ) -> None:
        stations, uavs = links.data_gain.shape
        for m in range(stations):
            for i in range(uavs):
                for k in range(uavs):
                    links.d_log_data[m, k] += d_gain[m, i, k] * gain[m, i, k]
                    if k != i and d_gain[m, i, k] != 0:
                        leak, slopes = _leak(self.array, links, m, k, i)
                        # The leak is the square of an amplitude that is nearly linear at a null.
                        weight = -d_gain[m, i, k] * links.data_gain[m, k] / (2.0 * leak + SMALL)
                        _add_outer_product(links, m, (k, i), slopes, weight, curvature)
                        for axis in range(2):
                            change = d_gain[m, i, k] * links.data_gain[m, k] * slopes[axis]
                            links.d_cosines[m, k, axis] += change
                            links.d_cosines[m, i, axis] -= change  # the beam turns with its UAV


@kernel
def _leak(
    array: PlanarArray, links: SlotLinks, m: int, k: int, i: int
) -> tuple[float, tuple[float, float]]:
    """|aᴴw|² at UAV k of the beam to UAV i, and its slopes in UAV k's two cosines."""
    phases = links.phases
    offset = difference(phase_of(phases, m, 0, k), phase_of(phases, m, 0, i))
    first, first_slope = axis_gain(offset, array.sides[0], array.smoothing)
    offset = difference(phase_of(phases, m, 1, k), phase_of(phases, m, 1, i))
    second, second_slope = axis_gain(offset, array.sides[1], array.smoothing)
    turn = array.phase / array.elements
    return first * second / array.elements, (
        turn * first_slope * second,
        turn * first * second_slope,
    )


@kernel
def _add_outer_product(
    links: SlotLinks,
    m: int,
    pair: tuple[int, int],
    slopes: tuple[float, float],
    weight: float,
    curvature: Floats2,
) -> None:
    """Of the gradient of a function of the first UAV's cosines less the second's."""
    dimensions = len(curvature) // links.distance.shape[1]
    cosines = links.cosine_gradient[m]
    for k in pair:
        for j in pair:
            for row in range(dimensions):
                left = slopes[0] * cosines[k, 0, row] + slopes[1] * cosines[k, 1, row]
                left *= weight if j == k else -weight
                for column in range(dimensions):
                    right = slopes[0] * cosines[j, 0, column] + slopes[1] * cosines[j, 1, column]
                    curvature[dimensions * k + row, dimensions * j + column] += left * right


def build(array: PlanarArray, stations: int, uavs: int) -> Precoder:
    return MatchedFilter(array=array)
