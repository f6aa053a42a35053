"""Free altitude: its range, and the top rate of climb and descent."""

from skyslot.solver.methods.fast.kernels.path.limits import ROUNDING, PathLimit, PlaceLimit, Scales
from skyslot.solver.methods.fast.kernels.path.rows import Rows, Stencil, keep_beyond
from skyslot.solver.methods.fast.native.records import Floats1, Floats3, stage
from skyslot.solver.plan import altitude_ranges_m
from skyslot.solver.scenario.tables import Scenario

_UP = (0.0, 0.0, 1.0)
_DOWN = (0.0, 0.0, -1.0)


class AltitudeLimit(PlaceLimit):
    lowest: Floats1  # [K]
    highest: Floats1  # [K]
    largest_climb: float  # over one leg
    margin: float

    @stage
    def write(self, path: Floats3, rows: Rows) -> float:
        slots, uavs, _ = path.shape
        violation = 0.0
        climb_margin = min(self.margin, 0.5 * self.largest_climb)
        for k in range(uavs):
            lowest, highest = self.lowest[k], self.highest[k]
            margin = min(self.margin, 0.25 * (highest - lowest))
            if lowest < highest:
                for n in range(slots):
                    here = n * uavs + k
                    altitude = path[n, k, 2]
                    alone = Stencil((here, 0, 0), (1.0, 0.0, 0.0))
                    keep_beyond(rows, alone, _UP, lowest + margin - altitude)
                    keep_beyond(rows, alone, _DOWN, altitude + margin - highest)
                    violation += max(lowest - altitude, altitude - highest, 0.0)
                    if n > 0 and self.legs:
                        leg = Stencil((here, here - uavs, 0), (1.0, -1.0, 0.0))
                        climb = altitude - path[n - 1, k, 2]
                        most = self.largest_climb - climb_margin
                        keep_beyond(rows, leg, _UP, -most - climb)
                        keep_beyond(rows, leg, _DOWN, climb - most)
                        violation += max(abs(climb) - self.largest_climb * (1 + ROUNDING), 0.0)
        return violation


def build(scenario: Scenario, scales: Scales) -> PathLimit | None:
    if not scenario.free_altitude:
        return None
    lowest, highest = altitude_ranges_m(scenario).copy()
    climb = scenario.mission.max_climb_mps * scenario.mission.slot_s
    return AltitudeLimit(lowest=lowest, highest=highest, largest_climb=climb, margin=scales.margin)
