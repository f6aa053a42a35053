"""What can be seen to be wrong with a mission before solving it. Quick enough for every edit."""

import math
from collections.abc import Iterator

from skyslot.solver.mistakes import likely_mistakes
from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.checks import Problem
from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.model.physical_units import DataSheet
from skyslot.solver.scenario.mapping import unused_keys
from skyslot.solver.scenario.tables import Scenario


def find_problems(scenario: Scenario) -> list[Problem]:
    """Every problem that needs no solve to find."""
    impossible = [found for each in constraints_of(scenario) for found in each.problems(scenario)]
    warnings = (likely_mistakes, _path_loss_range, _moved_maps, _unused)
    return [*impossible, *(found for find in warnings for found in find(scenario))]


def _path_loss_range(scenario: Scenario) -> Iterator[Problem]:
    model = scenario.radio.path_loss
    (low, high), furthest = (valid := path_loss_model(scenario.radio)).altitudes_m, valid.ground_m
    for number, uav in enumerate(scenario.uavs, 1):
        if outside := [each for each in uav.altitudes_m if not low < each <= high]:
            flies, key = (
                ("may fly", "altitude_range_m") if uav.altitude_range_m else ("flies", "altitude_m")
            )
            yield Problem(
                f"{uav.name} {flies} at {outside[0]:g} m, but the {model} path-loss model is "
                f"specified only above {low:g} m and up to {high:g} m.",
                (f"uavs.{number}.{key}", "radio.path_loss"),
                fatal=False,
            )
        ends, stations = (uav.start_m, uav.end_m), scenario.base_stations
        ground, name = max((math.dist(e, bs.position_m), bs.name) for e in ends for bs in stations)
        if ground > furthest:
            yield Problem(
                f"{uav.name} is up to {ground / 1000:.3g} km from {name}, but the {model} "
                f"path-loss model is specified only up to {furthest / 1000:g} km.",
                ("radio.path_loss", f"uavs.{number}.start_m"),
                fatal=False,
            )


def _moved_maps(scenario: Scenario) -> Iterator[Problem]:
    for number, station in enumerate(scenario.base_stations, 1):
        if (made_for := station.loss_map_position_m) not in (None, station.position_m):
            assert made_for is not None
            yield Problem(
                f"The loss map of {station.name} was made for a BS at ({made_for[0]:g}, "
                f"{made_for[1]:g}), {math.dist(made_for, station.position_m):.3g} m from where it "
                "now stands. The map has not moved with it.",
                (f"base_stations.{number}.position_m", f"base_stations.{number}.loss_map"),
                fatal=False,
            )


def _unused(scenario: Scenario) -> Iterator[Problem]:
    """Physical units set the keys of every path-loss model at once, so those are no mistake."""
    for key, why in unused_keys(scenario):
        if key not in DataSheet().values():
            yield Problem(f"{key} has no effect: it {why}.", (key,), fatal=False)
