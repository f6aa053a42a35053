"""Which column of a site list holds what, going by its heading."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from skyslot.solver.errors import InputError
from skyslot.solver.imports.source import shown

OPENCELLID = (
    "radio", "mcc", "net", "area", "cell", "unit", "lon", "lat",
    "range", "samples", "changeable", "created", "updated", "averageSignal",
)  # fmt: skip
_RADIOS = ("GSM", "UMTS", "CDMA", "LTE", "NR", "NBIOT")

# For each role, groups of headings from the most telling down. Within a group none is better.
_HEADINGS = {
    "lat": ("lat latitude breite breitengrad latitud latitudine 纬度",),
    "lon": ("lon lng long longitude länge längengrad longitud longitudine 经度",),
    "x": ("x east easting",),
    "y": ("y north northing",),
    "name": (
        "name nom nombre nome 名称",
        "site station basestation bs mast tower standort label title",
        "id code",
    ),
    "height": ("height agl h höhe hoehe hauteur altura 高度", "z alt altitude"),
    "elevation": ("elevation elev asl amsl groundheight",),
}
_ROLES = {
    heading: (role, rank)
    for role, groups in _HEADINGS.items()
    for rank, group in enumerate(groups)
    for heading in group.split()
}
_OWNER = re.compile(r"antennen|antenna|ant|basestation|site|station|bs|mast|tower|position|pos|gps")
_QUALIFIERS = {"in", "deg", "degree", "degrees", "decimal", "dd", "wgs84", "wgs", "84", "agl"}
_METRES = {"ft": 0.3048, "feet": 0.3048, "km": 1000.0} | dict.fromkeys(
    ("m", "metre", "metres", "meter", "meters"), 1.0
)


@dataclass(frozen=True)
class Column:
    """`metres` is the length of the unit that the heading names, if it names one."""

    index: int
    heading: str
    rank: int
    metres: float | None


def find_columns(headings: Sequence[str]) -> dict[str, list[Column]]:
    """The best candidates for each role that any heading suggests."""
    found: dict[str, list[Column]] = {}
    for index, heading in enumerate(headings):
        word, metres = _keyword(heading)
        owner = _OWNER.match(word)
        if meaning := _ROLES.get(word) or (owner and _ROLES.get(word[owner.end() :])):
            role, rank = meaning
            found.setdefault(role, []).append(Column(index, heading.strip(), rank, metres))
    return {
        role: [column for column in columns if column.rank == min(c.rank for c in columns)]
        for role, columns in found.items()
    }


def choose_columns(headings: Sequence[str], notes: list[str]) -> dict[str, Column]:
    """One column for each role. A doubt that leaves only one sound reading goes into `notes`."""
    found = find_columns(headings)
    for role, columns in found.items():
        if len(columns) > 1 and role not in ("name", "elevation"):
            first, second = (shown(column.heading) for column in columns[:2])
            raise InputError(f"{first} and {second} mean the same; remove or rename one.")
    chosen = {role: columns[0] for role, columns in found.items()}
    if "height" in chosen and chosen["height"].rank > 0:
        notes.append(
            f"{shown(chosen['height'].heading)} was read as the antenna's height above the ground."
        )
    if "elevation" in chosen and "height" not in chosen:
        notes.append(
            f"{shown(chosen['elevation'].heading)} was not used, as it usually counts from sea "
            'level. If it is the antenna\'s height above the ground, rename it "height".'
        )
    return chosen


def is_opencellid(headings: Sequence[str]) -> bool:
    """Whether the entries are cells, of which one mast has several."""
    words = {heading.strip().lower() for heading in headings}
    return "mcc" in words and not words.isdisjoint({"cell", "cellid"})


def is_opencellid_row(row: Sequence[str]) -> bool:
    """Whether this is a line of OpenCellID's data: a radio, then the numbers that name a cell."""
    if len(row) == len(OPENCELLID) and all(cell.strip().isdecimal() for cell in row[1:5]):
        return True
    return len(row) >= 8 and row[0].strip().upper() in _RADIOS


def _keyword(heading: str) -> tuple[str, float | None]:
    """A heading without case, punctuation and unit: "Site height (ft)" is "siteheight"."""
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading[:100]).lower())
    metres = None
    while len(words) > 1 and (words[-1] in _METRES or words[-1] in _QUALIFIERS):
        metres = _METRES.get(words.pop(), metres)
    return "".join(words), metres
