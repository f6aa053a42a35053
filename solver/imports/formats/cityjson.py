"""CityJSON and its sequences. A building is what it covers, as high as its highest point."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.geo.crs import CoordinateSystem
from skyslot.solver.imports.source import Feature, Features, feature

_SOLID = ("Building", "BuildingPart", "BuildingInstallation", "OtherConstruction")
_NESTING = {"MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2,
            "CompositeSolid": 2}  # fmt: skip


def read_cityjson(records: list[Any]) -> Features:
    """The first record is the model. In a sequence, each of the others holds one building."""
    try:
        crs = records[0].get("metadata", {}).get("referenceSystem")
        unit_m = None
        with suppress(InputError):  # the user may name another
            unit_m = CoordinateSystem(str(crs)).unit_m
        transform = records[0].get("transform", {"scale": 1, "translate": 0})
        items: list[Feature] = []
        for record in records:
            vertices = np.array(record["vertices"], float).reshape(-1, 3)
            vertices = vertices * transform["scale"] + transform["translate"]
            items += _buildings(record["CityObjects"], vertices, unit_m)
    except (TypeError, AttributeError, LookupError, ValueError, OverflowError):
        raise InputError('its "CityObjects" or "vertices" are not as CityJSON has them.') from None
    return Features(items, str(crs) if crs else None, noun="building")


def _buildings(objects: Any, vertices: Any, unit_m: float | None) -> Iterator[Feature]:
    """A part may stand on another, so its height counts from the foot of its whole building."""
    families: dict[str, list[tuple[str, list[Any]]]] = {}
    for name, each in objects.items():
        if each["type"] in _SOLID and (surfaces := _surfaces(each, vertices)):
            families.setdefault((each.get("parents") or [name])[0], []).append((name, surfaces))
    for parent, members in families.items():
        levels = {name: np.concatenate([s[0][:, 2] for s in faces]) for name, faces in members}
        raised = {name: z for name, z in levels.items() if np.ptp(z) > 0}
        for name, surfaces in members:
            fields = objects[parent].get("attributes", {}) | objects[name].get("attributes", {})
            if name in raised:
                height = raised[name].max() - min(z.min() for z in raised.values())
                fields["height"] = f"{height * unit_m:.4f} m" if unit_m else f"{height:.4f}"
            elif raised:  # the flat footprint of a building that its parts give in full
                continue
            rings = [[ring[:, :2].tolist() for ring in surface] for surface in surfaces]
            no_walls = [each for each in rings if len(set(map(tuple, each[0]))) > 2]
            yield feature({"type": "MultiPolygon", "coordinates": no_walls}, fields, id=name)


def _surfaces(city_object: Any, vertices: Any) -> list[Any]:
    """Those of its finest level of detail, each as its rings [n, 3]."""
    geometries = [each for each in city_object.get("geometry", ()) if each["type"] in _NESTING]
    if not geometries:
        return []
    finest = max(geometries, key=lambda each: str(each.get("lod")))
    surfaces = finest["boundaries"]
    for _ in range(_NESTING[finest["type"]]):
        surfaces = [inner for outer in surfaces for inner in outer]
    return [[vertices[ring] for ring in surface] for surface in surfaces]
