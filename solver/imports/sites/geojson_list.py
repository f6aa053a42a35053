"""Site lists as GeoJSON (RFC 7946): each point is a site."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.imports.geojson import geometries, read_features
from skyslot.solver.imports.sites import cells, columns
from skyslot.solver.imports.sites.site_list import (
    MAX_GEOJSON_BYTES,
    MAX_GEOJSON_POINTS,
    SiteList,
)
from skyslot.solver.imports.source import shown

_THIRD_COORDINATE = "The third coordinate was read as the antenna's height above the ground."


def read_geojson(text: str) -> SiteList:
    """The points of a feature collection, a feature or a geometry."""
    features = read_features(text, MAX_GEOJSON_BYTES)
    count = sum(sum(1 for _ in _positions(feature)) for feature in features)
    if count > MAX_GEOJSON_POINTS:
        raise InputError(f"it has {count:,} points, and the limit is {MAX_GEOJSON_POINTS:,}.")
    sites, notes, skipped = [], list[str](), []
    reader = _FeatureReader(notes)
    for number, feature in enumerate(features, 1):
        try:
            found = [(number, *site) for site in reader.sites(feature)]
        except ValueError as error:
            raise InputError(f"feature {number}: {error}") from None
        sites += found
        skipped += [] if found else [number]
    if not sites:
        raise InputError('there are no points in it; each site must be a "Point" feature.')
    if skipped:
        notes.append(f"Features with no point were left out: {len(skipped)}, "
                     f"the first being feature {skipped[0]}.")  # fmt: skip
    numbers, names, lat, lon, heights = zip(*sites, strict=True)
    points, said = np.stack([lat, lon], axis=-1), tuple(dict.fromkeys(notes))
    return SiteList(points, True, np.array(heights), names, numbers, "feature", reader.cells, said)


class _FeatureReader:
    """Features tend to share their property names, so each set of names is looked at once."""

    def __init__(self, notes: list[str]) -> None:
        self.cells = False
        self._notes = notes
        self._columns: dict[tuple[str, ...], dict[str, columns.Column]] = {}

    def sites(self, feature: Any) -> Iterator[tuple[str, float, float, float]]:
        """Name, latitude, longitude and height of each point. Raises ValueError."""
        if not isinstance(feature, dict):
            raise ValueError(f"must be an object in braces, not {shown(feature)}.")
        name, height = self._describe(feature.get("properties") or {})
        positions = list(_positions(feature))
        for count, position in enumerate(positions, 1):
            lon, lat, third = _coordinates(position)
            if math.isnan(height) and third:
                self._notes.append(_THIRD_COORDINATE)
            label = f"{name} {count}" if name and len(positions) > 1 else name
            yield label, lat, lon, third if math.isnan(height) and third is not None else height

    def _describe(self, properties: Any) -> tuple[str, float]:
        if not isinstance(properties, dict):
            raise ValueError('"properties" must be an object in braces.')
        given = {key: value for key, value in properties.items() if value not in (None, "")}
        if (keys := tuple(given)) not in self._columns:
            self._columns[keys] = columns.choose_columns(keys, self._notes)
            self.cells |= columns.is_opencellid(keys)
        found, values = self._columns[keys], list(given.values())
        name = str(values[found["name"].index]) if "name" in found else ""
        if (column := found.get("height")) is None:
            return name, math.nan
        text = str(values[column.index])
        try:
            return name, cells.length(text, set() if "," in text else {"."}) * (column.metres or 1)
        except ValueError as error:
            raise ValueError(f"{shown(column.heading)} {error}.") from None


def _positions(feature: Any) -> Iterator[Any]:
    """The coordinates of each point in a feature or geometry, not yet checked."""
    return (position for kind, position in geometries(feature) if kind == "point")


def _coordinates(position: Any) -> tuple[float, float, float | None]:
    if not isinstance(position, list) or len(position) < 2:
        raise ValueError(f"a point must be [longitude, latitude], not {shown(position)}.")
    try:
        lon, lat = cells.angle(str(position[0]), "EW"), cells.angle(str(position[1]), "NS")
        third = position[2] if len(position) > 2 else None
        return lon, lat, None if third is None else cells.length(str(third), {"."})
    except ValueError as error:
        raise ValueError(f"in [longitude, latitude], a coordinate {error}.") from None
