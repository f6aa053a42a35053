"""What a zone's tags say of its size and its force. If in doubt, the zone is the larger."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import shapely

from skyslot.solver.imports.outlines import Outline, OutlineList
from skyslot.solver.imports.shape_tables import SHAPE_ROLES
from skyslot.solver.imports.sites import cells
from skyslot.solver.imports.sites.columns import Column, Columns
from skyslot.solver.scenario.units import convert

Tags = dict[str, str]

ROLES = {
    "name": "Name",
    "height": "Top",
    "floor": "Floor",
    "ceiling": "Height allowed",
    "height-unit": "Height's unit",
    "radius": "Radius or buffer",
    **SHAPE_ROLES,
}

_HIGHEST_M = 1e5
_RELIEF_M = 500.0  # by which hills, or low pressure, may bring a floor nearer to the ground
_ALIKE = 0.98  # the smallest cell of a grid, as a share of the largest
_NAME_KEYS = ("name", "title", "identifier", "ident", "designator", "id")
_RADIUS = r"(?!.*(unit|uom)).*(radius|rayon|raggio|\braio|straal|umkreis|радиус|半径|buff).*"
# How the key of a limit begins. Some publishers mean by "ceiling" the height up to which flight is
# allowed, and others the top of a ban.
_UPPER = r"(?:(?:layer|dist_?vert|ed269)_?)?(?:upper|top)"
_HEIGHT = r"(?:(?:extruded|zone)[ _]?)?height"
_LOWER = r"(?:(?:layer|dist_?vert|ed269)_?)?(?:lower|floor|bottom)"
_CEILING = r"ceiling|max(?:imum)?(?=[\W_]*(?:alt|height))"
_FILLER = re.compile(r"limit|ceiling|altitude|alt|height|vertical|value|val")
_ENDING = rf"(?:[\W_]|{_FILLER.pattern}|met(?:re|er)s|m|ft|feet|agl|a?msl)*"
_UNIT_PARTS = ("unit", "units", "uom")
_DATUM_PARTS = ("reference", "ref", "referencedatum", "datum", "code", "type")
_SHARED_UNITS = ("uomdimensions", "layeruom", "uom", "unit", "units", "altitudeunit")
_SHARED_DATUMS = ("verticalreference", "reference", "altitudereference", "altitudemode")
_DOUBTFUL = re.compile(r"ceiling|alt|elevation|height|upper")
_GROUND = (
    "", "agl", "gnd", "ground", "sfc", "asfc", "surface", "hei", "aboveground", "relativetoground",
)  # fmt: skip
_SEA = ("amsl", "msl", "asl", "alt")
_LIMIT = re.compile(r"(-?\d+(?:[.,]\d+)?) ?(metres|meters|feet|ft|f\b|m(?!sl))? ?([a-z][a-z\d ]*)?")
_TIMED = ("limitedapplicability", "startdatetime", "enddatetime", "start_time", "end_time")
_CONDITIONAL = ("req_authorisation", "req_authorization", "conditional", "uspace")


@dataclass(frozen=True)
class Limit:
    """A height as the file states it. `unit` and `datum` are empty where it does not say."""

    number: float
    unit: str
    datum: str

    def above_ground_m(self, ground_m: float | None, usual_unit: str) -> float | None:
        """None if that cannot be known. `ground_m` is the ground's height above the sea."""
        try:
            metres = convert(self.number, self.unit or usual_unit, "m")
        except ValueError:
            return None
        if self.datum in _GROUND:
            return metres
        return metres - ground_m if self.datum in _SEA and ground_m is not None else None


def find_columns(areas: OutlineList) -> Columns:
    """A ceiling is taken as the height allowed only in a grid of them, such as the FAA's."""
    found = {
        "name": areas.columns_like(*_NAME_KEYS),
        "height": areas.columns_like(_UPPER + _ENDING, _HEIGHT + _ENDING),
        "floor": areas.columns_like(_LOWER + _ENDING),
        "radius": areas.columns_like(_RADIUS),
    }
    ceilings = {"ceiling": areas.columns_like(f"(?:{_CEILING}){_ENDING}")}
    has_zero = any(each.text(ceilings, "ceiling") == "0" for each in areas.outlines)
    shapes = [each.shape for each in areas.outlines]
    sizes = shapely.area(shapes)
    alike = (
        len(shapes) > 1
        and sizes.min() > _ALIKE * sizes.max()
        and not areas.columns_like("name|title")
    )
    are_cells = (shapely.get_num_coordinates(shapes) <= 5).all()  # closed rings of four corners
    is_grid = are_cells and (has_zero or alike)
    if (is_grid or areas.columns_like(".*laanc.*")) and not (found["floor"] or found["height"]):
        found |= ceilings
    return areas.corrected(found, ROLES)


def radius_m(outline: Outline, columns: Columns) -> float:
    """How far the zone reaches beyond its shape. An area's own radius only describes it."""
    unit = _first(_plain(outline.tags), ("radiusunit", "radiusunits", "radiusuom", "bufferunit"))
    radii_m = [0.0]
    for column, text in outline.cells(columns, "radius"):
        if not outline.is_area or column.chosen or "buff" in column.heading.lower():
            with suppress(ValueError):
                by_point, by_comma = (
                    cells.length(text, {mark}, column.unit or unit or "m") for mark in ".,"
                )
                in_metres = not re.search("(?i)k|n|mi", text + column.unit + unit)
                radii_m.append((max if in_metres else min)(by_point, by_comma))  # of 1.500 or 1,500
    return max(radii_m)


def allowed_m(outline: Outline, columns: Columns) -> float:
    """The height up to which a grid's cell may be flown; in feet, if it has no unit."""
    limit = _limit(outline, columns, "ceiling")
    return (limit and limit.above_ground_m(None, "ft")) or 0.0


def top_m(outline: Outline, columns: Columns, ground_m: float | None) -> tuple[float | None, str]:
    """The top above the ground, or None for no top, and a remark if there was a doubt."""
    if outline.text(columns, "ceiling"):
        return None, "Closed at all heights, as a UAV may fly above the height that it allows"
    limit = _limit(outline, columns, "height")
    if limit is None:
        doubtful = any(map(_DOUBTFUL.search, outline.tags))
        return None, ("Given no top, as its height is unlimited or unclear" if doubtful else "")
    height_m = limit.above_ground_m(ground_m, "m")
    if height_m is None and limit.datum in _SEA and ground_m is None:
        return None, "Given no top, as it counts from the sea and the ground's elevation is not set"
    if height_m is None or not 0 < height_m <= _HIGHEST_M:
        return None, "Given no top, as its top is not a height above the ground"
    return round(height_m, 4), "" if limit.unit else "Top has no unit, so it was taken as metres"


def floor_m(outline: Outline, columns: Columns, ground_m: float | None) -> float | None:
    """The least that its floor can be above the ground; None if that cannot be known."""
    limit = _limit(outline, columns, "floor")
    if limit is None or limit.number <= 0:
        return 0.0
    if not limit.datum:  # it may count from the sea
        return None
    limit = replace(limit, datum="amsl") if limit.datum == "std" else limit
    return limit.above_ground_m(None if ground_m is None else ground_m + _RELIEF_M, "ft")


def is_unrestricted(tags: Tags) -> bool:
    """An area is a zone to keep out of, unless its tags say otherwise."""
    return "no_restriction" in _force(tags)


def is_inclusion(tags: Tags) -> bool:
    """Whether it is a fence to stay inside."""
    return tags.get("inclusion", "").lower() == "true" and not is_unrestricted(tags)


def remarks(tags: Tags) -> list[str]:
    """Where the zone is made stricter than the file has it."""
    when = tags.get("applicability", "").lower()
    timed = re.search(r"permanent\W+(no|false)", when) or any(key in tags for key in _TIMED)
    said = {
        "Closed on the outside, as it is a fence to stay inside": is_inclusion(tags),
        "Limited in time, but taken as always active": timed,
        "Open with permission or on conditions, but taken as closed": _force(tags)
        & set(_CONDITIONAL),
        "Radius taken as metres, though its heights are in feet": "radius" in tags
        and tags.get("uomdimensions", "").lower() == "ft",
    }
    return [remark for remark, holds in said.items() if holds]


def _force(tags: Tags) -> set[str]:
    return {tags.get(key, "").lower().replace(" ", "_") for key in ("restriction", "type")}


def _limit(outline: Outline, columns: Columns, role: str) -> Limit | None:
    """From a value, a unit and a datum, which may share one field or have one each."""
    column, text = next(iter(outline.cells(columns, role)), (Column(0, ""), ""))
    text = re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", text[:60].lower())  # 1,500 ft
    value = _LIMIT.fullmatch(re.sub(r"^fl ?(\d+)$", r"\g<1>00 ft std", text))
    if value is None or re.fullmatch(r"[1-9]\d?\.\d{3}", value[1]):  # 1.500 may be 1500, or 1.5
        return None
    tags = _plain(outline.tags)
    heading = re.sub(r"[\W_]", "", column.heading.lower())
    stem = re.match(f"{_UPPER}|{_HEIGHT}|{_LOWER}|{_CEILING}|.*", heading)
    parts = {
        _FILLER.sub("", key.removeprefix(stem[0])): text
        for key, text in tags.items()
        if stem and key.startswith(stem[0])
    }
    units = (value[2], column.unit, outline.text(columns, "height-unit"))
    unit = next(filter(None, units), _first(parts, _UNIT_PARTS) or _first(tags, _SHARED_UNITS))
    datums = (value[3], *re.findall("agl|a?msl", heading), _first(parts, _DATUM_PARTS))
    datum = next(filter(None, datums), _first(tags, _SHARED_DATUMS))
    number = float(value[1].replace(",", "."))
    return Limit(number, "ft" if unit == "f" else unit, re.sub("[ _]", "", datum))


def _plain(tags: Tags) -> Tags:
    return {re.sub(r"[\W_]", "", key): text.lower() for key, text in tags.items()}


def _first(tags: Tags, keys: tuple[str, ...]) -> str:
    return next((tags[key] for key in keys if key in tags), "")
