"""Areas as a file gives them, whatever its format and whatever they stand for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.reading import naming
from skyslot.solver.imports import geojson
from skyslot.solver.imports.source import source_text
from skyslot.solver.plan import Array
from skyslot.solver.scenario.mapping import fold

MAX_OUTLINE_BYTES = 64 * 2**20
MAX_FEATURES = 200_000

_EXAMPLES = 3  # named in a note
_BLANKS = ("", "nan", "none", "null")  # as data frames write a missing tag
_HSTORE = re.compile(r'"((?:\\.|[^"\\])*+)"\s*=>\s*"((?:\\.|[^"\\])*+)"')  # ogr2ogr's other_tags


@dataclass(frozen=True, eq=False)
class Outline:
    """One feature. Each polygon is its outer ring, then its holes, as [n, (lat, lon)]."""

    where: str  # its place in the file, for a message
    tags: dict[str, str]  # keys in lower case, with ":" as "_"; no blank values
    polygons: list[list[Array]]


@dataclass
class Tally:
    """Which features each remark is about."""

    places: dict[str, list[str]] = field(default_factory=dict)

    def add(self, remark: str, where: str) -> None:
        self.places.setdefault(remark, []).append(where)

    def notes(self) -> Iterator[str]:
        for remark, places in self.places.items():
            named = ", ".join(places[:_EXAMPLES]) + ", …" * (len(places) > _EXAMPLES)
            yield f"{remark}: {len(places):,} ({named})."


@dataclass(frozen=True, eq=False)
class OutlineList:
    """A file's outlines in its order, of which there is at least one."""

    outlines: list[Outline]
    notes: tuple[str, ...]

    @cached_property
    def points(self) -> Array:
        """[n, (lat, lon)]: a corner of each."""
        return np.array([each.polygons[0][0][0] for each in self.outlines])


def read_outlines(path: PathLike, encoding: str | None = None) -> OutlineList:
    """Read GeoJSON, plain or gzipped. A feature that is no area is left out, with a note."""
    if str(path).lower().endswith((".osm", ".pbf", ".shp", ".gpkg")):
        raise InputError(f"{path} is not GeoJSON; convert it with osmium export or ogr2ogr.")
    text, outlines, tally = source_text(path, encoding), [], Tally()
    with naming(path):
        features = geojson.read_features(text, MAX_OUTLINE_BYTES)
        if len(features) > MAX_FEATURES:
            raise InputError(
                f"it has {len(features):,} features, and the limit is {MAX_FEATURES:,}; "
                "cut it to your district first."
            )
        for number, feature in enumerate(features, 1):
            try:
                outlines.append(Outline(f"feature {number}", _tags(feature), _polygons(feature)))
            except ValueError as error:
                tally.add(f"Left out, as {str(error).rstrip('.')}", f"feature {number}")
        if not outlines:
            raise InputError(" ".join(["there are no usable polygons in it.", *tally.notes()]))
    return OutlineList(outlines, tuple(tally.notes()))


def _tags(feature: Any) -> dict[str, str]:
    properties = feature.get("properties") if isinstance(feature, dict) else None
    given = dict(properties) if isinstance(properties, dict) else {}
    for packed in [given.pop(key, None) for key in ("tags", "other_tags", "all_tags")]:
        if isinstance(packed, str):
            packed = {key: re.sub(r"\\(.)", r"\1", text) for key, text in _HSTORE.findall(packed)}
        given |= packed if isinstance(packed, dict) else {}
    return {
        fold(key).replace(":", "_"): text
        for key, value in given.items()
        for text in [";".join(map(str, value)) if isinstance(value, list) else str(value).strip()]
        if text.lower() not in _BLANKS
    }


def _polygons(feature: Any) -> list[list[Array]]:
    """A line that ends where it began is an area too, as it is in OpenStreetMap."""
    polygons = []
    for kind, coordinates in geojson.geometries(feature):
        rings = coordinates if isinstance(coordinates, list) else []
        if kind == "polygon" and rings:
            polygons.append([_ring(ring) for ring in rings])
        elif kind == "linestring" and len(rings) > 3 and rings[0] == rings[-1]:
            polygons.append([_ring(rings)])
    if not polygons:
        raise ValueError("it is not an area")
    return polygons


def _ring(positions: Any) -> Array:
    try:
        ring = np.array([p[1::-1] for p in positions if isinstance(p, list)], float)
        sound = ring.shape == (len(positions), 2)
    except (TypeError, ValueError, OverflowError):
        sound = False
    if not sound:
        raise ValueError("a ring is not a list of [longitude, latitude]")
    if not (np.abs(ring) <= (90, 180)).all():
        raise ValueError("its corners are not degrees in the order [longitude, latitude]")
    return ring
