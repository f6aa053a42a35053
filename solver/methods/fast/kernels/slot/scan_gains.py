"""The third stage of the scan: the gain of each beam out to each UAV, and of its echo back."""

import numpy as np

from skyslot.solver.methods.fast.kernels.slot.array_factor import (
    Phase,
    Phases,
    PlanarArray,
    axis_gain,
    difference,
    phase_of,
)
from skyslot.solver.methods.fast.kernels.slot.geometry import SlotLinks
from skyslot.solver.methods.fast.kernels.vectors import add_product, fill
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Record,
    kernel,
    stage,
)
from skyslot.solver.plan import Array


class ScanGains(Record):
    """The gain of an echo's return is `inbound` × `receive_pattern`."""

    array: PlanarArray
    beams: Phases  # of all BSs
    echo_gain: float  # with both legs 1 m long, at the mean sensing power
    scan_combiner: bool  # a BS listens through the beam that it sends; or else with its full gain
    outbound: Floats3  # [M, K, B]
    first_slope: Floats3  # [M, K, B] of `outbound`, in the first direction cosine
    second_slope: Floats3  # [M, K, B]
    inbound: Floats2  # [M, K]
    receive_pattern: Floats3  # [M, K, B] `outbound` itself with the scan combiner, or else ones
    own: Floats2  # [M, B] the round trip of a BS's own beam, over all UAVs
    second_axis: Floats1  # [B] the array's gain along its second axis

    @classmethod
    def of(
        cls,
        array: PlanarArray,
        beams: Array,
        stations: int,
        uavs: int,
        echo_gain: float,
        combiner: str,
    ) -> "ScanGains":
        """`beams` [all BSs, B, 2] are the scan's direction cosines."""
        count = beams.shape[1]
        outbound, first_slope, second_slope = np.zeros((3, stations, uavs, count))
        return cls(
            array=array,
            beams=Phases.of(array, beams),
            echo_gain=echo_gain,
            scan_combiner=combiner == "scan",
            outbound=outbound,
            first_slope=first_slope,
            second_slope=second_slope,
            inbound=np.zeros((stations, uavs)),
            own=np.zeros((stations, count)),
            receive_pattern=outbound if combiner == "scan" else np.ones_like(outbound),
            second_axis=np.zeros(count),
        )

    @stage
    def evaluate(self, links: SlotLinks) -> None:
        stations, uavs, beams = self.outbound.shape
        array = self.array
        second = self.second_axis
        for m in range(stations):
            fill(self.own[m], 0.0)
            for k in range(uavs):
                gain = self.outbound[m, k]
                first_slope, second_slope = self.first_slope[m, k], self.second_slope[m, k]
                for axis in range(2):
                    target = phase_of(links.phases, m, axis, k)
                    gains, slopes = (second, second_slope) if axis else (gain, first_slope)
                    _along_axis(self, links.stations[m], axis, target, gains, slopes)
                scale = links.leg_gain[m, k] / array.elements
                turn = scale * array.phase
                for b in range(beams):
                    second_slope[b] *= turn * gain[b]
                for b in range(beams):
                    first_slope[b] *= turn * second[b]
                    gain[b] *= scale * second[b]
                listening = 1.0 if self.scan_combiner else array.elements * links.leg_gain[m, k]
                self.inbound[m, k] = self.echo_gain * listening
                add_product(self.inbound[m, k], self.receive_pattern[m, k], gain, self.own[m])


@kernel
def _along_axis(
    gains: ScanGains, station: int, axis: int, target: Phase, gain: Floats1, slope: Floats1
) -> None:
    beams = gains.beams
    side = gains.array.sides[axis]
    smoothing = gains.array.smoothing
    sin, cos = beams.sin[station, axis], beams.cos[station, axis]
    sin_n, cos_n = beams.sin_n[station, axis], beams.cos_n[station, axis]
    for b in range(len(gain)):
        offset = difference(target, Phase(sin[b], cos[b], sin_n[b], cos_n[b]))
        gain[b], slope[b] = axis_gain(offset, side, smoothing)
