"""GeoJSON (RFC 7946, and its sequences), as far as every kind of import reads it alike."""

import json
import re
from collections.abc import Iterator
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.imports.source import Features, feature, number_text, shown

_SINGLE = ("point", "linestring", "polygon")
_KINDS = ("feature", "geometrycollection", *_SINGLE, *(f"multi{each}" for each in _SINGLE))
_BLANKS = ("", "nan", "none", "null")  # as data frames write a missing tag
_HSTORE = re.compile(r'"((?:\\.|[^"\\])*+)"\s*=>\s*"((?:\\.|[^"\\])*+)"')  # ogr2ogr's other_tags
_BETWEEN_RECORDS = re.compile(r"[\s\x1e]*")


def read_features(found: list[Any]) -> Features:
    """The features of collections, features or geometries, or of plain records with no geometry."""
    items: list[Any] = []
    crs = None
    for data in (each for top in found for each in (top if isinstance(top, list) else [top])):
        if kind(data) == "featurecollection":
            if not isinstance(data.get("features"), list):
                raise InputError('"features" must be a list.')
            items += map(_standard, data["features"])
        elif kind(data) in _KINDS:
            items.append(_standard(data))
        elif isinstance(found[0], list) and isinstance(data, dict):
            items.append(feature(None, data))
            continue
        else:
            raise InputError('this is JSON but not GeoJSON, which has "type": "FeatureCollection".')
        crs = _crs_name(data.get("crs")) or crs
    return Features(items, crs)


def properties_of(item: Any) -> dict[str, Any]:
    """A feature's properties, with OpenStreetMap's tags unpacked and blanks left out."""
    properties = item.get("properties") if isinstance(item, dict) else None
    given = dict(properties) if isinstance(properties, dict) else {}
    for packed in [given.pop(key, None) for key in ("tags", "other_tags", "all_tags")]:
        if isinstance(packed, str):
            packed = {key: re.sub(r"\\(.)", r"\1", text) for key, text in _HSTORE.findall(packed)}
        given |= packed if isinstance(packed, dict) else {}
    return {key: value for key, value in given.items() if as_text(value).lower() not in _BLANKS}


def fields_of(item: Any) -> dict[str, str]:
    """A feature's properties as text. One that holds others gives a field for each."""
    fields = {}
    for key, value in properties_of(item).items():
        if key.lower() == "name" and isinstance(value, list) and isinstance(value[0], dict):
            value = value[0].get("text", "")  # ED-318 has a name for each language
        inner = value if isinstance(value, dict) else {"": value}
        for part, each in properties_of({"properties": inner}).items():
            heading = f"{key}_{part}".removeprefix("geometry_") if part else key
            fields[heading] = as_text(each)
    return fields


def volumes(item: Any) -> list[Any]:
    """A feature's parts. ED-318 gives each geometry its own heights and radius, as fields here."""
    geometry: Any = item.get("geometry") if isinstance(item, dict) else None
    if not kind(geometry):
        return [item]
    members = geometry.get("geometries")
    parts = [each for each in members if kind(each)] if isinstance(members, list) else []
    if not any("layer" in part or "extent" in part for part in parts):
        parts = [geometry]
    given = properties_of(item) | {"layer": geometry.get("layer")}
    return [
        item | {"geometry": part, "properties": given | {k: part[k] for k in keys}}
        for part in parts
        for keys in [{"layer", "extent"} & set(part)]
    ]


def as_text(value: Any) -> str:
    """A property's value, with a list as OpenStreetMap writes one."""
    if isinstance(value, float):
        return number_text(value)
    return ";".join(map(str, value)) if isinstance(value, list) else str(value).strip()


def kind(item: Any) -> str:
    """Its type, in lower case."""
    return str(item.get("type", "")).strip().lower() if isinstance(item, dict) else ""


def geometries(item: Any) -> Iterator[tuple[str, Any]]:
    """The kind and the unchecked coordinates of each single point, line and polygon in it."""
    parts: list[Any] = [item.get("geometry", item) if isinstance(item, dict) else None]
    while parts:
        match kind(part := parts.pop()):
            case "point" | "linestring" | "polygon" as single:
                yield single, part.get("coordinates")
            case "multipoint" | "multilinestring" | "multipolygon" as many:
                for each in _list(part, "coordinates"):
                    yield many.removeprefix("multi"), each
            case "geometrycollection":
                parts += reversed(_list(part, "geometries"))


def records(text: str) -> Iterator[Any]:
    """Each JSON value in the text."""
    decoder = json.JSONDecoder()
    end = 0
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


def _standard(item: Any) -> Any:
    """Without any member that `Features` would give a meaning of its own."""
    if not isinstance(item, dict):
        return item
    return feature(item.get("geometry", item), item.get("properties"), id=item.get("id"))


def _crs_name(crs: Any) -> str | None:
    """As GeoJSON named it before RFC 7946."""
    if isinstance(crs, dict) and isinstance(details := crs.get("properties"), dict):
        return f"EPSG:{details['code']}" if "code" in details else str(details.get("name", crs))
    return str(crs) if crs else None


def _list(part: dict[str, Any], key: str) -> list[Any]:
    if not isinstance(part.get(key), list):
        raise InputError(f'the "{key}" of a {shown(part["type"])} must be a list.')
    return part[key]
