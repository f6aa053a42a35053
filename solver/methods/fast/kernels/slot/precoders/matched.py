"""The matched filter: each beam points at its UAV."""

from skyslot.solver.methods.fast.kernels.slot.array_factor import (
    PlanarArray,
    axis_gain,
    difference,
    phase_of,
)
from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.kernels.slot.precoders import Precoder
from skyslot.solver.methods.fast.native.records import (
    Floats3,
    kernel,
    stage,
)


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
    def backpropagate(self, links: SlotLinks, gain: Floats3, d_gain: Floats3) -> None:
        stations, uavs = links.data_gain.shape
        for m in range(stations):
            for i in range(uavs):
                for k in range(uavs):
                    links.d_log_data[m, k] += d_gain[m, i, k] * gain[m, i, k]
                    if k != i and d_gain[m, i, k] != 0:
                        slopes = _leak(self.array, links, m, k, i)[1]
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


def build(array: PlanarArray, stations: int, uavs: int) -> Precoder:
    return MatchedFilter(array=array)
