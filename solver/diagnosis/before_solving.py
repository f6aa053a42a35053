"""What can be seen to be wrong with a mission before solving it. Quick enough for every edit."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from skyslot.solver.diagnosis.suspect_values import likely_mistakes
from skyslot.solver.errors import InputError, NoPlanError
from skyslot.solver.model.channel.path_loss import path_loss_model
from skyslot.solver.model.checks import Problem
from skyslot.solver.model.constraints import constraints_of
from skyslot.solver.model.network import Network
from skyslot.solver.model.physical_units import DataSheet
from skyslot.solver.model.suspect_maps import suspect_maps
from skyslot.solver.plan import end_points
from skyslot.solver.scenario.mapping import unused_keys
from skyslot.solver.scenario.tables import Scenario

_MOST_REPEATS = 3  # more warnings of one kind would hide the others
_ENTRY = re.compile(r"^(\w+)\.(\d+)")  # how the key of a list's entry begins


def find_problems(scenario: Scenario) -> list[Problem]:
    """Every problem that needs no solve to find."""
    if failure := _path_loss_failure(scenario):
        # The other checks would fail too. It is not fatal, since it proves nothing of the mission.
        return [Problem(failure, ("radio.path_loss",), fatal=False)]
    finders = [constraint.problems for constraint in constraints_of(scenario)]
    finders += [likely_mistakes, _path_loss_range, suspect_maps, _moved_maps, _unused]
    return [problem for find in finders for problem in _gathered(scenario, find(scenario))]


def refuse_impossible(problems: list[Problem]) -> None:
    """Raise NoPlanError if any of the problems is fatal."""
    if fatal := [problem for problem in problems if problem.fatal]:
        remedy = next((problem.remedy for problem in fatal if problem.remedy), None)
        raise NoPlanError([problem.message for problem in fatal], proven=True, remedy=remedy)


def _gathered(scenario: Scenario, problems: Iterable[Problem]) -> Iterator[Problem]:
    """Many warnings about the same keys of different entries become one, which has all the keys.

    Fatal problems stay apart, since each says what would mend it. Warnings of one kind
    share one remedy.
    """
    kinds: dict[tuple[str, ...], list[Problem]] = {}
    for problem in problems:
        if problem.fatal:
            yield problem
        else:
            kind = tuple(_ENTRY.sub(r"\1", key) for key in problem.keys)
            kinds.setdefault(kind, []).append(problem)
    for first, *others in kinds.values():
        if len(others) < _MOST_REPEATS:
            yield from (first, *others)
            continue
        names = [_subject(scenario, problem) for problem in others[:_MOST_REPEATS]]
        if len(others) > len(names):
            names.append(f"{len(others) - len(names):,} more")
        message = f"{first.message} Likewise for {', '.join(names[:-1])} and {names[-1]}."
        keys = dict.fromkeys(key for problem in (first, *others) for key in problem.keys)
        yield Problem(message, tuple(keys), fatal=False, remedy=first.remedy)


def _subject(scenario: Scenario, problem: Problem) -> str:
    """The name of the first entry that a problem's keys point to; or else its first key."""
    for key in problem.keys:
        if entry := _ENTRY.match(key):
            return str(getattr(scenario, entry[1])[int(entry[2]) - 1].name)
    return problem.keys[0]


def _path_loss_failure(scenario: Scenario) -> str:
    """Why a plug-in cannot give the loss at the UAVs' end points; empty if it can."""
    network = Network.of(scenario)
    try:
        network.path_loss_db(network.rays(end_points(scenario)))
    except InputError as error:
        return str(error)
    return ""


def _path_loss_range(scenario: Scenario) -> Iterator[Problem]:
    model = scenario.radio.path_loss
    low, high = (valid := path_loss_model(scenario.radio)).altitudes_m
    furthest = valid.ground_m
    sites_m = Network.of(scenario).antennas_m[:, :2]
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
        for end, point in (("start", uav.start_m), ("end", uav.end_m)):
            # Other BSs need not serve it. The audit reports any long link that a plan does use.
            nearest_m = np.linalg.norm(sites_m - point, axis=1).min()
            if nearest_m > furthest:
                yield Problem(
                    f"At its {end} point {uav.name} is {nearest_m / 1000:.3g} km from the nearest "
                    f"BS, but the {model} path-loss model is specified only up to "
                    f"{furthest / 1000:g} km.",
                    ("radio.path_loss", f"uavs.{number}.{end}_m"),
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
