"""Reading a site list, whichever format it is in. A bad row is left out, by name."""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import PathLike
from skyslot.solver.files.reading import naming
from skyslot.solver.imports.formats.opening import open_source
from skyslot.solver.imports.sites import cells
from skyslot.solver.imports.sites.columns import ROLES, Column, Columns, find_columns, is_opencellid
from skyslot.solver.imports.sites.headings import ALTITUDE_RANK
from skyslot.solver.imports.sites.log_columns import log_choices
from skyslot.solver.imports.sites.positions import Positions
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.sites.tables import POINT, SiteTable, site_table
from skyslot.solver.imports.source import Tally, shown

_SUMMARIES = {"total", "totals", "grand total", "sum", "summe", "gesamt", "average", "mean"}
_NO_BEARING = ("omni", "nd", "-1", "999", "omnidirectional")
_NO_POINT = "it has no point"
_REASONS_SHOWN = 5
_NAMES_TRIED = 3


def open_table(path: PathLike, encoding: str | None = None, sheet: str | None = None) -> SiteTable:
    """The file's headings and rows. Raises InputError naming the file."""
    source = open_source(path, encoding)
    with naming(path):
        return site_table(source, sheet)


def read_sites(
    table: SiteTable,
    prefer_degrees: bool = True,
    columns: Mapping[str, str] | None = None,
    crs: str | None = None,
    is_log: bool = False,
) -> SiteList:
    """Raises InputError naming the row; its `key` may name a remedy.

    `prefer_degrees` decides when the table has both lat/lon and x/y. `columns` corrects which
    column has which role, and `crs` overrules the file's own coordinate system.
    """
    found = find_columns(table, log_choices(table, columns or {}) if is_log else columns or {})
    return _Reader(table, found, Positions(table, found, crs, prefer_degrees)).sites()


class _Reader:
    def __init__(self, table: SiteTable, found: Columns, positions: Positions) -> None:
        self._table = table
        self._found = found
        self._positions = positions
        self._cells = is_opencellid(table)
        self._tally = Tally()
        self._used: dict[Column, str] = {}
        self._bad: list[tuple[str, str]] = []
        names = found.get("name", [])[:_NAMES_TRIED]
        if self._cells and not (names and names[0].rank < 1):
            lowered = [heading.lower() for heading in table.headings]
            index = lowered.index("cell" if "cell" in lowered else "cellid")
            names = [Column(index, table.headings[index])]
        # Features may each have their own properties; a table's other names are of other things.
        self._names = names if POINT[0] in table.headings else names[:1]
        roles = [*positions.roles, "level", *(["height-unit"] if "height" in found else [])]
        if "bearing" in found:
            total = "tilt" in found and -math.inf < found["tilt"][0].rank < 0  # it has both parts
            roles += ["bearing", "tilt", *([] if total else ["electrical-tilt"])]
        self._takes = {role: found[role][0] for role in roles if role in found}
        self._marks = self._decimal_marks()

    def sites(self) -> SiteList:
        entries = list(self._entries())
        self._check_enough(len(entries))
        numbers, names, *figures = zip(*entries, strict=True)
        north, east, heights_m, altitudes_m, bearings, tilts, levels_dbm = np.array(figures)
        points, swapped, geographic = self._positions.convert(np.stack([north, east], -1))
        notes = [*self._table.notes, *self._positions.notes, *self._left_out()]
        if len(bearings) > 1 and (bearings == 0).all():
            bearings[:] = np.nan
            notes.append("Every bearing is 0, which was taken to mean none.")
        if "elevation" in self._found and np.isnan(heights_m).all():
            title = self._found["elevation"][0].title
            notes.append(f"{title} was not used, as it usually counts from sea level.")
        used = self._used | {column: role for role, column in self._takes.items()}
        return SiteList(
            points=points,
            swapped=swapped,
            geographic=geographic,
            heights_m=heights_m,
            altitudes_m=altitudes_m,
            facings_deg=np.stack([bearings % 360, tilts], -1),
            levels_dbm=levels_dbm,
            names=names,
            numbers=numbers,
            noun=self._table.noun,
            cells=self._cells,
            columns=tuple((role, c) for each in ROLES for c, role in used.items() if role == each),
            notes=(*notes, *self._tally.notes()),
        )

    def _entries(self) -> Iterator[tuple[int, str, *tuple[float, ...]]]:
        table = self._table
        above = list[str]()
        width = len(table.headings)
        is_table = table.noun == "row"
        for number, row in table.rows():
            first = row[0].strip() if row and is_table else ""
            if row == table.headings or (first.startswith("#") and not any(row[1:])):
                continue
            row = self._continued(row + [""] * (width - len(row)), above) if is_table else row
            name = self._name(row)
            where = f"{table.noun} {number}"
            try:
                if first.rstrip(":").lower() in _SUMMARIES:
                    self._tally.add("Left out as a summary", f"{where} {shown(first)}")
                    continue
                if len(row) > width and "".join(row[width:]).strip():
                    raise ValueError(_too_wide(row, table))
                taken = {role: row[column.index] for role, column in self._takes.items()}
                if not is_table and not any(taken[role] for role in self._positions.pair):
                    raise ValueError(_NO_POINT)
                north, east = self._positions.read(taken, self._length)
                heights = self._heights(row, taken, where)
            except cells.DoubtfulMarkError as error:
                raise InputError(f"{where}: {error}.") from None
            except ValueError as error:
                self._bad.append((f"{where} {shown(name)}" if name.strip() else where, str(error)))
                above = []
                continue
            above = row
            level_dbm = cells.level_dbm(taken.get("level", ""))
            for facing in self._facings(taken, where):
                yield number, name, north, east, *heights, *facing, level_dbm

    def _continued(self, row: list[str], above: list[str]) -> list[str]:
        """A site's cells are often merged over the rows of its sectors, and so blank in them."""
        bearing = self._takes.get("bearing")
        if not (above and bearing and row[bearing.index].strip()):
            return row
        placed = any(row[self._takes[role].index].strip() for role in self._positions.pair)
        if placed or self._name(row).strip() not in ("", self._name(above).strip()):
            return row
        return [cell if cell.strip() else old for cell, old in zip(row, above, strict=False)]

    def _name(self, row: list[str]) -> str:
        for column in self._names:
            if row[column.index].strip():
                self._used.setdefault(column, "name")
                return row[column.index]
        return ""

    def _length(self, role: str, text: str) -> float:
        return cells.length(text, self._marks, self._takes[role].unit or "m")

    def _heights(self, row: list[str], taken: dict[str, str], where: str) -> tuple[float, float]:
        """A height and an altitude, one of them NaN, from the best column that has a value."""
        for column in self._found.get("height", ()):
            if cells.is_blank(text := row[column.index]):
                continue
            unit = column.unit or taken.get("height-unit", "").strip().rstrip(".") or "m"
            unit = "ft" if unit.lower() == "f" else unit
            try:
                value = cells.length(text, self._marks, unit)
            except cells.DoubtfulMarkError as error:
                raise cells.DoubtfulMarkError(f"{column.title} {error}") from None
            except ValueError:  # it may be a range, a list, or feet and inches
                value = cells.greatest_m(text, unit) or -1
            if value < 0:
                self._tally.add("Height not understood", f"{shown(text)} in {where}")
            elif value or column.rank < ALTITUDE_RANK:  # many programs write 0 for no altitude
                self._used.setdefault(column, "height")
                return (value, math.nan) if column.rank < ALTITUDE_RANK else (math.nan, value)
        return math.nan, math.nan

    def _facings(self, taken: dict[str, str], where: str) -> list[tuple[float, float]]:
        """One for each sector that the row lists; NaN for an antenna that faces no way."""
        text = taken.get("bearing", "")
        if not (cells.is_blank(text) or text.strip().lower() in _NO_BEARING):
            try:
                bearings = np.array(cells.plain_angles(text, bearings=True))
                tilts = np.zeros_like(bearings)
                for role in ("tilt", "electrical-tilt"):
                    if not cells.is_blank(text := taken.get(role, "")):
                        tilts += cells.plain_angles(text)
                if np.abs(bearings).max() <= 360 and np.abs(tilts).max() <= 90:
                    return list(zip(bearings, tilts, strict=True))
            except ValueError:
                pass
            self._tally.add("Bearing or tilt not understood, so the array faces up", where)
        return [(math.nan, math.nan)]

    def _decimal_marks(self) -> set[str]:
        columns = [*self._takes.values(), *self._found.get("height", ())]
        sample = list(itertools.chain(*(self._table.sample(each.index) for each in columns)))
        if marks := cells.decimal_marks(sample):
            return marks
        # A file with no other sign follows its delimiter, if the doubtful cells agree.
        usual, other = ",." if self._table.delimiter == ";" else ".,"
        unsure = self._table.delimiter not in ",;" or any(other in cell for cell in sample)
        return set() if unsure else {usual}

    def _check_enough(self, good: int) -> None:
        """Where most rows are bad, the file is being misread, and the rest is suspect too."""
        bad = [each for each in self._bad if not each[1].endswith((_NO_POINT, "is empty"))]
        if good and good >= len(bad):
            return
        if not self._bad:
            raise InputError(f"there are no rows below the header in row {self._table.header_row}.")
        where, why = (bad or self._bad)[0]
        count = f" {len(bad):,} of {len(bad) + good:,} cannot be read." if len(bad) > 1 else ""
        raise InputError(f"{where}: {why}.{count}")

    def _left_out(self) -> Iterator[str]:
        bad = [each for each in self._bad if each[1] != _NO_POINT]
        for where, why in bad[:_REASONS_SHOWN]:
            yield f"Left out {where}: {why}."
        for where, _ in bad[_REASONS_SHOWN:]:
            self._tally.add("Also left out, with no position that can be read", where)
        for where in (where for where, why in self._bad if why == _NO_POINT):
            self._tally.add(f"Left out, as {_NO_POINT}", where)


def _too_wide(row: list[str], table: SiteTable) -> str:
    cause = "a decimal comma or a comma in a name" if table.delimiter == "," else "its separator"
    return (
        f"it has {len(row)} cells, but there are {len(table.headings)} columns; "
        f"put a value that contains {cause} in quotes"
    )
