"""The first stage: from the UAVs' points to each link's length and direction."""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.slot.array_factor import Phases, PlanarArray, set_phase
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Floats4,
    Ints1,
    Record,
    stage,
)
from skyslot.solver.support.floors import LEAST_RANGE_M


class SlotLinks(Record):
    """What the stages know of the links from M BSs to K UAVs in the present slot."""

    stations: Ints1  # [M] each BS's number in the scenario
    distance: Floats2  # [M, K]
    direction: Floats3  # [M, K, 3] unit vector: east, north, up
    cosines: Floats3  # [M, K, 2] Φ and Ω of (2)
    cosine_gradient: Floats4  # [M, K, 2, 3] in the UAV's point: (e − (e·u)·u) / d, (45) to (47)
    phases: Phases
    data_gain: Floats2  # [M, K] SNR at full power, before the array's gain
    leg_gain: Floats2  # [M, K] of one leg of an echo
    log_data_gradient: Floats3  # [M, K, 3] of ln data_gain in the UAV's point
    log_leg_gradient: Floats3  # [M, K, 3]
    d_cosines: Floats3  # [M, K, 2]
    d_log_data: Floats2  # [M, K]
    d_log_leg: Floats2  # [M, K]

    @classmethod
    def blank(cls, array: PlanarArray, stations: int, uavs: int) -> "SlotLinks":
        size = stations, uavs
        return cls(
            stations=np.arange(stations, dtype=np.int64),
            distance=np.zeros(size),
            direction=np.zeros((*size, 3)),
            cosines=np.zeros((*size, 2)),
            cosine_gradient=np.zeros((*size, 2, 3)),
            phases=Phases.of(array, np.zeros((*size, 2))),
            data_gain=np.zeros(size),
            leg_gain=np.zeros(size),
            log_data_gradient=np.zeros((*size, 3)),
            log_leg_gradient=np.zeros((*size, 3)),
            d_cosines=np.zeros((*size, 2)),
            d_log_data=np.zeros(size),
            d_log_leg=np.zeros(size),
        )


class Geometry(Record):
    antennas: Floats2  # [all BSs, 3]
    frames: Floats3  # [all BSs, 3, 3] rows: each array's two axes, and its boresight
    array: PlanarArray

    @stage
    def locate(self, stations: Floats1, points: Floats2, links: SlotLinks) -> None:
        """Fill in the distances, directions, cosines and phases for points [K, 3]."""
        for m in range(len(stations)):
            station = links.stations[m] = int(stations[m])
            antenna = self.antennas[station]
            frame = self.frames[station]
            for k in range(len(points)):
                x, y = points[k, 0] - antenna[0], points[k, 1] - antenna[1]
                z = points[k, 2] - antenna[2]
                distance = max(math.sqrt(x * x + y * y + z * z), LEAST_RANGE_M)
                links.distance[m, k] = distance
                x, y, z = x / distance, y / distance, z / distance
                direction = links.direction[m, k]
                direction[0] = x
                direction[1] = y
                direction[2] = z
                for axis in range(2):
                    cosine = frame[axis, 0] * x + frame[axis, 1] * y + frame[axis, 2] * z
                    links.cosines[m, k, axis] = cosine
                    for i in range(3):
                        across = frame[axis, i] - cosine * direction[i]
                        links.cosine_gradient[m, k, axis, i] = across / distance
                    phase = self.array.phase * cosine
                    side = self.array.sides[axis]
                    set_phase(links.phases, m, axis, k, phase, side)

    @stage
    def backpropagate(self, links: SlotLinks, gradient: Floats2) -> None:
        """Turn the links' `d_` fields into a gradient [K, 3] in the points, and clear them."""
        for k in range(len(gradient)):
            gradient[k, 0] = gradient[k, 1] = gradient[k, 2] = 0.0
            for m in range(len(links.stations)):
                d_cosines = links.d_cosines[m, k]
                for axis in range(3):
                    gradient[k, axis] += (
                        d_cosines[0] * links.cosine_gradient[m, k, 0, axis]
                        + d_cosines[1] * links.cosine_gradient[m, k, 1, axis]
                        + links.d_log_data[m, k] * links.log_data_gradient[m, k, axis]
                        + links.d_log_leg[m, k] * links.log_leg_gradient[m, k, axis]
                    )
                d_cosines[0] = d_cosines[1] = links.d_log_data[m, k] = links.d_log_leg[m, k] = 0.0
