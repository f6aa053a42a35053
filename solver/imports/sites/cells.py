"""Lengths and angles as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from skyslot.solver.imports.source import shown
from skyslot.solver.scenario.fields import MINUS_SIGNS
from skyslot.solver.scenario.units import FOOT_M, convert, split_unit

WEAKEST_DBM = -170  # receivers write numbers below this, or of 0 and more, for "no signal"

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,250 or 1.250: what is the mark?
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_SEXAGESIMAL = re.compile(
    r"(\d+) ?[°o度d: -] *(\d+(?:\.\d+)?)(?: ?['′’分m: -] *(?:(\d+(?:\.\d+)?) ?[\"″”'′’秒s]*)?)?"
)
_PACKED = re.compile(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)")  # DDMMSS, as aviation writes it
_LIMITS_DEG = {"NS": 90, "EW": 180}
_BLANKS = {"", "-", "--", "?", "na", "n/a", "#n/a", "nan", "nd", "n.a.", "none", "null", "unknown"}
_SIDES = {
    spelling: spellings[0].upper()
    for spellings in (
        "n north nord norte 北 北纬", "s south süd sud sur sul 南 南纬",
        "e east ost oost est este leste 东 东经", "w west o ouest oeste ovest 西 西经",
    )
    for spelling in spellings.split()
}  # fmt: skip
_COMPASS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905
_PAIR_SEPARATORS = (
    r" *[;/|] *", r" *, +", r" *, *", r" +", r"(?<=[NSEW]) *(?=[-+\d])", r" +(?=[NSEW])",
)  # fmt: skip
_EAST_FIRST = re.compile(r"""(?i)point ?[zm]* ?\((.*)\)|coordinates["']: ?\[(.*?)\]""")
_NUMBER = r"\d+(?:[.,]\d*)?|\.\d+"
_FEET_AND_INCHES = re.compile(rf"(\d+) ?(?:'|ft) ?({_NUMBER}) ?(?:\"|''|in)?")
_LENGTH = re.compile(rf"(?:~|ca?\.?|approx\.?)? ?({_NUMBER})(e[-+]?\d\d?)? ?([^\d\s.]*)\.?")
_LIST_SEPARATOR = re.compile(r"[;|]|, |(?<=[^\se]) ?- ?")
_PRIMES = str.maketrans("’′‘”“", "'''\"\"")


class DoubtfulMarkError(ValueError):
    """A doubt of the whole file's, so leaving out the row would not settle it."""


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or says that the value is missing."""
    return text.strip().lower().translate(MINUS_SIGNS) in _BLANKS


def side(text: str) -> str:
    """N, S, E or W; empty if the cell names no hemisphere."""
    return _SIDES.get(text.strip().lower(), "")


def side_in(heading: str) -> str:
    """The hemisphere that a heading names, as "Longitude (°W)" does."""
    words = re.findall(r"[^\W\d_]+", heading.lower())
    return "" if "m" in words else "".join(map(side, words))  # the s of "d m s" is seconds


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that these cells use as decimal marks beyond doubt."""
    marks = set()
    for text, _ in map(_with_unit, texts):
        if _PLAIN.fullmatch(text) and not _EITHER_WAY.fullmatch(text):
            marks |= {".", ","} & set(text)
        elif (grouped := _GROUPED.fullmatch(text)) and grouped[3] is not None:
            marks.add(text[grouped.end(1)])
    return marks


def length(text: str, marks: set[str], unit: str = "m") -> float:
    """Metres, from a number in `unit` or its own. `marks` are its file's decimal marks."""
    bare, own_unit = _with_unit(text)
    either = _EITHER_WAY.fullmatch(bare)
    if either and len(marks) != 1:
        whole = bare.replace(either[1], "")
        decimal = bare.replace(",", ".")
        raise DoubtfulMarkError(f"is {shown(text)}, which may mean {whole} or {decimal}; "
                                f"write {whole} or {bare}0")  # fmt: skip
    if (grouped := _GROUPED.fullmatch(bare)) and not (either and either[1] in marks):
        bare = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    if not _PLAIN.fullmatch(bare) or not math.isfinite(value := float(bare.replace(",", "."))):
        raise ValueError(f"must be a number such as 25.5, not {shown(text)}")
    return value if (own_unit or unit) == "m" else convert(value, own_unit or unit, "m")


def greatest_m(text: str, unit: str = "") -> float:
    """Of a value, a list or a range, as OpenStreetMap has them; 0 if it cannot be read.

    A bare number is in `unit`, or else in metres. "30-40 ft" is all in feet.
    """
    text = _tidy(text[:200]).translate(_PRIMES).lower()
    # 1,250 is not 1.25, and neither is a number of feet.
    text = re.sub(r"(?<=\b1),(?=\d{3}\b)|(?<=\d),(?=\d{3} ?[f'])", "", text)
    text = re.sub(r"' ?- ?(?=[\d.]+ ?\")", "'", text)  # 12'-6"
    if text.startswith("[") and text.endswith("]"):  # a Python list, as osmnx leaves it
        text = re.sub(r"^\[['\"]?|['\"]?\]$", "", re.sub(r"['\"]?, ['\"]?", ";", text))
    lengths = [0.0]
    for item in filter(None, map(str.strip, reversed(_LIST_SEPARATOR.split(text)))):
        if both := _FEET_AND_INCHES.fullmatch(item):
            lengths.append((int(both[1]) + float(both[2].replace(",", ".")) / 12) * FOOT_M)
        elif found := _LENGTH.fullmatch(item):
            own_unit = found[3].replace("'", "ft")
            unit = own_unit or unit if "-" in text else unit
            number = float(found[1].replace(",", ".") + (found[2] or ""))
            try:
                lengths.append(convert(number, own_unit or unit or "m", "m"))
            except ValueError:
                return 0.0
        else:
            return 0.0
    return max(lengths)


def level_dbm(text: str) -> float:
    """A received level, or NaN for none. No level has thousands, so a comma is a decimal mark."""
    bare = re.sub(r"(?i) ?dbm$", "", _tidy(text)).replace(",", ".")
    return float(bare) if _PLAIN.fullmatch(bare) and WEAKEST_DBM < float(bare) < 0 else math.nan


def plain_angles(text: str, bearings: bool = False) -> list[float]:
    """The degrees in a cell, which may list those of several sectors, or name compass points."""
    text = _tidy(text).upper().replace("°", "").replace("DEG", "")
    listed = text.count(",") > 1 or (bearings and re.fullmatch(r"\d+,[1-3]\d\d", text))
    items = re.split(r" *[;/|] *|, +| +" + ("|," if listed else ""), text.strip())
    if not all(item in _COMPASS or _PLAIN.fullmatch(item) for item in items):
        raise ValueError(f"must be degrees, not {shown(text)}")
    step = 360 / len(_COMPASS)
    return [
        step * _COMPASS.index(i) if i in _COMPASS else float(i.replace(",", ".")) for i in items
    ]


def pair(text: str) -> tuple[str, str, bool | None]:
    """The two coordinates in one cell, and whether east comes first, if the cell shows that."""
    text = _lettered(_tidy(text[:200]))
    marked = _EAST_FIRST.search(text)
    if marked and len(parts := (marked[1] or marked[2] or "").replace(",", " ").split()) > 1:
        return parts[0], parts[1], True
    text = text.removeprefix("geo:").strip("()[] ")
    for separator in _PAIR_SEPARATORS:
        parts = re.split(separator, text)
        if len(parts) == 3 and separator == " *, *" and "." in parts[0]:  # and an altitude
            parts.pop()
        if len(parts) == 2 and all(re.search(r"\d", part) for part in parts):
            letter = re.search("[NSW]|E(?![-+]\\d)", parts[0])
            return parts[0], parts[1], None if letter is None else letter[0] in "EW"
    raise ValueError(f"must be two coordinates such as 48.137, 11.575, not {shown(text)}")


def angle(text: str, sides: str) -> float:
    """Degrees from 48.137, 48,137° N or 48°08'13"N. `sides` is "NS" or "EW"."""
    try:
        value = math.nan if "_" in text else float(text)
    except ValueError:
        value = _written_angle(_lettered(_tidy(text)).replace(",", "."), sides)
    if not math.isfinite(value):
        raise ValueError(f"must be degrees such as 48.1374 or 48°08'15\"{sides[0]}, "
                         f"not {shown(text)}")  # fmt: skip
    if abs(value) > (limit := _LIMITS_DEG[sides]):
        swapped = "; latitude and longitude may be swapped" if abs(value) <= 180 else ""
        raise ValueError(f"must be from -{limit} to {limit}, not {shown(text)}{swapped}")
    return value


def _written_angle(text: str, sides: str) -> float:
    """NaN if the text is no angle."""
    text = re.sub(r"(?<=\d)m ?([\d.]+)s", r"'\1", text[:60])  # that s is seconds, not south
    parts = re.fullmatch(rf"([-+{sides}]?) *([\d.].*?) *([{sides}]?)", text, re.IGNORECASE)
    if parts is None or len(side := (parts[1] + parts[3]).upper()) > 1:
        return math.nan
    sign = -1 if side in ("-", "S", "W") else 1
    packed = _PACKED.fullmatch(parts[2]) if side.isalpha() else None
    if not packed and _PLAIN.fullmatch(decimal := parts[2].rstrip("°o度 ")):
        return sign * float(decimal)
    if sexagesimal := packed or _SEXAGESIMAL.fullmatch(parts[2]):
        degrees, minutes, seconds = (float(part or 0) for part in sexagesimal.groups())
        if max(minutes, seconds) < 60:
            return sign * (degrees + minutes / 60 + seconds / 3600)
    return math.nan


def _lettered(text: str) -> str:
    """With N, S, E or W for a hemisphere's name. O is west, but a small o is a degree sign."""
    return re.sub(r"[^\W\d_]{2,}|O", lambda word: side(word[0]) or word[0], text)


def _tidy(text: str) -> str:
    """Plain spaces, digits and minus signs, without the apostrophe that marks a cell as text."""
    return unicodedata.normalize("NFKC", text).translate(MINUS_SIGNS).strip().lstrip("'")


def _with_unit(text: str) -> tuple[str, str]:
    text = re.sub(r"(?i) ?agl$", "", _tidy(text))
    return split_unit(re.sub(r"(?<=\d)['’′]$", " ft", text))
