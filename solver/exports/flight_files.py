"""Flight files of every kind, each with the notice that must go with it."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.exports.kml import kml_text
from skyslot.solver.exports.missions import files as mission_files
from skyslot.solver.exports.missions.items import mission_items
from skyslot.solver.exports.missions.notes import notes as mission_notes
from skyslot.solver.exports.missions.routes import routes
from skyslot.solver.exports.trajectories import files as trajectory_files
from skyslot.solver.exports.trajectories.smoothing import smooth
from skyslot.solver.files.atomic import PathLike, check_writable, make_folder, write_atomic
from skyslot.solver.files.names import file_stems
from skyslot.solver.geo.projection import Projection
from skyslot.solver.model.airspace import nearest_obstacle, obstacles_above
from skyslot.solver.model.checks import TOLERANCE
from skyslot.solver.plan import Array
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Scenario

KML_NOTICE = "These tracks show the plan itself. To fly it on time, export timed trajectories."

Colours = Callable[[int], str]  # the #RRGGBB of each UAV
Made = tuple[dict[str, str | bytes], list[str]]  # contents by file name, and notes


def write_flight_files(
    result: Result, kind: str, folder: PathLike, colour: Colours = lambda _: "#0072B2"
) -> tuple[list[Path], str]:
    """Returns the files, and what to tell whoever flies them, a paragraph to a line."""
    if kind not in _MAKERS:
        raise InputError(f"A flight file is one of {', '.join(_MAKERS)}, not {kind!r}.")
    contents, notes = _MAKERS[kind](result, kind, colour)
    target = make_folder(folder)
    for name in contents:  # first, so that a refusal leaves no mixture of old and new flights
        check_writable(target / name)
    for name, content in contents.items():
        write_atomic(target / name, content)
    return [target / name for name in contents], "\n".join(notes)


def _trajectories(result: Result, kind: str, colour: Colours) -> Made:
    scenario = result.scenario
    flown = smooth(result)
    notes = [*trajectory_files.notes(flown, kind), *_take_offs(scenario, flown.points_m[0])]
    if kind == "skybrush":
        archive = trajectory_files.skybrush_archive(flown, colour)
        return {f"{file_stems([scenario.name])[0]}.zip": archive}, notes
    if kind == "crazyswarm":
        texts = [trajectory_files.crazyswarm_text(curve) for curve in flown.curves]
    else:
        texts = [trajectory_files.table_text(flown, k) for k in range(len(flown.curves))]
    return _for_each_uav(scenario, "csv", texts), notes


def _missions(result: Result, kind: str, _: Colours) -> Made:
    scenario = result.scenario
    found = routes(result, _projection(result.scenario))
    texts = [
        mission_files.plan_text(mission_items(route.waypoints), route.fences.to_dict())
        if kind == "plan"
        else mission_files.waypoint_text(mission_items(route.waypoints))
        for route in found
    ]
    take_offs = _take_offs(scenario, np.array([route.points_m[0] for route in found]))
    notes = [*_collisions(result), *take_offs, *mission_notes(scenario, found, kind)]
    return _for_each_uav(scenario, kind, texts), notes


def _kml(result: Result, _: str, colour: Colours) -> Made:
    notes = [*_collisions(result), KML_NOTICE]
    text = kml_text(result, _projection(result.scenario), colour, " ".join(notes))
    return {f"{file_stems([result.scenario.name])[0]}.kml": text}, notes


_MAKERS = {
    **dict.fromkeys(("trajectory", "skybrush", "crazyswarm"), _trajectories),
    **dict.fromkeys(("plan", "waypoints"), _missions),
    "kml": _kml,
}


def _for_each_uav(scenario: Scenario, suffix: str, texts: list[str]) -> dict[str, str | bytes]:
    stems = file_stems(uav.name for uav in scenario.uavs)
    return {f"{stem}.{suffix}": text for stem, text in zip(stems, texts, strict=True)}


def _projection(scenario: Scenario) -> Projection:
    if scenario.geo.origin_deg is None:
        raise InputError(
            "These flight files need a place on the Earth, and this plan was solved without one. "
            "Set geo.origin_deg = [latitude, longitude] in the scenario and solve again.",
            "geo.origin_deg",
        )
    return Projection(scenario.geo.origin_deg)


def _collisions(result: Result) -> Iterator[str]:
    for check in result.audit.checks:
        if check.key == "leg_separation" and not check.holds:
            yield (
                f"Do not fly this plan: the {check}. The paper's method keeps the UAVs apart only "
                "at the slots; the fast method does so all the way."
            )


def _take_offs(scenario: Scenario, starts_m: Array) -> Iterator[str]:
    """A flight begins in the air, so it may begin above what a take-off would pass through."""
    if obstacles := obstacles_above(scenario, -1):
        for uav, ground in zip(scenario.uavs, starts_m[:, None] * [1, 1, 0], strict=True):
            index, gap_m = nearest_obstacle(obstacles, ground, ground)
            if gap_m < -TOLERANCE:
                yield (
                    f"{uav.name} starts above {obstacles[index].name}, so it cannot take off from "
                    "the ground there, and its altitudes count from the ground."
                )
