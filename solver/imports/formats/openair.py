"""OpenAir, the text format of gliding and drone maps. A circle is a point with a radius."""

import itertools
import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from skyslot.solver.geo.projection import WGS84, Projection
from skyslot.solver.imports.sites import cells
from skyslot.solver.imports.source import Feature, Features, feature, shown
from skyslot.solver.scenario.units import convert

_RECORD = re.compile(r"(?im)^[ \t]*(A[CNLH]|D[PABCY]|T[OC]|V)(?![^ \t*\n])([^*\n]*)")
_FIELDS = {"AC": "class", "AN": "name", "AL": "lower", "AH": "upper"}
_USUAL = {"uom": "ft", "reference": "amsl"}  # of a limit that does not say
_ARC_STEP_DEG = 0.25  # a chord then lies within 2.4 cm of an arc of radius 10 km
_EDGE_STEP_M = 1000.0

Position = list[float]  # longitude and latitude


def is_openair(text: str) -> bool:
    """Whether it has an airspace's class, and something drawn."""
    kinds = {found[1].upper() for found in itertools.islice(_RECORD.finditer(text), 1000)}
    return "AC" in kinds and not kinds.isdisjoint({"DP", "DA", "DB", "DC", "DY"})


def read_openair(text: str) -> Features:
    """A feature for each ring and each circle of each airspace."""
    spaces: list[list[tuple[str, str]]] = [[]]
    for kind, value in _RECORD.findall(text):
        if kind.upper() in ("AC", "TO", "TC"):  # the last two begin lakes and roads
            spaces.append([])
        spaces[-1].append((kind.upper(), value.strip()))
    items: list[Feature] = []
    for records in (each for each in spaces if each and each[0][0] == "AC"):
        fields = {_FIELDS[kind]: value for kind, value in records if kind in _FIELDS} | _USUAL
        try:
            items += [feature(shape, fields | more) for shape, more in _shapes(records)]
        except ValueError as error:
            items.append(feature(None, fields, flaw=str(error)))
    return Features(items, noun="zone")


def _shapes(records: list[tuple[str, str]]) -> Iterator[tuple[Any, dict[str, str]]]:
    ring: list[Position] = []
    variables = {"X": "", "D": "+"}  # the centre and the direction of the arcs that follow
    for kind, value in records:
        try:
            if kind == "V":
                name, _, setting = value.upper().partition("=")
                variables[name.strip()] = setting.strip()
            elif kind == "DP":
                ring.append(_position(value))
            elif kind in ("DA", "DB"):
                ring += _arc(kind, value, _position(variables["X"]), variables["D"] != "-")
            elif kind == "DC":
                centre = {"type": "Point", "coordinates": _position(variables["X"])}
                yield centre, {"radius": f"{float(value):.6f} NM"}
            elif kind == "DY":
                raise ValueError("an airway")
        except (ValueError, OverflowError):
            raise ValueError(f"{shown(f'{kind} {value}')} cannot be read") from None
    if ring or "DC" not in dict(records):
        # Publishers mean an edge along a parallel or along a great circle, so both are covered.
        yield {"type": "MultiPolygon", "coordinates": [[ring], [_by_great_circles(ring)]]}, {}


def _position(text: str) -> Position:
    latitude, longitude = re.split(r"(?<=[NS])[ \t,]*", text.upper().strip(), maxsplit=1)
    return [cells.angle(longitude, "EW"), cells.angle(latitude, "NS")]


def _arc(kind: str, value: str, centre: Position, clockwise: bool) -> list[Position]:
    """DA gives a radius and two bearings, and DB the two ends."""
    about = Projection((centre[1], centre[0]))
    if kind == "DA":
        radius_nm, first, last = map(float, value.split(","))
        radii_m = [convert(radius_nm, "NM", "m")] * 2
    else:
        ends = [_position(each)[::-1] for each in re.split(r"(?i)(?<=[EW])\s*,", value)]
        east, north = about.to_metres(ends).T
        first, last = np.degrees(np.arctan2(east, north))
        radii_m = np.hypot(east, north).tolist()
    sense = 1 if clockwise else -1
    turn = sense * (last - first) % 360 or 360
    count = math.ceil(turn / _ARC_STEP_DEG) + 1
    bearings = np.radians(np.linspace(first, first + sense * turn, count))
    points_m = np.linspace(radii_m[0], radii_m[1], count) * [np.sin(bearings), np.cos(bearings)]
    return about.to_degrees(points_m.T)[:, ::-1].tolist()


def _by_great_circles(ring: list[Position]) -> list[Position]:
    traced = []
    for start, end in itertools.pairwise(ring + ring[:1]):
        ends = start[0], start[1], end[0], end[1]
        count = int(WGS84.inv(*ends)[2] / _EDGE_STEP_M)
        traced += [start, *map(list, WGS84.npts(*ends, count) if count else ())]
    return traced
