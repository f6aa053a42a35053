"""GeoJSON (RFC 7946, and its sequences), as far as every kind of import reads it alike."""

import json
import re
from collections.abc import Iterator
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.imports.source import shown

_WGS84_NAMES = ("CRS84", "4326", "4979")
_BETWEEN_RECORDS = re.compile(r"[\s\x1e]*")


def read_features(text: str, max_bytes: int) -> list[Any]:
    """The features, not yet checked, of a collection, a feature, a geometry or a run of them."""
    if len(text) > max_bytes:
        raise InputError(f"GeoJSON may be {max_bytes // 2**20} MiB at most.")
    features = []
    for data in _records(text):
        if not kind(data):
            raise InputError('this is JSON but not GeoJSON, which has "type": "FeatureCollection".')
        if (crs := data.get("crs")) and not any(name in str(crs) for name in _WGS84_NAMES):
            raise InputError('its "crs" is not WGS 84; export it again as EPSG:4326.')
        found = data.get("features") if kind(data) == "featurecollection" else [data]
        if not isinstance(found, list):
            raise InputError('"features" must be a list.')
        features += found
    return features


def kind(item: Any) -> str:
    """Its type, in lower case."""
    return str(item.get("type", "")).strip().lower() if isinstance(item, dict) else ""


def geometries(feature: Any) -> Iterator[tuple[str, Any]]:
    """The kind and the unchecked coordinates of each single point, line and polygon in it."""
    parts: list[Any] = [feature.get("geometry", feature) if isinstance(feature, dict) else None]
    while parts:
        match kind(part := parts.pop()):
            case "point" | "linestring" | "polygon" as single:
                yield single, part.get("coordinates")
            case "multipoint" | "multilinestring" | "multipolygon" as many:
                for each in _list(part, "coordinates"):
                    yield many.removeprefix("multi"), each
            case "geometrycollection":
                parts += reversed(_list(part, "geometries"))


def _records(text: str) -> Iterator[Any]:
    decoder, end = json.JSONDecoder(), 0
    while (gap := _BETWEEN_RECORDS.match(text, end)) and (gap.end() < len(text) or not end):
        try:
            data, end = decoder.raw_decode(text, gap.end())
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
            ) from None
        except (ValueError, RecursionError):
            raise InputError("it nests too deeply, or holds a number that is too long.") from None
        yield data


def _list(part: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(part.get(key), list):
        raise InputError(f'the "{key}" of a {shown(part["type"])} must be a list.')
    return part[key]
