"""Which column of a file holds what, going by its heading, its cells and the user's word."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from skyslot.solver.errors import InputError
from skyslot.solver.imports.sites import cells
from skyslot.solver.imports.sites.headings import meaning_of, unit_in
from skyslot.solver.imports.sites.tables import POINT, SiteTable
from skyslot.solver.imports.source import shown
from skyslot.solver.scenario.units import find_unit

ROLES = {
    "name": "Name",
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "East",
    "y": "North",
    "position": "Both coordinates",
    "height": "Height",
    "height-unit": "Height's unit",
    "bearing": "Bearing",
    "tilt": "Downtilt",
    "electrical-tilt": "Electrical downtilt",
    "level": "Received level",
    "lat-minutes": "Latitude's minutes",
    "lat-seconds": "Latitude's seconds",
    "lat-hemisphere": "North or south",
    "lon-minutes": "Longitude's minutes",
    "lon-seconds": "Longitude's seconds",
    "lon-hemisphere": "East or west",
    "crs": "Coordinate system",
}
NO_COLUMN = "none"
HEIGHT_UNITS = ("m", "ft")  # either may stand for a column of units
PLACES = (("lat", "lon"), ("x", "y"), ("position",))  # the ways to give a position

_HEIGHT_ROLES = ("height", "floor", "ceiling")
_UNUSED_SHOWN = 20
_AXES = {"lat": "NS", "lon": "EW"}
_CRS_NAMES = ("EPSG", "WGS", "NAD", "ETRS", "GDA", "OSGB", "ED50", "JGD", "SIRGAS", "CGCS")


@dataclass(frozen=True)
class Column:
    index: int
    heading: str
    rank: float = 0.0  # see Meaning; -inf where the user chose it
    unit: str = ""

    @property
    def title(self) -> str:
        return shown(self.heading) if self.heading else f"column {self.index + 1}"

    @property
    def chosen(self) -> bool:
        return self.rank == -float("inf")


Columns = dict[str, list[Column]]  # the candidates for each role, the best first


def find_columns(table: SiteTable, choices: Mapping[str, str]) -> Columns:
    """The columns of a site list, `corrected` by the user's choices."""
    found: Columns = {}
    axis = ""  # the last coordinate to the left, which bare minutes and seconds belong to
    for index, heading in enumerate(table.headings):
        meaning = meaning_of(heading)
        sample = table.sample(index)
        role, rank, unit = (meaning.role, meaning.rank, meaning.unit) if meaning else ("", 0, "")
        if heading in POINT:
            role = ("lon", "lat")[POINT.index(heading)]
            rank = -1
        elif role == "lat-seconds" and "lat" not in found and cells.side_in(heading):
            role = "lat"  # that S is south
        elif role in ("minutes", "seconds") or (axis and heading.lower() == "m"):
            role = f"{axis}-{role or 'minutes'}"
        role = _hemisphere(heading, role, sample, axis) or role
        axis = role[:3] if role[:3] in _AXES else ""
        if role and _fits(role, sample):
            role = {"unit": "height-unit", "signal": "level"}.get(role, role)
            rank += 10 * (not sample)  # an empty column tells nothing
            found.setdefault(role, []).append(Column(index, heading, rank, unit))
    return corrected(found, table, choices, ROLES)


def corrected(
    found: Columns, table: SiteTable, choices: Mapping[str, str], roles: Mapping[str, str]
) -> Columns:
    """`choices` give a role the column with this heading or number from 1, or "none"."""
    if wrong := [role for role in choices if role not in roles]:
        raise InputError(f"{shown(wrong[0])} is not a column's role; use {', '.join(roles)}.")
    unit = choices.get("height-unit", "")
    if unit in HEIGHT_UNITS:
        choices = {**choices, "height-unit": NO_COLUMN}
    chosen = {role: _named(table, text) for role, text in choices.items()}
    taken = {column.index for columns in chosen.values() for column in columns}
    left = {role: [each for each in found[role] if each.index not in taken] for role in found}
    final = {role: columns for role, columns in (left | chosen).items() if columns}
    for role, columns in final.items():
        columns.sort(key=lambda column: column.rank)
        if unit in HEIGHT_UNITS and role in _HEIGHT_ROLES:
            columns[:] = [replace(column, unit=unit) for column in columns]
    return final


def legend(table: SiteTable, used: Iterable[tuple[str, Column]], roles: Mapping[str, str]) -> str:
    """Which column became what, and which have no role."""
    read = {
        column.index: f"{column.title} as {roles[role].lower()}"
        + (f" in {column.unit}" if column.unit and role in _HEIGHT_ROLES else "")
        for role, column in used
    }
    unused = [
        Column(index, heading).title
        for index, heading in enumerate(table.headings)
        if index not in read and (heading or table.sample(index))
    ]
    more = f" and {len(unused) - _UNUSED_SHOWN} more" if len(unused) > _UNUSED_SHOWN else ""
    lines = [f"Read {', '.join(read.values()) or 'no field'}."]
    if unused:
        lines.append(f"No role: {', '.join(unused[:_UNUSED_SHOWN])}{more}.")
    return "\n".join(lines)


def is_opencellid(table: SiteTable) -> bool:
    """Whether the entries are cells, of which one mast has several."""
    words = {heading.lower() for heading in table.headings}
    return "mcc" in words and not words.isdisjoint({"cell", "cellid"})


def _named(table: SiteTable, text: str) -> list[Column]:
    headings = [heading.casefold() for heading in table.headings]
    wanted = text.strip().casefold()
    if wanted in ("", NO_COLUMN):
        return []
    numbers = [str(number) for number in range(1, len(headings) + 1)]
    if wanted not in numbers + headings:
        listed = ", ".join(shown(heading) for heading in table.headings[:30] if heading)
        raise InputError(f"it has no column {shown(text)}; its headings are {listed or 'blank'}.")
    index = (numbers if wanted in numbers else headings).index(wanted)
    heading = table.headings[index]
    return [Column(index, heading, -float("inf"), unit_in(heading))]


def _hemisphere(heading: str, role: str, sample: list[str], axis: str) -> str:
    """The role of a column of N and S, or of E and W, unless it is of bearings or the like."""
    sides = [cells.side(cell) for cell in sample if not cells.is_blank(cell)]
    letters = "".join(filter(str.isalpha, heading.lower()))
    named = role[:3] in _AXES or letters in ("ns", "ew", "we", "eo") or "hemi" in letters
    if named or (axis and (not heading or letters.startswith("dir"))):
        for name, pair in _AXES.items():
            if sum(side != "" and side in pair for side in sides) > len(sides) / 2:
                return f"{name}-hemisphere"
    return ""


def _fits(role: str, sample: list[str]) -> bool:
    """Whether the cells bear out a heading that could mean other things."""
    if role == "unit":
        return any((unit := find_unit(cell)) and unit.quantity == "length" for cell in sample)
    if role == "signal":
        return any(cells.level_dbm(cell) < 0 for cell in sample)
    if role == "position":
        return sum(map(_is_pair, sample)) > len(sample) / 2
    if role == "crs":
        names = {cell.upper() for cell in sample}
        return any(name.isdecimal() or name.startswith(_CRS_NAMES) for name in names)
    return True


def _is_pair(text: str) -> bool:
    try:
        return all(sum(map(str.isalpha, part)) < 5 for part in cells.pair(text)[:2])
    except ValueError:
        return False
