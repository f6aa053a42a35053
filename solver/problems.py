"""What can be seen to be wrong with a mission before solving it. Quick enough for every edit."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from skyslot.solver.model.airspace import Airspace, clearance
from skyslot.solver.model.bounds import rate_ceilings
from skyslot.solver.model.path_loss import ALTITUDE_RANGE_M
from skyslot.solver.scenario.tables import Scenario

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Problem:
    """`keys` are the dotted keys involved, the likeliest cause first.

    A fatal problem proves the mission impossible; any other is a warning.
    """

    message: str
    keys: tuple[str, ...]
    fatal: bool = True


def find_problems(scenario: Scenario) -> list[Problem]:
    """Every problem that needs no solve to find."""
    finders = (_routes, _crowded_ends, _starved_uavs, _no_scan_time, _path_loss_range)
    return [problem for finder in finders for problem in finder(scenario)]


def _routes(scenario: Scenario) -> Iterator[Problem]:
    mission = scenario.mission
    airspace = Airspace.of(scenario.no_fly_zones, inscribed=True) if scenario.no_fly_zones else None
    for number, uav in enumerate(scenario.uavs, 1):
        if trapped := list(_ends_in_zones(scenario, number)):
            yield from trapped
            continue
        keys = (f"uavs.{number}.end_m", f"uavs.{number}.start_m")
        length, way = math.dist(uav.start_m, uav.end_m), ""
        if airspace is not None and length <= mission.reach_m:
            length = airspace.distance(np.array(uav.start_m), np.array(uav.end_m))
            way = " to get round the no-fly zones"
        if math.isinf(length):
            yield Problem(f"The no-fly zones cut {uav.name} off from its end point.", keys)
        elif length > mission.reach_m * (1 + _ROUNDING):
            speed = length / (mission.slot_s * (mission.slots - 1))
            remedy = f"a top speed of {_round_up(speed):g} m/s"
            if mission.reach_m > 0:
                duration = mission.duration_s * length / mission.reach_m
                remedy += f" or a duration of {_round_up(duration):g} s"
            yield Problem(
                f"{uav.name} must fly {length:.1f} m{way} but can cover only "
                f"{mission.reach_m:.1f} m; it needs {remedy}.",
                (*keys, "mission.max_speed_mps", "mission.duration_s"),
            )


def _ends_in_zones(scenario: Scenario, number: int) -> Iterator[Problem]:
    uav = scenario.uavs[number - 1]
    for (index, zone), end in itertools.product(
        enumerate(scenario.no_fly_zones, 1), ("start", "end")
    ):
        point = np.array([getattr(uav, f"{end}_m")])
        if (depth := -clearance(zone, point, point)[0]) > _ROUNDING:
            yield Problem(
                f"The {end} point of {uav.name} is {depth:.3g} m inside no-fly zone {zone.name}.",
                (f"uavs.{number}.{end}_m", f"no_fly_zones.{index}"),
            )


def _crowded_ends(scenario: Scenario) -> Iterator[Problem]:
    least = scenario.mission.min_separation_m
    for (i, a), (j, b) in itertools.combinations(enumerate(scenario.uavs, 1), 2):
        for end in ("start", "end"):
            level = math.dist(getattr(a, f"{end}_m"), getattr(b, f"{end}_m"))
            if (gap := math.hypot(level, a.altitude_m - b.altitude_m)) < least * (1 - _ROUNDING):
                yield Problem(
                    f"The {end} points of {a.name} and {b.name} are {gap:.1f} m apart, "
                    f"closer than the separation of {least:g} m.",
                    (f"uavs.{j}.{end}_m", f"uavs.{i}.{end}_m", "mission.min_separation_m"),
                )


def _starved_uavs(scenario: Scenario) -> Iterator[Problem]:
    if least := scenario.mission.min_uav_rate:
        for uav, most in zip(scenario.uavs, rate_ceilings(scenario), strict=True):
            if most < least:
                yield Problem(
                    f"mission.min_uav_rate is {least:g} bit/s/Hz, but {uav.name} could get only "
                    f"{most:.4g} with every BS to itself.",
                    ("mission.min_uav_rate",),
                )


def _no_scan_time(scenario: Scenario) -> Iterator[Problem]:
    if scenario.sensing.max_delta == 0 and (required := scenario.mission.min_mi_bits) > 0:
        yield Problem(
            f"sensing.max_delta is 0, so no slot can gather any of the {required:g} bits.",
            ("sensing.max_delta", "mission.min_mi_bits"),
        )


def _path_loss_range(scenario: Scenario) -> Iterator[Problem]:
    model = scenario.radio.path_loss
    low, high = ALTITUDE_RANGE_M.get(model, (0, math.inf))
    for number, uav in enumerate(scenario.uavs, 1):
        if not low < uav.altitude_m <= high:
            yield Problem(
                f"{uav.name} flies at {uav.altitude_m:g} m, but the {model} path-loss model is "
                f"specified only above {low:g} m and up to {high:g} m.",
                (f"uavs.{number}.altitude_m", "radio.path_loss"),
                fatal=False,
            )


def _round_up(value: float) -> float:
    """Four significant digits, never less than `value`, so that the advice works."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 3)
    return math.ceil(value / unit * (1 - 1e-12)) * unit
