"""Each UAV's end points and top speed, (23f) to (23h)."""

import math
from collections.abc import Iterator

import numpy as np

from skyslot.solver.model.airspace import Obstacle, obstacles_above
from skyslot.solver.model.checks import ROUNDING, TOLERANCE, Check, Problem, most, round_up
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.model.remedies import longer_duration
from skyslot.solver.model.stops import hold_slots
from skyslot.solver.model.timetable import earliest_arrivals, least_duration_s, shortest_routes_m
from skyslot.solver.options import METHODS
from skyslot.solver.plan import end_points
from skyslot.solver.scenario.objects import Building
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    scenario = flight.scenario
    misses = np.linalg.norm(flight.points_m[[0, -1]] - end_points(scenario), axis=-1)
    yield Check("start", "miss of the start", most(misses[0]), 0.0, "m", slack=TOLERANCE)
    yield Check("end", "miss of the end", most(misses[-1]), 0.0, "m", slack=TOLERANCE)
    speed = most(flight.metrics.speed_mps)
    yield Check("speed", "speed", speed, scenario.mission.max_speed_mps, "m/s")


def _routes(scenario: Scenario) -> Iterator[Problem]:
    mission = scenario.mission
    for number, (uav, length) in enumerate(
        zip(scenario.uavs, shortest_routes_m(scenario), strict=True), 1
    ):
        keys = (f"uavs.{number}.end_m", f"uavs.{number}.start_m")
        detour = length > math.dist(uav.start_m, uav.end_m) * (1 + ROUNDING)
        obstacles = obstacles_above(scenario, uav.altitudes_m[1]) if detour else ()
        way = f" to get round the {_kinds(obstacles)}" if detour else ""
        if uav.stops:
            yield from _late(scenario, number)
        elif math.isinf(length):
            yield Problem(f"The {_kinds(obstacles)} cut {uav.name} off from its end point.", keys)
        elif length > mission.reach_m * (1 + ROUNDING):
            speed = length / (mission.slot_s * (mission.slots - 1))
            needs = f"a top speed of {round_up(speed):g} m/s"
            if mission.reach_m > 0:
                duration = mission.duration_s * length / mission.reach_m
                needs += f" or a duration of {round_up(duration):g} s"
            yield Problem(
                f"{uav.name} must fly {length:.1f} m{way} but can cover only "
                f"{mission.reach_m:.1f} m; it needs {needs}.",
                (*keys, "mission.max_speed_mps", "mission.duration_s"),
                remedy=longer_duration(scenario),
            )
        elif not uav.only_crosses:
            yield from _late(scenario, number)


def _late(scenario: Scenario, number: int) -> Iterator[Problem]:
    """Whether stops, stated velocities or a change of altitude take more time than there is."""
    uav = scenario.uavs[number - 1]
    mission = scenario.mission
    arrivals = earliest_arrivals(scenario, uav)
    for index, (stop, arrival) in enumerate(zip(uav.stops, arrivals, strict=False)):
        key = f"uavs.{number}.stops.{index + 1}"
        leaves_s = (arrival + hold_slots(stop, mission)) * mission.slot_s
        if math.isinf(arrival):
            yield Problem(f"{uav.name} has no way to its stop {index + 1}.", (f"{key}.position_m",))
            return
        if stop.window_s and leaves_s > stop.window_s[1] + ROUNDING:
            yield Problem(
                f"{uav.name} cannot finish its stop {index + 1} before {leaves_s:.4g} s, in slots "
                f"of {mission.slot_s:.4g} s, but its window closes at {stop.window_s[1]:g} s.",
                (f"{key}.window_s", f"{key}.hold_s", "mission.max_speed_mps"),
            )
            return
    if math.isinf(arrivals[-1]):
        yield Problem(f"{uav.name} has no way to its end point.", (f"uavs.{number}.end_m",))
    elif arrivals[-1] > mission.slots - 1:
        cause = "make its stops" if uav.stops else "reach its end altitude and velocities"
        duration_s = least_duration_s(scenario)
        advice = f"The mission needs a duration of {duration_s or 0:g} s."
        if duration_s is None:
            advice = "With these slots and time windows, no longer duration would do."
        yield Problem(
            f"{uav.name} cannot {cause} and be at its end point in the last slot, at "
            f"{(mission.slots - 1) * mission.slot_s:.4g} s. {advice}",
            ("mission.duration_s", f"uavs.{number}.end_m", "mission.max_speed_mps"),
            remedy=longer_duration(scenario),
        )


def _kinds(obstacles: tuple[Obstacle, ...]) -> str:
    kinds = ("buildings" if isinstance(each, Building) else "no-fly zones" for each in obstacles)
    return " and ".join(dict.fromkeys(kinds))


CONSTRAINT = Constraint("flight", _checks, methods=METHODS, problems=_routes)
