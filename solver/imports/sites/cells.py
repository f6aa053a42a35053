"""Lengths and angles as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from skyslot.solver.imports.source import shown
from skyslot.solver.scenario.fields import MINUS_SIGNS

_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,250 or 1.250: what is the mark?
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([ '’.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?")
_SEXAGESIMAL = re.compile(
    r"(\d+)[°o: ] *(\d+(?:\.\d+)?)(?:['′’: ] *(?:(\d+(?:\.\d+)?)[\"″”'′]*)?)?"
)
_LIMITS_DEG = {"NS": 90, "EW": 180}


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that these cells use as decimal marks beyond doubt."""
    marks = set()
    for text in map(_bare_length, texts):
        if _PLAIN.fullmatch(text) and not _EITHER_WAY.fullmatch(text):
            marks |= {".", ","} & set(text)
        elif (grouped := _GROUPED.fullmatch(text)) and grouped[3] is not None:
            marks.add(text[grouped.end(1)])
    return marks


def length(text: str, marks: set[str]) -> float:
    """A number with an optional "m". `marks` are the decimal marks that its file uses."""
    bare = _bare_length(text)
    either = _EITHER_WAY.fullmatch(bare)
    if either and len(marks) != 1:
        whole, decimal = bare.replace(either[1], ""), bare.replace(",", ".")
        raise ValueError(f"is {shown(text)}, which may mean {whole} or {decimal}; "
                         f"write {whole} or {bare}0")  # fmt: skip
    if (grouped := _GROUPED.fullmatch(bare)) and not (either and either[1] in marks):
        bare = f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"
    if not _PLAIN.fullmatch(bare) or not math.isfinite(value := float(bare.replace(",", "."))):
        raise ValueError(f"must be a number such as 25.5, not {shown(text)}")
    return value


def angle(text: str, sides: str) -> float:
    """Degrees from 48.137, 48,137° N or 48°08'13"N. `sides` is "NS" or "EW"."""
    try:
        value = math.nan if "_" in text else float(text)
    except ValueError:
        value = _written_angle(_tidy(text).replace(",", "."), sides)
    if not math.isfinite(value):
        raise ValueError(f"must be degrees such as 48.1374 or 48°08'15\"{sides[0]}, "
                         f"not {shown(text)}")  # fmt: skip
    if abs(value) > (limit := _LIMITS_DEG[sides]):
        swapped = "; latitude and longitude may be swapped" if abs(value) <= 180 else ""
        raise ValueError(f"must be from -{limit} to {limit}, not {shown(text)}{swapped}")
    return value


def _written_angle(text: str, sides: str) -> float:
    """NaN if the text is no angle."""
    parts = re.fullmatch(rf"([-+{sides}]?) *([\d.].*?) *([{sides}]?)", text[:60], re.IGNORECASE)
    if parts is None or len(side := (parts[1] + parts[3]).upper()) > 1:
        return math.nan
    sign = -1 if side in ("-", "S", "W") else 1
    if _PLAIN.fullmatch(decimal := parts[2].rstrip("°o ")):
        return sign * float(decimal)
    if sexagesimal := _SEXAGESIMAL.fullmatch(parts[2]):
        degrees, minutes, seconds = (float(part or 0) for part in sexagesimal.groups())
        if max(minutes, seconds) < 60:
            return sign * (degrees + minutes / 60 + seconds / 3600)
    return math.nan


def _tidy(text: str) -> str:
    """Plain spaces, digits and minus signs, without the apostrophe that marks a cell as text."""
    return unicodedata.normalize("NFKC", text).translate(MINUS_SIGNS).strip().lstrip("'")


def _bare_length(text: str) -> str:
    return _tidy(text).removesuffix("m").rstrip()
