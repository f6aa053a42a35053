"""What can be seen to be wrong with a mission before solving it. Quick enough for every edit."""

from collections.abc import Iterator

from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.checks import Problem
from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.scenario.tables import Scenario


def find_problems(scenario: Scenario) -> list[Problem]:
    """Every problem that needs no solve to find."""
    impossible = [found for each in constraints_of(scenario) for found in each.problems(scenario)]
    return [*impossible, *_path_loss_range(scenario)]


def _path_loss_range(scenario: Scenario) -> Iterator[Problem]:
    model = scenario.radio.path_loss
    low, high = path_loss_model(scenario.radio).altitudes_m
    for number, uav in enumerate(scenario.uavs, 1):
        if not low < uav.altitude_m <= high:
            yield Problem(
                f"{uav.name} flies at {uav.altitude_m:g} m, but the {model} path-loss model is "
                f"specified only above {low:g} m and up to {high:g} m.",
                (f"uavs.{number}.altitude_m", "radio.path_loss"),
                fatal=False,
            )
