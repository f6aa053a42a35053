"""What OpenStreetMap's tags say of a footprint: whether it is a building, and how high."""

import re
import unicodedata

from skyslot.solver.scenario.fields import MINUS_SIGNS
from skyslot.solver.scenario.units import FOOT_M

Tags = dict[str, str]

HIGHEST_M = 1000.0  # no building is, so more is a slip

_UNITS_M = {
    **dict.fromkeys(("m", "м", "meter", "meters", "metre", "metres", "米"), 1.0),
    **dict.fromkeys(("ft", "feet", "foot", "'"), FOOT_M),
    "cm": 0.01,
}
_HEIGHT_KEYS = (
    "height",
    "building_height",
    "height_m",
    "height_ft",
    "est_height",
    "render_height",
    "extruded_height",
)
_LEVEL_KEYS = ("building_levels", "levels", "num_floors")
_OTHER_AREAS = (
    "aeroway", "amenity", "barrier", "boundary", "highway", "landuse", "leisure", "natural",
    "place", "railway", "waterway",
)  # fmt: skip
_NUMBER = r"\d+(?:[.,]\d*)?|\.\d+"
_FEET_AND_INCHES = re.compile(rf"(\d+) ?(?:'|ft) ?({_NUMBER}) ?(?:\"|''|in)?")
_LENGTH = re.compile(rf"(?:~|ca?\.?|approx\.?)? ?({_NUMBER})(e[-+]?\d\d?)? ?([^\d\s.]*)\.?")
_SEPARATOR = re.compile(r"[;|]|, |(?<=[^\se]) ?- ?")
_PRIMES = str.maketrans("’′‘”“", "'''\"\"")


def why_no_building(tags: Tags) -> str:
    """Empty for a building, which a footprint is unless its tags say otherwise."""
    kinds = [tags[key].lower() for key in ("building", "building_part", "man_made") if key in tags]
    if set(kinds) <= {"no"} and (kinds or any(key in tags for key in _OTHER_AREAS)):
        return "it is not a building"
    if "underground" in (tags.get("location"), tags.get("parking")):
        return "it is underground"
    return ""


def stated_height_m(tags: Tags) -> float | None:
    """From the first height tag that can be read."""
    found = (
        greatest_m(tags[key], FOOT_M if key.endswith("_ft") else 1.0)
        for key in _HEIGHT_KEYS
        if key in tags
    )
    return next(filter(None, found), None)


def height_by_levels_m(tags: Tags, level_m: float) -> float | None:
    """The storeys, and the roof where it is tagged."""
    if not (levels := next(filter(None, (_levels(tags.get(k, "")) for k in _LEVEL_KEYS)), None)):
        return None
    roof_m = greatest_m(tags.get("roof_height", "")) or level_m * _levels(
        tags.get("roof_levels", "")
    )
    return height_m if (height_m := levels * level_m + roof_m) <= HIGHEST_M else None


def height_text(tags: Tags) -> str:
    """What the first height tag says, for a message."""
    return next((tags[key] for key in _HEIGHT_KEYS if key in tags), "")


def _levels(text: str) -> float:
    """Half storeys occur, so 2,5 is one number; 2,3 is a list."""
    return greatest_m(re.sub(r",(?!5$)", ";", text))


def greatest_m(text: str, unit_m: float = 1.0) -> float:
    """Of a value, a list or a range; 0 if it cannot be read. "30-40 ft" is all in feet."""
    text = unicodedata.normalize("NFKC", text[:200]).translate(MINUS_SIGNS | _PRIMES).lower()
    text = re.sub(r"(?<=\d),(?=\d{3}(?!\d) ?(?:f|'))", "", text)  # 1,250 ft
    text = re.sub(r"' ?- ?(?=[\d.]+ ?\")", "'", text)  # 12'-6"
    if text.startswith("[") and text.endswith("]"):  # a Python list, as osmnx leaves it
        text = re.sub(r"^\[['\"]?|['\"]?\]$", "", re.sub(r"['\"]?, ['\"]?", ";", text))
    lengths = []
    for item in filter(None, map(str.strip, reversed(_SEPARATOR.split(text)))):
        if both := _FEET_AND_INCHES.fullmatch(item):
            lengths.append((int(both[1]) + float(both[2].replace(",", ".")) / 12) * FOOT_M)
        elif (found := _LENGTH.fullmatch(item)) and found[3] in ("", *_UNITS_M):
            unit_m = _UNITS_M.get(found[3], unit_m) if "-" in text else unit_m
            number = float(found[1].replace(",", ".") + (found[2] or ""))
            lengths.append(number * _UNITS_M.get(found[3], unit_m))
        else:
            return 0.0
    return greatest if (greatest := max(lengths, default=0.0)) <= HIGHEST_M else 0.0
