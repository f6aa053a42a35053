"""Every UAV and watch point is detected in every slot, with at least some probability."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from skyslot.solver.model.bounds import tracking_ceiling
from skyslot.solver.model.checks import TOLERANCE, Check, Problem
from skyslot.solver.model.constraints import Constraint, Flight, UnderErrors, raising
from skyslot.solver.scenario.mapping import spec_of
from skyslot.solver.scenario.tables import Scenario
from skyslot.solver.support.floors import TINY


def hopeless_targets(
    scenario: Scenario, missed: NDArray[np.bool_]
) -> Iterator[tuple[int, int, str, str]]:
    """Each target of `tracking_ceiling` that is `missed` [2, T]: slot, target, name and key."""
    uavs = len(scenario.uavs)
    for target in np.flatnonzero(missed.any(0)).tolist():
        if target >= uavs:
            name = scenario.watch_points[target - uavs].name
            slot, field = (0, "position_m") if missed[0, target] else (1, "end_m")
            yield slot, target, name, f"watch_points.{target - uavs + 1}.{field}"
        else:
            slot, end = (0, "start") if missed[0, target] else (1, "end")
            name = f"{scenario.uavs[target].name} at its {end} point"
            yield slot, target, name, f"uavs.{target + 1}.{end}_m"


def no_scan_time(key: str, limit: str) -> Problem:
    """In place of calling every target out of range."""
    return Problem(
        f"{key} is {limit}, but sensing.max_delta leaves no time to scan.",
        ("sensing.max_delta", key),
    )


def endless_power(scenario: Scenario, key: str) -> Iterator[Problem]:
    """The warning that a tracking requirement needs a peak limit to mean anything."""
    if scenario.sensing.peak_power_w is None:
        yield Problem(
            f"{key} is set without sensing.peak_power_w, so it can be met by an instant of "
            "enormous power, with δ near 0. Set the peak power of the amplifiers.",
            ("sensing.peak_power_w", key),
            fatal=False,
        )


def _checks(flight: Flight) -> Iterator[Check]:
    least = float(flight.metrics.detection.min())
    floor = flight.scenario.sensing.min_detection
    yield Check("detection", "least probability of detection", least, floor or 0.0, at_least=True)


def _problems(scenario: Scenario) -> Iterator[Problem]:
    floor = scenario.sensing.min_detection or 0.0
    best = tracking_ceiling(scenario).detection
    if not scenario.sensing.longest_scan and best.min() < floor * (1 - TOLERANCE):
        yield no_scan_time("sensing.min_detection", f"{floor:g}")
        return
    for slot, target, name, key in hopeless_targets(scenario, best < floor * (1 - TOLERANCE)):
        yield Problem(
            f"sensing.min_detection is {floor:g}, but {name} is out of range: with every BS's "
            f"whole scan on it, the probability would be {best[slot, target]:.3g}.",
            ("sensing.min_detection", key),
        )
    if floor:
        yield from endless_power(scenario, "sensing.min_detection")


def _room(scenario: Scenario) -> float:
    """A probability stays below 1."""
    highest = spec_of(scenario, "sensing.min_detection").high
    return 0.99 * (highest - (scenario.sensing.min_detection or 0.0))


def _planning_value(planned: float, worst: float, limit: float) -> float:
    """Errors take a share of the SNR, and −ln P is inversely proportional to 1 + SNR."""
    return float(planned ** (math.log(limit) / math.log(max(worst, TINY))))


CONSTRAINT = Constraint(
    "radar",
    _checks,
    setting="sensing.min_detection",
    problems=_problems,
    under_errors=UnderErrors(
        "least_detection",
        "Least detection",
        raising("sensing.min_detection"),
        _room,
        _planning_value,
    ),
)
