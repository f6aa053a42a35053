"""Site lists as CSV, whichever way a spreadsheet or OpenCellID saved them."""

import csv
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.imports.sites import cells, columns
from skyslot.solver.imports.sites.columns import Column
from skyslot.solver.imports.sites.site_list import MAX_COLUMNS, SiteList, check_row_count
from skyslot.solver.imports.source import shown
from skyslot.solver.plan import Array

_DELIMITERS = ",;\t|"
_HEADER_SEARCH_ROWS = 100
_MAX_LINE = 100_000
_SUMMARIES = {"total", "totals", "grand total", "sum", "summe", "gesamt", "average", "mean"}
_DEGREES, _METRES = ("lat", "lon"), ("x", "y")


@dataclass(frozen=True)
class _Header:
    row: int  # the last row above the data
    delimiter: str
    headings: list[str]


def read_csv(text: str, prefer_degrees: bool) -> SiteList:
    """The sites in a table. `prefer_degrees` decides when it has both lat/lon and x/y."""
    check_row_count(text.count("\n"))
    lines = text.split("\n")
    header, notes = _find_header(lines), list[str]()
    try:
        found = columns.choose_columns(header.headings, notes)
    except InputError as error:
        raise InputError(f"row {header.row}: {error}") from None
    pair, *spare = (
        p for p in (_DEGREES, _METRES)[:: 1 if prefer_degrees else -1] if _has(found, p)
    )
    if spare:
        used = " and ".join(shown(found[role].heading) for role in pair)
        notes.append(f"The file gives each position twice; {used} were used.")
    is_cells = columns.is_opencellid(header.headings)
    wanted = {role: found[role] for role in (*pair, "height", "name") if role in found}
    table = _Table(lines, header, wanted, is_cells)
    if pair == _DEGREES:
        first = table.values("lat", lambda cell: cells.angle(cell, "NS"))
        second = table.values("lon", lambda cell: cells.angle(cell, "EW"))
    else:
        first, second = table.lengths("x"), table.lengths("y")
    points = np.stack([first, second], axis=-1)
    if pair == _METRES and found["x"].metres is None:
        _refuse_degrees_as_metres(points, table.rows[0])
    heights = table.lengths("height") if "height" in found else np.full(len(points), np.nan)
    names = table.cells.get("name") or [""] * len(points)
    return SiteList(
        points,
        pair == _DEGREES,
        heights,
        names,
        table.rows,
        "row",
        is_cells,
        (*notes, *table.notes),
    )


class _Table:
    """The cells under the wanted headings, and the number of the row that each came from."""

    def __init__(
        self, lines: list[str], header: _Header, wanted: dict[str, Column], is_cells: bool
    ) -> None:
        self._wanted, self._delimiter = wanted, header.delimiter
        self.rows: list[int] = []
        self.notes: list[str] = []
        self.cells: dict[str, list[str]] = {role: [] for role in wanted}
        headings = [heading.strip().lower() for heading in header.headings]
        takes = [(self.cells[role].append, column.index) for role, column in wanted.items()]
        if is_cells and "name" not in wanted:
            cell_id = headings.index("cell" if "cell" in headings else "cellid")
            takes.append((self.cells.setdefault("name", []).append, cell_id))
        width = len(headings)
        for number, row in _rows(lines, header.delimiter, skip=header.row):
            if row == header.headings or (row[0].startswith("#") and not any(row[1:])):
                continue
            if row[0].strip(" :").lower() in _SUMMARIES:
                self.notes.append(f"Row {number}, {shown(row[0])}, was left out as a summary.")
                continue
            if any(cell.strip() for cell in row[width:]):
                raise InputError(_too_wide(number, len(row), width, header.delimiter))
            row += [""] * (width - len(row))
            self.rows.append(number)
            for keep, index in takes:
                keep(row[index])
        if not self.rows:
            raise InputError(f"there are no sites below the header in row {header.row}.")

    def values(self, role: str, read: Callable[[str], float]) -> Array:
        """A column as numbers. Only a height may be blank, and is then NaN."""
        values, heading = np.full(len(self.rows), math.nan), shown(self._wanted[role].heading)
        for index, cell in enumerate(self.cells[role]):
            try:
                if cell.strip():
                    values[index] = read(cell)
                elif role != "height":
                    raise ValueError("is empty; fill it in, or delete the row")
            except ValueError as error:
                raise InputError(f"row {self.rows[index]}: {heading} {error}.") from None
        return values

    def lengths(self, role: str) -> Array:
        """A column of lengths, in metres."""
        numeric = (column[:1000] for key, column in self.cells.items() if key != "name")
        marks = cells.decimal_marks(itertools.chain(*numeric))
        if not marks and self._delimiter in ",;":
            # A file with no other sign follows its delimiter, if the doubtful cells agree.
            usual, other = ".," if self._delimiter == "," else ",."
            marks = set() if any(other in cell for cell in self.cells[role]) else {usual}
        scale = self._wanted[role].metres or 1.0
        return scale * self.values(role, lambda cell: cells.length(cell, marks))


def _rows(lines: list[str], delimiter: str, skip: int = 0) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, with the number of the line on which it starts."""

    def whole_lines() -> Iterator[str]:
        for number, line in enumerate(itertools.islice(lines, skip, None), skip + 1):
            if len(line) > _MAX_LINE or line.count(delimiter) >= MAX_COLUMNS:
                raise InputError(
                    f"row {number} is too long; the limits are {MAX_COLUMNS:,} columns and "
                    f"{_MAX_LINE:,} characters."
                )
            yield line + "\n"
        yield "\n"  # only a quote that was never closed takes this in

    reader, number = csv.reader(whole_lines(), delimiter=delimiter, skipinitialspace=True), skip + 1
    try:
        for row in reader:
            if row and reader.line_num > len(lines) - skip:
                raise csv.Error
            if "".join(row).strip():
                yield number, row
            number = skip + reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {number} opens a quotation mark and never closes it.") from None


def _find_header(lines: list[str]) -> _Header:
    """The first row that names both coordinates, or that is a row of OpenCellID's data."""
    nearest: tuple[int, int, list[str]] = (0, 0, [])
    for number, line in enumerate(lines[:_HEADER_SEARCH_ROWS], 1):
        for delimiter in _DELIMITERS:
            text = line[:_MAX_LINE]
            row = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            found = columns.find_columns(row[:MAX_COLUMNS])
            if _has(found, _DEGREES) or _has(found, _METRES):
                return _Header(number, delimiter, row)
            if columns.is_opencellid_row(row):
                return _Header(number - 1, delimiter, list(columns.OPENCELLID))
            if len(found) > nearest[0]:
                nearest = len(found), number, [heading for heading in row if heading.strip()]
    _, number, headings = nearest
    seen = f" Row {number} has {', '.join(map(shown, headings[:8]))}." if headings else ""
    raise InputError(
        "no row names the position columns. Head them lat and lon (degrees), or x and y "
        f"(metres), as in name,lat,lon,height.{seen}"
    )


def _has(found: dict[str, Column] | dict[str, list[Column]], pair: tuple[str, str]) -> bool:
    return all(role in found for role in pair)


def _too_wide(number: int, cells_found: int, width: int, delimiter: str) -> str:
    cause = "a decimal comma or a comma in a name" if delimiter == "," else "its separator"
    return (
        f"row {number} has {cells_found} cells, but there are {width} columns; "
        f"put a value that contains {cause} in quotes."
    )


def _refuse_degrees_as_metres(points: Array, first_row: int) -> None:
    """GIS programs export longitude and latitude under the headings X and Y."""
    in_range = (np.abs(points) <= (180, 90)).all()
    huddled = np.ptp(points, axis=0).max() < 1
    if in_range and huddled and (points.round(2) != points).any():
        raise InputError(
            f"row {first_row}: x = {points[0, 0]:.8g} and y = {points[0, 1]:.8g} look like "
            "degrees. Head the columns lon and lat if they are, or x_m and y_m if they are metres."
        )
