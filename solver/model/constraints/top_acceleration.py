"""A limit on the change of velocity from leg to leg."""

import math
from collections.abc import Iterator

from skyslot.solver.model.checks import TOLERANCE, Check, Problem, most
from skyslot.solver.model.constraints import Constraint, Flight
from skyslot.solver.options import METHODS
from skyslot.solver.scenario.tables import Scenario


def _checks(flight: Flight) -> Iterator[Check]:
    accel = max([most(flight.metrics.accel_mps2), *_at_the_ends(flight)])
    limit = flight.scenario.mission.max_accel_mps2
    yield Check("accel", "acceleration", accel, limit or 0.0, "m/s²")


def _at_the_ends(flight: Flight) -> Iterator[float]:
    """A stated velocity counts as a leg before the first, or after the last."""
    mission = flight.scenario.mission
    slots = range(mission.slots) if flight.slots is None else flight.slots
    for key, leg, own in (("start", 0, 0), ("end", -2, mission.slots - 2)):
        if (slots[leg], slots[leg + 1]) == (own, own + 1):
            flown_mps = (flight.points_m[leg + 1] - flight.points_m[leg]) / mission.slot_s
            for uav, velocity_mps in zip(flight.scenario.uavs, flown_mps, strict=True):
                if stated_mps := getattr(uav, f"{key}_velocity_mps"):
                    yield math.dist(stated_mps, velocity_mps) / mission.slot_s


def _out_of_reach(scenario: Scenario) -> Iterator[Problem]:
    """Stated velocities that differ too much from that of any legal leg."""
    mission = scenario.mission
    change_mps = (mission.max_accel_mps2 or 0.0) * mission.slot_s
    for number, uav in enumerate(scenario.uavs, 1):
        climb_mps = mission.max_climb_mps if uav.altitude_range_m else 0.0
        for name in ("start_velocity_mps", "end_velocity_mps"):
            east, north, up = getattr(uav, name) or (0, 0, 0)
            too_fast_mps = max(math.hypot(east, north) - mission.max_speed_mps, 0)
            excess_mps = math.hypot(too_fast_mps, max(abs(up) - climb_mps, 0))
            if excess_mps > change_mps * (1 + TOLERANCE):
                yield Problem(
                    f"The {name} of {uav.name} is {excess_mps:.3g} m/s beyond what it may fly, "
                    f"but its velocity can change by only {change_mps:.3g} m/s in a slot.",
                    (f"uavs.{number}.{name}", "mission.max_accel_mps2"),
                )


CONSTRAINT = Constraint(
    "flight", _checks, setting="mission.max_accel_mps2", methods=METHODS, problems=_out_of_reach
)
