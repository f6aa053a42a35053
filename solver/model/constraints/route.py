"""Each UAV's end points and top speed, (23f) to (23h)."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.airspace import Airspace, clearance
from skyslot.solver.model.checks import ROUNDING, TOLERANCE, Check, Problem, most, round_up
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS
from skyslot.solver.plan import at_altitude, straight_lines
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    scenario = flight.scenario
    misses = np.linalg.norm(
        flight.points_m - at_altitude(scenario, straight_lines(scenario)), axis=-1
    )
    yield Check("start", "miss of the start", most(misses[0]), 0.0, "m", slack=TOLERANCE)
    yield Check("end", "miss of the end", most(misses[-1]), 0.0, "m", slack=TOLERANCE)
    speed = most(flight.metrics.speed_mps)
    yield Check("speed", "speed", speed, scenario.mission.max_speed_mps, "m/s")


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
        elif length > mission.reach_m * (1 + ROUNDING):
            speed = length / (mission.slot_s * (mission.slots - 1))
            remedy = f"a top speed of {round_up(speed):g} m/s"
            if mission.reach_m > 0:
                duration = mission.duration_s * length / mission.reach_m
                remedy += f" or a duration of {round_up(duration):g} s"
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
        if (depth := -clearance(zone, point, point)[0]) > ROUNDING:
            yield Problem(
                f"The {end} point of {uav.name} is {depth:.3g} m inside no-fly zone {zone.name}.",
                (f"uavs.{number}.{end}_m", f"no_fly_zones.{index}"),
            )


CONSTRAINT = Constraint("flight", _checks, methods=METHODS, problems=_routes)
