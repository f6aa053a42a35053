"""When a path makes its stops."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from skyslot.solver.model.checks import ROUNDING, TOLERANCE
from skyslot.solver.model.geometry import Indices
from skyslot.solver.plan import Array
from skyslot.solver.scenario.objects import Stop, Uav
from skyslot.solver.scenario.sections import Mission
from skyslot.solver.scenario.tables import Scenario


class Visit(NamedTuple):
    """A UAV's hold at one stop. Slots count from 0, and slot n is at the time nτ."""

    arrival: int
    departure: int  # the last slot of the hold
    distance_m: float  # the furthest that it is from the stop in those slots


@dataclass(frozen=True, eq=False)
class Itinerary:
    """One UAV's S stops, with their times in slots."""

    centres_m: Array  # [S, 2]
    radii_m: Array  # [S]
    holds: Indices  # [S] the legs from an arrival to its departure
    earliest: Indices  # [S] arrival
    latest: Indices  # [S] arrival

    @classmethod
    def of(cls, mission: Mission, uav: Uav) -> "Itinerary":
        stops = uav.stops
        windows = np.reshape([window_slots(stop, mission) for stop in stops], (-1, 2))
        opens, closes = np.minimum(windows, (mission.slots, mission.slots - 1)).astype(np.intp).T
        holds = np.array([hold_slots(stop, mission) for stop in stops], np.intp)
        centres_m = np.reshape([stop.position_m for stop in stops], (-1, 2))
        return cls(
            centres_m, np.array([stop.radius_m for stop in stops]), holds, opens, closes - holds
        )

    def __len__(self) -> int:
        return len(self.holds)

    def visits(self, path_m: Array) -> list[Visit]:
        """The earliest visits of a path [N, 2 or 3]; none if the slots cannot hold them all.

        For a path that misses a stop, they are those that would do with the radii grown least.
        """
        slots = np.arange(len(path_m))
        furthest_m = np.full((len(self), len(slots)), np.inf)  # in a hold from each slot on
        growth = np.zeros(len(slots))  # of the radii, to have made the stops so far by each slot
        for stop, hold in enumerate(self.holds):
            if hold >= len(slots):
                return []
            away_m = np.linalg.norm(path_m[:, :2] - self.centres_m[stop], axis=1)
            furthest_m[stop, : len(slots) - hold] = sliding_window_view(away_m, hold + 1).max(1)
            furthest_m[stop, (slots < self.earliest[stop]) | (slots > self.latest[stop])] = np.inf
            arriving = np.maximum(growth, furthest_m[stop] / self.radii_m[stop])
            growth = np.minimum.accumulate(np.roll(arriving, hold))
        if not np.isfinite(growth[-1]):
            return []
        near_enough = furthest_m / self.radii_m[:, None] <= max(growth[-1], 1 + TOLERANCE)
        found: list[Visit] = []
        for stop, hold in enumerate(self.holds.tolist()):
            free_from = found[-1].departure if found else 0
            arrival = free_from + int(near_enough[stop, free_from:].argmax())
            found.append(Visit(arrival, arrival + hold, float(furthest_m[stop, arrival])))
        return found

    def within(self, path_m: Array, first: int, last: int) -> "Itinerary":
        """That of a run of a path's slots, while the rest of the path stays as it is."""
        if not (visits := self.visits(path_m)):
            return self
        arrivals, departures, _ = np.array(visits, np.intp).T
        kept = (departures >= first) & (arrivals < last)
        begins = np.maximum(arrivals, first)
        holds = np.minimum(departures, last - 1) - begins
        is_cut = holds < self.holds
        earliest = np.where(is_cut, begins, np.maximum(self.earliest, first)) - first
        latest = np.where(is_cut, begins, np.minimum(self.latest, last - 1 - holds)) - first
        return Itinerary(self.centres_m, self.radii_m, holds, earliest, latest).taken(kept)

    def taken(self, index: Any) -> "Itinerary":
        return Itinerary(*(values[index] for values in vars(self).values()))


def hold_slots(stop: Stop, mission: Mission) -> int:
    return math.ceil(stop.hold_s / mission.slot_s - ROUNDING)


def window_slots(stop: Stop, mission: Mission) -> tuple[float, float]:
    """The first slot of its time window and the last, which may lie beyond the mission."""
    if stop.window_s is None:
        return 0, math.inf
    opens_s, closes_s = stop.window_s
    opens = math.ceil((opens_s - ROUNDING) / mission.slot_s)
    return max(opens, 0), math.floor((closes_s + ROUNDING) / mission.slot_s)


def visits(scenario: Scenario, positions_m: Array) -> list[list[Visit]]:
    """Each UAV's visits to its stops, along paths [N, K, 2 or 3]."""
    return [
        Itinerary.of(scenario.mission, uav).visits(positions_m[:, k]) if uav.stops else []
        for k, uav in enumerate(scenario.uavs)
    ]
