"""The stops: a circle for each slot of a hold, at the time when the path comes nearest to it."""

import math

import numpy as np

from skyslot.solver.methods.fast.kernels.path.limits import ROUNDING, PathLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import Rows, Stencil, keep_within
from skyslot.solver.methods.fast.native.records import (
    Floats1,
    Floats2,
    Floats3,
    Ints1,
    kernel,
    stage,
)
from skyslot.solver.model.stops import Itinerary
from skyslot.solver.model.timetable import itineraries
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario


class StopsLimit(PathLimit):
    """All the UAVs' itineraries, one after another."""

    first_stop: Ints1  # [K + 1] where each UAV's begin
    centres_m: Floats2
    radii_m: Floats1
    holds: Ints1
    earliest: Ints1
    latest: Ints1
    margin: float

    @classmethod
    def of(cls, each: list[Itinerary], margin: float) -> "StopsLimit":
        joined = {name: np.concatenate([vars(one)[name] for one in each]) for name in vars(each[0])}
        return cls(first_stop=np.cumsum([0, *map(len, each)]), margin=margin, **joined)

    def within(self, path: Array, first: int, last: int) -> PathLimit:
        whole = Itinerary(self.centres_m, self.radii_m, self.holds, self.earliest, self.latest)
        own = map(whole.taken, map(slice, self.first_stop, self.first_stop[1:]))
        parts = [each.within(path[:, k], first, last) for k, each in enumerate(own)]
        return StopsLimit.of(parts, self.margin)

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation = 0.0
        for k in range(uavs):
            departure = 0
            for stop in range(self.first_stop[k], self.first_stop[k + 1]):
                hold = self.holds[stop]
                arrival = 0
                least = math.inf
                last = min(self.latest[stop], slots - 1 - hold)
                for n in range(max(departure, self.earliest[stop]), last + 1):
                    miss = _miss(self, path, k, stop, n)
                    if miss < least:
                        arrival = n
                        least = miss
                    if miss == 0:
                        break
                violation += least
                if least < math.inf:
                    departure = arrival + hold
                    _keep_at(self, path, rows, k, stop, arrival)
        return violation


@kernel
def _miss(limit: StopsLimit, path: Floats3, k: int, stop: int, arrival: int) -> float:
    """The metres by which UAV k is outside a stop's circle, over a hold from this slot on."""
    total = 0.0
    for n in range(arrival, arrival + limit.holds[stop] + 1):
        x, y = path[n, k, 0] - limit.centres_m[stop, 0], path[n, k, 1] - limit.centres_m[stop, 1]
        total += max(math.sqrt(x * x + y * y) - limit.radii_m[stop] * (1 + ROUNDING), 0.0)
    return total


@kernel
def _keep_at(limit: StopsLimit, path: Floats3, rows: Rows, k: int, stop: int, arrival: int) -> None:
    radius = max(limit.radii_m[stop] - limit.margin, 0.5 * limit.radii_m[stop])
    for n in range(arrival, arrival + limit.holds[stop] + 1):
        x, y = path[n, k, 0] - limit.centres_m[stop, 0], path[n, k, 1] - limit.centres_m[stop, 1]
        alone = Stencil((n * path.shape[1] + k, 0, 0), (1.0, 0.0, 0.0))
        keep_within(rows, alone, (x, y, 0.0), radius, 0.0)


def build(scenario: Scenario, scales: Scales) -> PathLimit | None:
    if not any(uav.stops for uav in scenario.uavs):
        return None
    return StopsLimit.of(itineraries(scenario), scales.margin)
