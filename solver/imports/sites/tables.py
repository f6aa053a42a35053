"""Any site list as headings and rows, whichever way it was saved."""

import csv
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

from skyslot.solver.errors import InputError
from skyslot.solver.imports.formats import geojson
from skyslot.solver.imports.formats.airspace import AIRSPACE_NOUNS
from skyslot.solver.imports.formats.geojson import as_text
from skyslot.solver.imports.sites.headings import meaning_of
from skyslot.solver.imports.source import (
    MAX_FILE_BYTES,
    Features,
    Source,
    Workbook,
    check_most,
    shown,
)

MAX_ROWS = 1_500_000
MAX_COLUMNS = 1000
MAX_POINTS = 100_000
OPENCELLID = (
    "radio", "mcc", "net", "area", "cell", "unit", "lon", "lat",
    "range", "samples", "changeable", "created", "updated", "averageSignal",
)  # fmt: skip
# The columns that a feature's geometry gives.
POINT = ("longitude of the point", "latitude of the point")
THIRD = {None: "third coordinate", "ground": "altitude above ground", "sea": "altitude above sea"}
# The start of a cell that holds a line or an area: as WKT, as WKB in hexadecimal, or as GeoJSON.
SHAPE = re.compile(
    r"(?i)(SRID=\d+;)?((MULTI)?(POLYGON|LINESTRING)|MULTIPOINT|GEOMETRYCOLLECTION) ?[ZM]* ?\("
    r'|0[01][0-9A-F]{60}|\{.{0,40}"coordinates"'
)

_RADIOS = ("GSM", "UMTS", "CDMA", "LTE", "NR", "NBIOT")
_DELIMITERS = ",;\t| "
_HEADER_SEARCH_ROWS = 100
_SAMPLE_ROWS = 200
_MAX_LINE = 100_000
_MOST_PROPERTIES = 300
_NUMBER = re.compile(r"\s*[-+]?\d[\d.,]*\s*")
_SUBHEADINGS = re.compile(
    r"(?i)[\s(\[]*(deg\w*|grad|min\w*|se[ck]\w*|[-dms°'\"度分秒]|ft|feet|met(re|er)s|dbm?|n/s|e/w|)"
    r"[\s.)\]]*"
)

Row = tuple[int, list[str]]  # its number in the file, and its cells


@dataclass(frozen=True, eq=False)
class SiteTable:
    """`rows` reads them anew at each call, so that a long list is never held whole."""

    headings: list[str]
    rows: Callable[[], Iterator[Row]]
    header_row: int = 0
    noun: str = "row"  # what the rows' numbers count
    delimiter: str = ""
    crs: str | None = None
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()  # of a workbook, the one that was read first

    @cached_property
    def _first_rows(self) -> list[Row]:
        return list(itertools.islice(self.rows(), _SAMPLE_ROWS))

    def sample(self, index: int) -> list[str]:
        """The first cells of a column that are not empty."""
        cells = (row[index].strip() for _, row in self._first_rows if index < len(row))
        return [cell for cell in cells if cell and cell != self.headings[index]]


def site_table(source: Source, sheet: str | None = None) -> SiteTable:
    """If no row is clearly the header, the likeliest is taken, for the user to explain."""
    if isinstance(source, Features):
        return _of_features(source)
    if isinstance(source, Workbook):
        return _of_workbook(source, sheet)
    check_most(source.count("\n"), "rows", MAX_ROWS)
    lines = source.split("\n")
    above_shapes = itertools.takewhile(
        lambda line: not SHAPE.search(line), lines[:_HEADER_SEARCH_ROWS]
    )
    first = (
        (number, _cells(line, delimiter), delimiter)
        for number, line in enumerate(above_shapes, 1)
        for delimiter in _DELIMITERS[: 4 if re.search("[,;\t|]", line) else 5]
    )
    _, number, headings, delimiter = _header(first)
    rows = partial(_text_rows, lines, delimiter, number)
    return _with_subheadings(SiteTable(headings, rows, number, delimiter=delimiter))


def _of_workbook(book: Workbook, wanted: str | None) -> SiteTable:
    if not (names := [n for n in book.sheets if wanted is None or n.lower() == wanted.lower()]):
        listed = ", ".join(map(shown, book.sheets)) or "none"
        raise InputError(f"it has no sheet {shown(wanted or '')}; its sheets are {listed}.")
    headers = [
        _header((n, row, name) for n, row in enumerate(book.sheets[name][:_HEADER_SEARCH_ROWS], 1))
        for name in names
    ]
    _, number, headings, name = max(headers, key=lambda header: header[0])

    def rows() -> Iterator[Row]:
        numbered = itertools.islice(enumerate(book.sheets.get(name, ()), 1), number, None)
        return ((n, row[: len(headings)]) for n, row in numbered if "".join(row).strip())

    others = ", ".join(shown(other) for other in names if other != name and book.sheets[other])
    notes = (f"Sheet {shown(name)} was read, and not {others}.",) if others else ()
    sheets = tuple(dict.fromkeys([name, *book.sheets]))
    return _with_subheadings(SiteTable(headings, rows, number, notes=notes, sheets=sheets))


def _header(first: Iterator[tuple[int, list[str], str]]) -> tuple[int, int, list[str], str]:
    """How sure it is, the last row above the data, the headings, and the mark that came with it."""
    best: tuple[int, int, list[str], str] = (0, 0, [], ",")
    for number, row, mark in first:
        if _is_opencellid_row(row):
            return max(best, (2 * MAX_COLUMNS, number - 1, list(OPENCELLID), mark))
        roles = {meaning.role for meaning in map(meaning_of, row[:MAX_COLUMNS]) if meaning}
        filled = sum(bool(cell.strip()) for cell in row[:MAX_COLUMNS])
        numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in row[:MAX_COLUMNS])
        placed = {"lat", "lon"} <= roles or {"x", "y"} <= roles
        score = (1 if mark == " " else filled) + MAX_COLUMNS * (2 * placed or "position" in roles)
        if numbers > 1 and not placed:  # data, so the header is above it, or there is none
            if best[0] >= filled and len(best[2]) >= filled:
                break
            score = filled
            number = number - 1
            row = [""] * len(row)
        if filled and score > best[0]:
            best = score, number, [cell.strip() for cell in row], mark
    return best


def _is_opencellid_row(row: list[str]) -> bool:
    """A radio, then the numbers that name a cell."""
    named = len(row) >= 8 and all(cell.strip().isdecimal() for cell in row[1:3])
    return named and row[0].strip().upper() in _RADIOS


def _with_subheadings(table: SiteTable) -> SiteTable:
    """A second header row may hold units, or the degrees, minutes and seconds under one heading."""
    number, below = next(table.rows(), (0, []))
    if not below or not all(map(_SUBHEADINGS.fullmatch, below)):
        return table
    headings = []
    above = ""
    for heading, part in itertools.zip_longest(table.headings, below, fillvalue=""):
        above = heading or above
        part = {"'": "min", '"': "sec"}.get(part.strip(), part.strip())
        headings.append(f"{above} {part}" if part else heading)
    return replace(
        table,
        headings=headings,
        header_row=number,
        rows=lambda: itertools.islice(table.rows(), 1, None),
    )


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line[:_MAX_LINE]], delimiter=delimiter, skipinitialspace=True), [])


def _text_rows(lines: list[str], delimiter: str, skip: int) -> Iterator[Row]:
    """Each row that is not blank, with the number of the line on which it starts."""

    def whole_lines() -> Iterator[str]:
        for number, line in enumerate(itertools.islice(lines, skip, None), skip + 1):
            too_long = len(line) > _MAX_LINE or line.count(delimiter) >= MAX_COLUMNS
            if too_long and not SHAPE.search(line):
                raise InputError(
                    f"row {number} is too long; the limits are {MAX_COLUMNS:,} columns and "
                    f"{_MAX_LINE:,} characters."
                )
            yield line + "\n"
        yield "\n"  # only a quote that was never closed takes this in

    csv.field_size_limit(MAX_FILE_BYTES)  # one shape may fill a file
    reader = csv.reader(whole_lines(), delimiter=delimiter, skipinitialspace=True)
    number = skip + 1
    try:
        for row in reader:
            if row and reader.line_num > len(lines) - skip:
                raise csv.Error
            if "".join(row).strip():
                yield number, row
            number = skip + reader.line_num + 1
    except csv.Error:
        raise InputError(f"row {number} opens a quotation mark and never closes it.") from None


def _of_features(source: Features) -> SiteTable:
    """A row for each point. Where no feature has one, its properties may give the position."""
    if source.noun in AIRSPACE_NOUNS:
        raise InputError("it holds no-fly zones, not sites.")
    records: list[tuple[int, dict[str, str]]] = []
    for number, item in source.holding("sites"):
        given = {str(key): as_text(value) for key, value in geojson.properties_of(item).items()}
        if isinstance(item, dict) and item.get("id") is not None:
            given.setdefault("id", str(item["id"]))
        try:
            points = _points(item, given)
        except InputError as error:
            raise InputError(f"{source.noun} {number}: {error}") from None
        third = THIRD.get(str(item.get("altitudes")), THIRD[None]) if points else ""
        for point in points or [[]]:
            position = dict(zip((*POINT, third), map(as_text, point), strict=False))
            records.append((number, given | position))
        check_most(len(records), "points or more", MAX_POINTS)
    headings = list(dict.fromkeys(key for _, record in records for key in record))
    known = [each for each in headings if each in POINT or meaning_of(each)]
    headings = headings if len(headings) <= _MOST_PROPERTIES else known[:MAX_COLUMNS]
    if not headings:
        raise InputError(" ".join(["there are no points in it.", *source.notes]))

    def rows() -> Iterator[Row]:
        return ((number, [record.get(key, "") for key in headings]) for number, record in records)

    return SiteTable(headings, rows, noun=source.noun, crs=source.crs, notes=source.notes)


def _points(item: object, properties: dict[str, str]) -> list[list[object]]:
    """OpenStreetMap draws some masts as outlines; such a one stands at the mean of its corners."""
    shapes = [(kind, c) for kind, c in geojson.geometries(item) if isinstance(c, list) and c]
    points = [coordinates for kind, coordinates in shapes if kind == "point"]
    if points or not shapes or "man_made" not in properties:
        return points
    kind, coordinates = shapes[0]
    try:
        corners = (coordinates[0] if kind == "polygon" else coordinates)[1:]
        return [[sum(float(corner[axis]) for corner in corners) / len(corners) for axis in (0, 1)]]
    except (TypeError, ValueError, LookupError, ArithmeticError):
        return []
