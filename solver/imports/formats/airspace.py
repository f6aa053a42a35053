"""ED-269's geographical zones, and QGroundControl's fences. A circle is a point with a radius."""

from collections.abc import Iterator
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.imports.formats.geojson import kind
from skyslot.solver.imports.source import Feature, Features, feature

AIRSPACE_NOUNS = ("zone", "fence")  # what these formats call a feature


def read_ed269(records: list[Any]) -> Features | None:
    """A feature for each volume of each zone; None if this is not ED-269.

    Publishers give one zone, a list of them, or a list under a key of their own.
    """
    tops = [*records, *(v for top in records if isinstance(top, dict) for v in top.values())]
    zones = [each for top in tops for each in (top if isinstance(top, list) else [top])]
    zones = [each for each in zones if isinstance(each, dict) and "geometry" in each]
    if not any("horizontalProjection" in volume for zone in zones for volume in _volumes(zone)):
        return None
    return Features([item for zone in zones for item in _zone(zone)], noun="zone")


def read_fences(plan: dict[str, Any]) -> Features:
    """The polygons, then the circles. A plan lists latitude first."""
    fence = plan.get("geoFence", plan)
    items = []
    try:
        polygons = list(fence.get("polygons", ()))
        if fence.get("polygon"):  # version 1 had one polygon, to stay inside
            polygons.insert(0, {"polygon": fence["polygon"], "inclusion": True})
        for each in polygons:
            ring = [corner[1::-1] for corner in each["polygon"]]
            items.append(_fence({"type": "Polygon", "coordinates": [ring]}, {}, each))
        for each in fence.get("circles", ()):
            centre = {"type": "Point", "coordinates": each["circle"]["center"][1::-1]}
            items.append(_fence(centre, {"radius": each["circle"]["radius"]}, each))
    except (TypeError, AttributeError, KeyError):
        raise InputError('its "geoFence" is not as QGroundControl writes it.') from None
    if not items:
        raise InputError("the plan has no fences.")
    return Features(items, noun="fence", own=plan.get("groundStation") == "Skyslot")


def _fence(geometry: Any, properties: dict[str, Any], entry: dict[str, Any]) -> Feature:
    if str(entry.get("inclusion")).lower() in ("true", "1"):
        properties["inclusion"] = True
    properties |= {key: entry[key] for key in ("name", "top") if key in entry}  # Skyslot's own
    return feature(geometry, properties)


def _volumes(zone: dict[str, Any]) -> list[dict[str, Any]]:
    given = zone["geometry"] if isinstance(zone["geometry"], list) else [zone["geometry"]]
    return [volume for volume in given if isinstance(volume, dict)]


def _zone(zone: dict[str, Any]) -> Iterator[Feature]:
    for volume in _volumes(zone) or [{}]:
        shape: Any = volume.get("horizontalProjection")
        properties = zone | volume | {"geometry": None, "horizontalProjection": None}
        if kind(shape) == "circle":
            properties["radius"] = shape.get("radius")
            shape = {"type": "Point", "coordinates": shape.get("center")}
        yield feature(shape, properties)
