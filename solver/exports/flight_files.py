"""Flight files: QGroundControl plans, Mission Planner waypoint lists, and KML."""

import json
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.exports import flight_route
from skyslot.solver.exports.flight_route import DEGREE_DIGITS, Item
from skyslot.solver.exports.kml import kml_text
from skyslot.solver.files.atomic import PathLike, check_writable, make_folder, write_atomic
from skyslot.solver.files.names import file_stems
from skyslot.solver.geo.projection import Projection
from skyslot.solver.model.airspace import (
    Obstacle,
    clearance,
    nearest_obstacle,
    obstacles_above,
    top_m,
)
from skyslot.solver.model.checks import TOLERANCE
from skyslot.solver.plan import Array, flown_points
from skyslot.solver.result import Result
from skyslot.solver.scenario.tables import Building, Scenario

KINDS = ("kml", "plan", "waypoints")
FENCED_WITHIN_M = 50.0  # an autopilot has no room for the fences of a whole city
TIMING_NOTICE = (
    "Separation depends on the vehicles keeping time. They must leave their start points together "
    "and keep to the leg speeds and holds; wind and turns make them drift from the schedule, and "
    "nothing in these files corrects that."
)
TOPS_NOTICE = (
    "A fence has no top, so a UAV's .plan fences only what reaches its lowest altitude and is not "
    f"flown over: all such zones, and such buildings within {FENCED_WITHIN_M:g} m of its path."
)

_GENERIC_AUTOPILOT, _QUADROTOR = 0, 2  # MAV_AUTOPILOT, MAV_TYPE


def flight_notice(result: Result) -> str:
    """What to tell whoever flies this plan."""
    notice = TIMING_NOTICE
    if any(each.height_m is not None for each in _obstacles(result.scenario)):
        notice = f"{notice} {TOPS_NOTICE}"
    for check in result.audit.checks:
        if check.key == "leg_separation" and not check.holds:
            notice = (
                f"Do not fly this plan: the {check}. The paper's method keeps the UAVs apart only "
                f"at the slots; the fast method does so all the way. {notice}"
            )
    return " ".join([*_unsafe_take_offs(result.scenario), notice])


def write_flight_files(
    result: Result, kind: str, folder: PathLike, colour: Callable[[int], str] = lambda _: "#0072B2"
) -> list[Path]:
    """Write one file for each UAV, or one KML for all, in which UAV k's track has `colour(k)`."""
    scenario = result.scenario
    if kind not in KINDS:
        raise InputError(f"A flight file is one of {', '.join(KINDS)}, not {kind!r}.")
    if scenario.geo.origin_deg is None:
        raise InputError(
            "Flight files need a place on the Earth, and this plan was solved without one. "
            "Set geo.origin_deg = [latitude, longitude] in the scenario and solve again.",
            "geo.origin_deg",
        )
    projection = Projection(scenario.geo.origin_deg)
    if kind == "kml":
        names, texts = (
            [scenario.name],
            [kml_text(result, projection, colour, flight_notice(result))],
        )
    else:
        names, texts = [uav.name for uav in scenario.uavs], []
        for path_m in flown_points(scenario, result.plan).swapaxes(0, 1):
            items = flight_route.mission_items(
                flight_route.stops(path_m, scenario.mission, projection)
            )
            if kind == "plan":
                texts.append(_plan_text(items, _fence(_fenced(scenario, path_m), projection)))
            else:
                texts.append(_waypoint_text(items))
    target = make_folder(folder)
    paths = [target / f"{stem}.{kind}" for stem in file_stems(names)]
    for path in paths:  # first, so that a refusal leaves no mixture of old and new flights
        check_writable(path)
    for path, text in zip(paths, texts, strict=True):
        write_atomic(path, text)
    return paths


def _waypoint_text(items: list[Item]) -> str:
    home = Item(flight_route.WAYPOINT, flight_route.ABSOLUTE, (0, 0, 0, 0, *_home(items)))
    lines = ["QGC WPL 110"]
    for index, item in enumerate([home, *items]):
        params = (f"{value or 0:.{DEGREE_DIGITS}f}" for value in item.params)
        cells = (index, int(index == 0), item.frame, item.command, *params, 1)
        lines.append("\t".join(map(str, cells)))
    return "\n".join(lines) + "\n"


def _plan_text(items: list[Item], fence: dict[str, Any]) -> str:
    changes = (item.params for item in items if item.command == flight_route.CHANGE_SPEED)
    speeds = (speed for kind, speed, *_ in changes if kind == flight_route.GROUND_SPEED)
    first_speed = next(speeds, flight_route.SLOWEST_MPS)
    plan = {
        "fileType": "Plan",
        "version": 1,
        "groundStation": "Skyslot",
        "mission": {
            "version": 2,
            "firmwareType": _GENERIC_AUTOPILOT,
            "vehicleType": _QUADROTOR,
            "cruiseSpeed": first_speed,
            "hoverSpeed": first_speed,
            "plannedHomePosition": _home(items),
            "items": [
                {"type": "SimpleItem", **vars(item), "autoContinue": True, "doJumpId": number}
                for number, item in enumerate(items, 1)
            ],
        },
        "geoFence": fence,
        "rallyPoints": {"version": 2, "points": []},
    }
    return json.dumps(plan, indent=2) + "\n"


def _obstacles(scenario: Scenario) -> tuple[Obstacle, ...]:
    return (*scenario.no_fly_zones, *scenario.buildings)


def _unsafe_take_offs(scenario: Scenario) -> Iterator[str]:
    """A plan begins in the air, so it may begin above what a take-off would pass through."""
    for uav in scenario.uavs if _obstacles(scenario) else ():
        ground = np.array([(*uav.start_m, 0.0)])
        index, gap_m = nearest_obstacle(_obstacles(scenario), ground, ground)
        if gap_m < -TOLERANCE:
            yield (
                f"{uav.name} starts above {_obstacles(scenario)[index].name}, so it cannot take "
                "off from the ground there, and its altitudes count from the ground."
            )


def _fenced(scenario: Scenario, path_m: Array) -> Iterator[Obstacle]:
    """What is in the way of a path [N, 3]. A fence round what it flies over would forbid it."""
    ground = path_m * np.array([1, 1, 0])
    for obstacle in obstacles_above(scenario, path_m[:, 2].min()):
        gap_m = clearance(obstacle, ground[:-1], ground[1:]).min()
        flown_over = gap_m < -TOLERANCE and top_m(obstacle) <= path_m[:, 2].max() + TOLERANCE
        if not flown_over and (gap_m <= FENCED_WITHIN_M or not isinstance(obstacle, Building)):
            yield obstacle


def _fence(obstacles: Iterable[Obstacle], projection: Projection) -> dict[str, Any]:
    """Exclusion fences."""
    fence: dict[str, Any] = {"version": 2, "circles": [], "polygons": []}
    for zone in obstacles:
        points = projection.to_degrees(zone.polygon_m or zone.center_m or ())
        degrees, common = points.round(DEGREE_DIGITS).tolist(), {"version": 1, "inclusion": False}
        if zone.polygon_m:
            fence["polygons"].append({**common, "polygon": degrees})
        else:
            circle = {"center": degrees, "radius": zone.radius_m}
            fence["circles"].append({**common, "circle": circle})
    return fence


def _home(items: list[Item]) -> tuple[float | None, ...]:
    """The ground below the take-off. Its height above the sea is left for the vehicle to set."""
    return (*items[0].params[4:6], 0)
