"""The clearance of high antennas: a plane keeps each leg from each antenna near it."""

import numpy as np

from skyslot.solver.methods.fast.kernels.path.limits import PathLimit, PlaceLimit, Scales
from skyslot.solver.methods.fast.kernels.path.limits.separation import keep_apart
from skyslot.solver.methods.fast.kernels.path.rows import Rows, Stencil
from skyslot.solver.methods.fast.kernels.vectors import Vector
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Ints1,
    kernel,
    stage,
)
from skyslot.solver.model.airspace import antenna_gaps_m
from skyslot.solver.scenario.tables import Scenario


class AntennaLimit(PlaceLimit):
    """P pairs of a UAV and an antenna."""

    uavs: Ints1  # [P]
    antennas: Floats2  # [P, 3]
    gaps: Floats1  # [P] the least distance; over the ground if the UAV flies level
    with_altitude: Floats1  # [K] 1 where the altitude is free, or 0
    margin: float
    near: float

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation = 0.0
        for pair in range(len(self.gaps)):
            k = self.uavs[pair]
            for n in range(slots - self.legs):
                after = n + self.legs
                ends = _apart(self, path, n, pair), _apart(self, path, after, pair)
                stencils = (
                    Stencil((n * uavs + k, 0, 0), (1.0, 0.0, 0.0)),
                    Stencil((after * uavs + k, 0, 0), (1.0, 0.0, 0.0)),
                )
                violation += keep_apart(
                    rows, stencils, ends, self.gaps[pair], self.margin, self.near
                )
        return violation


@kernel
def _apart(limit: AntennaLimit, path: Floats3, n: int, pair: int) -> Vector:
    k = limit.uavs[pair]
    return (
        path[n, k, 0] - limit.antennas[pair, 0],
        path[n, k, 1] - limit.antennas[pair, 1],
        limit.with_altitude[k] * (path[n, k, 2] - limit.antennas[pair, 2]),
    )


def build(scenario: Scenario, scales: Scales) -> PathLimit | None:
    if not scenario.has_high_antennas:
        return None
    each = [antenna_gaps_m(scenario, uav) for uav in scenario.uavs]
    if not any(each):
        return None
    return AntennaLimit(
        uavs=np.repeat(np.arange(len(each)), [len(gaps) for gaps in each]),
        antennas=np.array([antenna for gaps in each for antenna in gaps]),
        gaps=np.array([gap for gaps in each for gap in gaps.values()]),
        with_altitude=np.array([np.less(*uav.altitudes_m) for uav in scenario.uavs], float),
        margin=scales.margin,
        near=scales.near,
    )
