"""Tracks from ground stations' missions, KML, GPX and the lines of map features."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.imports.formats.geojson import geometries, properties_of
from skyslot.solver.imports.paths.table import seconds
from skyslot.solver.imports.paths.tracks import Track, in_metres
from skyslot.solver.imports.source import Features
from skyslot.solver.scenario.tables import Scenario

_ROUTE = re.compile(rb'\A\W*QGC WPL|"command"\s*:|<(\w+:)?(Track|trkpt|rtept)\b')
_FLY_TO = (16, 17, 19, 21, 22, 82, 84, 85)  # MAV_CMD: waypoints, loiters, take-offs and landings
_HOLDS = (16, 19, 82, 93)  # whose first parameter is a wait in seconds
_RETURN_HOME = 20
_JUMP = 177
_CHANGE_SPEED = 178
_ABOVE_SEA = (0, 5)  # MAV_FRAME


def holds_route(raw: bytes) -> bool:
    """Whether it is a mission, or has tracks as only KML and GPX do."""
    return bool(_ROUTE.search(raw.replace(b"\0", b"")))  # the zeros of UTF-16


def route_tracks(text: str, name: str, scenario: Scenario) -> list[Track]:
    """From a file that `holds_route`. `name` is for a track that has none."""
    try:
        if text.lstrip().startswith("<"):
            return list(_markup_tracks(text, name, scenario))
        if text.lstrip().startswith("{"):
            mission = json.loads(text)["mission"]
            home = mission["plannedHomePosition"]
            rows = list(_plan_rows(mission["items"]))
        else:
            first, *rows = (line.split()[2:11] for line in text.strip().split("\n")[1:] if line)
            home = first[-3:]
        return [_mission_track(np.array(rows, float), np.array(home, float), name, scenario)]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, SyntaxError) as error:
        raise InputError(f"Its route is incomplete or damaged ({error}).") from None


def line_tracks(source: Features, scenario: Scenario) -> list[Track]:
    """A third coordinate is an altitude only where the format says it counts from the ground."""
    tracks: list[Track] = []
    for item in source.items:
        for line in (each for shape, each in geometries(item) if shape == "linestring"):
            kept = 3 if item.get("altitudes") == "ground" else 2
            try:
                places = np.array([[*point[:kept], np.nan][:3] for point in line], float)
                places = places[:, [1, 0, 2]]
            except (ValueError, LookupError, TypeError):
                raise InputError("A line has a point that is not a pair of numbers.") from None
            name = str(properties_of(item).get("name", len(tracks) + 1))
            tracks.append(Track(name, in_metres(places, scenario)))
    if not tracks or np.abs(places[:, :2]).max() > 180:
        raise InputError("It holds map features, but no line in longitude and latitude.")
    return tracks


def _plan_rows(items: list[Any]) -> Iterator[list[Any]]:
    """The frame, the command and seven parameters of each item, with those of a survey too."""
    for item in items:
        if "command" in item:
            yield [item["frame"], item["command"], *item["params"], *item.get("coordinate", ())]
        else:
            yield from _plan_rows(item["TransectStyleComplexItem"]["Items"])


def _mission_track(rows: Any, home: Any, name: str, scenario: Scenario) -> Track:
    """Its waits are kept. Its legs share the rest of the time, by their speeds if it has any."""
    places = [[home[0], home[1], np.nan]]
    steps = []  # the speed to each place after home, and the wait there
    speeds = dict[float, float]()  # by SPEED_TYPE, of which 0 and 1 are level
    for frame, command, first, second, *_, latitude, longitude, altitude in np.nan_to_num(rows):
        if command == _JUMP:
            raise InputError("It has a DO_JUMP item, which is not followed. Write the loop out.")
        if command == _CHANGE_SPEED and second > 0:
            speeds[max(first, 1)] = second
        if command in _FLY_TO:
            level = [latitude, longitude] if latitude or longitude else places[-1][:2]
            places.append([*level, altitude - home[2] * (frame in _ABOVE_SEA)])
        elif command == _RETURN_HOME:
            places.append([*home[:2], places[-1][2]])
        else:
            places.append(places[-1])
        wait_s = max(first, 0) if command in _HOLDS else 0
        steps.append([*(speeds.get(kind, np.nan) for kind in (1, 2, 3)), wait_s])
    flown = np.isfinite(np.array(places)[1:, 2])
    points_m = in_metres(places[1:], scenario)[flown]
    level_mps, up_mps, down_mps, waits_s = np.array(steps)[flown].T
    east_m, north_m, up_m = np.diff(points_m, axis=0, prepend=points_m[:1]).T
    level_s = np.hypot(east_m, north_m) / np.nan_to_num(level_mps, nan=speeds.get(1, 1))
    legs_s = np.fmax(level_s, np.fmax(up_m / up_mps, -up_m / down_mps))
    if not speeds and not waits_s.any():
        return Track(name, points_m)
    mission = scenario.mission
    flying_s = (mission.slots - 1) * mission.slot_s - waits_s.sum()
    if flying_s > 0 and legs_s.any():
        legs_s *= flying_s / legs_s.sum()
    return Track(name, points_m.repeat(2, axis=0), np.column_stack([legs_s, waits_s]).cumsum())


def _markup_tracks(text: str, name: str, scenario: Scenario) -> Iterator[Track]:
    """An altitude above the sea is left out, since the ground's is not known."""
    from defusedxml.ElementTree import fromstring

    root = fromstring(text.lstrip())
    root = next(root.iterfind(".//{*}Folder[{*}name='UAVs']"), root)  # ours has watch points too
    for owner in (
        *root.findall(".//{*}Placemark"),
        *root.findall("{*}trk"),
        *root.findall("{*}rte"),
    ):
        points = owner.findall(".//{*}trkpt") + owner.findall("{*}rtept")
        places = [[each.get("lat"), each.get("lon"), np.nan] for each in points]
        above_ground = owner.findtext(".//{*}altitudeMode", "").strip() == "relativeToGround"
        for each in owner.findall(".//{*}coord"):
            longitude, latitude, altitude = (each.text or "").split()
            places.append([latitude, longitude, altitude if above_ground else np.nan])
        stamps = owner.findall(".//{*}Track/{*}when") + owner.findall(".//{*}trkpt/{*}time")
        if places:
            timed = len(stamps) == len(places)
            times_s = np.array([seconds(each.text or "") for each in stamps]) if timed else None
            yield Track(owner.findtext("{*}name", name), in_metres(places, scenario), times_s)
