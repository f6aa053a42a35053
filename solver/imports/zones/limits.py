"""What a zone's tags say of its heights and its force. Each doubt makes the zone larger."""

import re
from dataclasses import dataclass

from skyslot.solver.scenario.units import convert

Tags = dict[str, str]

_HIGHEST_M = 1e5
# The words of a key that mean a limit. A "ceiling" or a "max altitude" alone is not among them:
# some publishers mean the height up to which flight is allowed.
_UPPER = re.compile(r"(?:layer|distvert|ed269)?(?:upper|top)")
_HEIGHT = re.compile(r"(?:extruded|zone)?height")
_LOWER = re.compile(r"(?:layer|distvert|ed269)?(?:lower|floor|bottom)")
_FILLER = re.compile(r"limit|ceiling|altitude|alt|height|vertical|value|val")
_UNIT_PARTS = ("unit", "units", "uom")
_DATUM_PARTS = ("reference", "ref", "referencedatum", "datum", "code", "type")
_SHARED_UNITS = ("uomdimensions", "layeruom", "uom", "unit", "units", "altitudeunit")
_SHARED_DATUMS = ("verticalreference", "reference", "altitudereference", "altitudemode")
_DOUBTFUL = re.compile(r"ceiling|alt|elevation|height|upper")
_IN_KEY = re.compile(r"(m|metres|meters|ft|feet)?(agl|amsl|msl)?(m|ft)?")
_GROUND = (
    "",
    "agl",
    "gnd",
    "ground",
    "sfc",
    "asfc",
    "surface",
    "hei",
    "aboveground",
    "relativetoground",
)
_SEA = ("amsl", "msl", "asl", "alt")
_LIMIT = re.compile(r"(-?\d+(?:[.,]\d+)?) ?(metres|meters|feet|ft|m(?!sl))? ?([a-z][a-z\d ]*)?")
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


def top_m(tags: Tags, ground_m: float | None) -> tuple[float | None, str]:
    """The top above the ground, or None for no top, and a remark if there was a doubt."""
    has_upper = any(_UPPER.match(re.sub(r"[\W_]", "", key)) for key in tags)
    limit = _limit(tags, _UPPER if has_upper else _HEIGHT)
    if limit is None:
        doubtful = any(_DOUBTFUL.search(key) for key in tags)
        return None, ("Given no top, as its height is unlimited or unclear" if doubtful else "")
    height_m = limit.above_ground_m(ground_m, "m")
    if height_m is None and limit.datum in _SEA and ground_m is None:
        return None, "Given no top, as it counts from the sea and the ground's elevation is not set"
    if height_m is None or not 0 < height_m <= _HIGHEST_M:
        return None, "Given no top, as its top is not a height above the ground"
    in_metres = limit.unit or "extruded_height" in tags
    return round(height_m, 4), "" if in_metres else "Top has no unit, so it was taken as metres"


def floor_m(tags: Tags) -> float | None:
    """The least that its floor can be above the ground; None if that cannot be known."""
    limit = _limit(tags, _LOWER)
    if limit is None or limit.number <= 0:
        return 0.0
    if not limit.datum:  # it may count from the sea
        return None
    return limit.above_ground_m(None, "ft")


def why_no_zone(tags: Tags) -> str:
    """Empty for a zone to keep out of, which an area is unless its tags say otherwise."""
    if "no_restriction" in _force(tags):
        return "it is marked as having no restriction"
    return (
        "it is marked as a fence to stay inside"
        if tags.get("inclusion", "").lower() == "true"
        else ""
    )


def remarks(tags: Tags) -> list[str]:
    """Where the zone is made stricter than the file has it."""
    when = tags.get("applicability", "").lower()
    timed = re.search(r"permanent\W+(no|false)", when) or any(key in tags for key in _TIMED)
    said = {
        "Limited in time, but taken as always active": timed,
        "Open with permission or on conditions, but taken as closed": _force(tags)
        & set(_CONDITIONAL),
        "Radius taken as metres, though its heights are in feet": "radius" in tags
        and tags.get("uomdimensions", "").lower() == "ft",
    }
    return [remark for remark, holds in said.items() if holds]


def _force(tags: Tags) -> set[str]:
    return {tags.get(key, "").lower().replace(" ", "_") for key in ("restriction", "type")}


def _limit(tags: Tags, name: re.Pattern[str]) -> Limit | None:
    """From a value, a unit and a datum, which may share one tag or have one each."""
    plain = {re.sub(r"[\W_]", "", key): text.lower() for key, text in tags.items()}
    parts = {
        _FILLER.sub("", key[found.end() :]): text
        for key, text in plain.items()
        if (found := name.match(key))
    }
    unit = _first(parts, _UNIT_PARTS) or _first(plain, _SHARED_UNITS)
    datum = _first(parts, _DATUM_PARTS) or _first(plain, _SHARED_DATUMS)
    for rest, text in parts.items():
        text = re.sub(r"(?<=\d)[, ](?=\d{3}\b)", "", text[:60])  # 1,500 ft
        if (key := _IN_KEY.fullmatch(rest)) and (value := _LIMIT.fullmatch(text)):
            if re.fullmatch(r"[1-9]\d?\.\d{3}", value[1]):  # 1.500 may be 1500, or 1.5
                return None
            return Limit(
                float(value[1].replace(",", ".")),
                value[2] or key[1] or key[3] or unit,
                (value[3] or key[2] or datum).replace(" ", "").replace("_", ""),
            )
    return None


def _first(tags: Tags, keys: tuple[str, ...]) -> str:
    return next((tags[key] for key in keys if key in tags), "")
