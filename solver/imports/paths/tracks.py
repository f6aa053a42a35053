"""Logs and routes, which have points of their own, as a point for each slot."""

import logging
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyslot.solver.errors import InputError
from skyslot.solver.files.names import file_stems, spreadsheet_text
from skyslot.solver.geo.projection import Projection
from skyslot.solver.imports.source import as_name, counted, shown
from skyslot.solver.model.given_paths import as_points
from skyslot.solver.model.mending import mended
from skyslot.solver.plan import Array, altitude_ranges_m, end_points
from skyslot.solver.scenario.tables import Scenario

_REACH_M = 10.0  # covers a receiver's error, a click on a map, and rounding a route's corner
_SAME_PLACE_M = 0.001
_ON_TIME_M = 0.05  # a track that is this near to both end points, a mission apart, keeps its clock

_log = logging.getLogger("skyslot")


@dataclass(frozen=True, eq=False)
class Track:
    """One UAV's points [n, 3], with NaN for an unknown altitude. A route has no times."""

    name: str
    points_m: Array
    times_s: Array | None = None


def in_metres(places: ArrayLike, scenario: Scenario) -> Array:
    """Points [n, 3], from rows of latitude, longitude and altitude."""
    if scenario.geo.origin_deg is None:
        raise InputError(
            "It is in latitude and longitude, so the scenario needs a place on the Earth. "
            "Set geo.origin_deg = [latitude, longitude].",
            "geo.origin_deg",
        )
    rows = np.array(places, float).reshape(-1, 3)
    return np.column_stack([Projection(scenario.geo.origin_deg).to_metres(rows[:, :2]), rows[:, 2]])


def above_ground(altitudes_m: Array, scenario: Scenario) -> Array:
    """For altitudes that may count from the ground or from the sea.

    If every one is too high for any UAV, they are taken to count from the sea, and become NaN.
    """
    known_m = altitudes_m[np.isfinite(altitudes_m)]
    highest_m = altitude_ranges_m(scenario).max()
    if not known_m.size or known_m.min() <= highest_m + _REACH_M:
        return altitudes_m
    _log.warning(
        "The altitudes are all above %g m, the highest that any UAV flies. "
        "They were taken to count from the sea, and were left out.",
        highest_m,
    )
    return np.full_like(altitudes_m, np.nan)


def resampled(tracks: list[Track], scenario: Scenario) -> Array:
    """Points [N, K, 3]. What was done to the tracks is logged as warnings."""
    by_uav = dict(zip(uav_indices([each.name for each in tracks], scenario), tracks, strict=True))
    if not len(tracks) == len(by_uav) == len(scenario.uavs):
        raise InputError(
            f"It has {counted(len(tracks), 'path')}, but the scenario has "
            f"{counted(len(scenario.uavs), 'UAV')}. Give a folder or a zip with a file for each."
        )
    paths_m = [_at_slots(by_uav[k], k, scenario) for k in range(len(tracks))]
    sampled_m = as_points(scenario, np.stack(paths_m, axis=1))
    points_m, move_m = mended(scenario, sampled_m, _REACH_M)
    if move_m > _SAME_PLACE_M:
        _log.warning(
            "To meet their end points and limits, the paths moved by up to %.2g m.", move_m
        )
    return points_m


def _at_slots(track: Track, k: int, scenario: Scenario) -> Array:
    name = scenario.uavs[k].name
    slots_s = scenario.mission.slot_s * np.arange(scenario.mission.slots, dtype=float)
    points_m = track.points_m.astype(float)
    known = np.flatnonzero(np.isfinite(points_m[:, 2]))
    if len(points_m) < 2:
        raise InputError(f"The path of {name} needs at least two points.")
    ends_m = end_points(scenario)[:, k]
    if known.size:
        points_m[:, 2] = np.interp(np.arange(len(points_m)), known, points_m[known, 2])
    else:
        points_m[:, 2] = np.linspace(ends_m[0, 2], ends_m[1, 2], len(points_m))
    times_s = track.times_s
    if times_s is None and len(points_m) == len(slots_s):
        return points_m
    if times_s is None:
        times_s = np.append(0, np.linalg.norm(np.diff(points_m, axis=0), axis=1).cumsum())
    elif not (np.diff(times_s) >= 0).all() or not np.ptp(times_s):
        raise InputError(f"The times of {name} must rise from each point to the next.")

    def at(when_s: Array) -> Array:
        return np.column_stack([np.interp(when_s, times_s, axis) for axis in points_m.T])

    if track.times_s is not None:
        begins_s = times_s[times_s + slots_s[-1] <= times_s[-1] + 1e-6]
        misses_m = np.linalg.norm(at(begins_s) - ends_m[0], axis=1)
        misses_m += np.linalg.norm(at(begins_s + slots_s[-1]) - ends_m[1], axis=1)
        if (fitting := np.flatnonzero(misses_m < _ON_TIME_M)).size:
            best = min(fitting, key=lambda n: (begins_s[n] != 0, misses_m[n]))
            _log.warning("The path of %s was resampled at the slots.", name)
            return at(begins_s[best] + slots_s)
    first = _nearest_pass(points_m, ends_m[0])
    last = len(points_m) - 1 - _nearest_pass(points_m[::-1], ends_m[1])
    if first >= last:
        first, last = 0, len(points_m) - 1
    if track.times_s is None:
        length_m = times_s[last] - times_s[first]
        how = f"has no times, so it is flown at an even {length_m / slots_s[-1]:.3g} m/s"
    else:
        how = f"takes {times_s[last] - times_s[first]:.4g} s, and is flown in {slots_s[-1]:g} s"
    _log.warning(
        "The path of %s, from its point %d to %d of %d, %s.",
        *(name, first + 1, last + 1, len(points_m), how),
    )
    return at(np.linspace(times_s[first], times_s[last], len(slots_s)))


def _nearest_pass(points_m: Array, place_m: Array) -> int:
    """The nearest point on the first pass by a place, which cuts off a take-off; else 0."""
    distances_m = np.linalg.norm(points_m - place_m, axis=1)
    first = int(np.argmax(distances_m <= _REACH_M))
    length = int(np.argmax(np.append(distances_m[first:], np.inf) > _REACH_M))
    return first + int(distances_m[first : first + max(length, 1)].argmin())


def uav_indices(cells: list[str], scenario: Scenario) -> list[int]:
    """By name, else by number, else as they appear. A wrong match would miss its start."""
    labels = list(dict.fromkeys(cells))
    names = [uav.name for uav in scenario.uavs]
    index = {
        as_name(spelled): k
        for spellings in (
            file_stems(names),
            map(str.lower, names),
            map(spreadsheet_text, names),
            names,
        )
        for k, spelled in enumerate(spellings)
    }
    found = {label: index.get(label, index.get(label.lower(), -1)) for label in labels}
    if -1 in found.values():
        if len(labels) != len(names):
            raise InputError(
                f"It has {counted(len(labels), 'UAV')} ({', '.join(map(shown, labels[:8]))}), "
                f"but the scenario has {len(names)} ({', '.join(map(shown, names[:8]))}). "
                "If each has a file of its own, give their folder or a zip of them."
            )
        digits = {label: re.search(r"\d{1,9}(\.\d+(e[+-]?\d+)?)?", label) for label in labels}
        if len(numbers := {key: float(m[0]) for key, m in digits.items() if m}) == len(labels):
            labels.sort(key=numbers.__getitem__)
        spare = (k for k in range(len(names)) if k not in found.values())
        found = {label: next(spare) if found[label] < 0 else found[label] for label in labels}
    return [found[cell] for cell in cells]
