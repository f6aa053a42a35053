"""A site's position, from whichever columns give it and in whichever coordinate system."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.geo.crs import CoordinateSystem
from skyslot.solver.imports.area import FAR_M
from skyslot.solver.imports.sites import cells
from skyslot.solver.imports.sites.columns import PLACES, Columns
from skyslot.solver.imports.sites.tables import POINT, SiteTable
from skyslot.solver.imports.source import shown
from skyslot.solver.plan import Array

_PARTS = ("minutes", "seconds", "hemisphere")
_EAST_FIRST = re.compile(r"(?i)(lon|lng|x(?![a-z])).*(lat|y(?![a-z]))|[经經].*[纬緯]")
_WIDEST_DEG = 60  # x and y that differ by less, to many decimals, are not metres
_MOST_DEG = 360


class Positions:
    """Reads each row as (north, east) in the file's own terms, then converts them all."""

    def __init__(
        self, table: SiteTable, found: Columns, crs: str | None, prefer_degrees: bool
    ) -> None:
        self._table = table
        self._found = found
        self.notes: list[str] = []
        named = crs or table.crs
        self._system = CoordinateSystem(named) if named else None
        self.pair = self._choose(prefer_degrees)
        self.roles = list(self.pair)
        if not named and "crs" in found:
            self._system = self._system_in_column()
        self._on_grid = self.pair == ("x", "y") or self._beyond_degrees(self.pair[0])
        if self._system and self._system.is_grid and POINT[0] in table.headings:
            self._on_grid = True
        elif self._system and self._system.is_grid and not self._on_grid:
            self._system = self._system.datum()
        elif self._system and not self._system.is_grid:
            self._on_grid = False
        self._order_is_sure = self.pair == ("lat", "lon")
        if self._order_is_sure and not self._on_grid:
            self.roles += [f"{axis}-{part}" for axis in self.pair for part in self._parts(axis)]
        self._negative = {r for r in self.pair if cells.side_in(found[r][0].heading) in ("S", "W")}
        self._east_first = self._on_grid or bool(_EAST_FIRST.search(found[self.pair[0]][0].heading))

    def read(self, row: Mapping[str, str], length: Callable[[str, str], float]) -> list[float]:
        """`row` holds the cell of each role. Raises ValueError, naming the column."""
        north_role, east_role = ("y", "x") if "x" in self.pair else (self.pair[0], self.pair[-1])
        role = north_role
        point = []
        try:
            texts = self._split(row[role]) if role == "position" else (row[role], row[east_role])
            for role, text, sides in zip((north_role, east_role), texts, ("NS", "EW"), strict=True):
                if not text.strip():
                    raise ValueError("is empty")
                if self._on_grid:
                    point.append(length(role, text))
                elif self._order_is_sure:
                    angle = _angle(text, sides, role, row)
                    point.append(-abs(angle) if role in self._negative else angle)
                else:  # it may turn out to be the other coordinate
                    point.append(cells.angle(text, "NS" if re.search("[NS]", text) else "EW"))
        except ValueError as error:
            raise type(error)(f"{self._found[role][0].title} {error}") from None
        if point == [0, 0] and (self._system or not self._on_grid):
            raise ValueError("its position is 0, 0, which stands for none")
        return point

    def convert(self, read: Array) -> tuple[Array, Array | None, bool]:
        """The points, another reading of them if one may be right, and whether
        they are [n, (lat, lon)]. If not, they are [n, (east, north)] in the scenario's metres."""
        if self._system is not None:
            swapped = None if self._order_is_sure else self._system.to_degrees(read)
            points = self._system.to_degrees(read[:, ::-1])
            self.notes += self._system.notes()
            return points, swapped, True
        if self._on_grid and self.pair == ("x", "y"):
            if self._found["x"][0].unit or not _look_like_degrees(read):
                return read[:, ::-1], None, False
            self.notes.append(
                "x and y look like degrees, and were read so. If they are metres, "
                "head them x_m and y_m."
            )
        elif self._on_grid:
            raise InputError(
                f"{self._found[self.pair[0]][0].title} holds numbers too large for degrees. "
                "If they are on a grid, name its coordinate system.",
                "crs",
            )
        if self._says_o():
            return read, read * (1, -1), True
        if self._order_is_sure:
            return read, None, True
        if np.median(np.abs(read[:, 0])) > 90:
            return read[:, ::-1], None, True
        return read, read[:, ::-1], True

    def _says_o(self) -> bool:
        """O is read as west, but it is east in German and Dutch."""
        columns = [self._found[role][0] for role in self.roles]
        texts = [text for c in columns for text in (c.heading, *self._table.sample(c.index))]
        return any(re.search(r"\bO\b|\dO$|^O\d", text) for text in texts)

    def _choose(self, prefer_degrees: bool) -> tuple[str, ...]:
        found = self._found
        table = self._table
        given = [pair for pair in PLACES if all(role in found for role in pair)]
        if not given:
            seen = ", ".join(shown(heading) for heading in table.headings[:12] if heading)
            raise InputError(
                "no column is headed as a position: lat and lon (degrees), or x and y (metres)."
                + (f" The headings are {seen}." if seen else ""),
                "column",
            )
        on_grid = self._system is not None and self._system.is_grid and not table.crs
        local = "x" in found and not prefer_degrees and not self._beyond("x", FAR_M)
        pair = max(given, key=lambda each: (
            any(found[role][0].chosen for role in each),
            all(table.sample(found[role][0].index) for role in each),
            ("x" in each) == (on_grid or local),
        ))  # fmt: skip
        for first, second in (found[role][:2] for role in pair if len(found[role]) > 1):
            if first.rank == second.rank and pair != ("position",):
                raise InputError(f"{first.title} and {second.title} mean the same.", "column")
        if len(given) > 1 and POINT[0] not in table.headings:
            used = " and ".join(found[role][0].title for role in pair)
            self.notes.append(f"The file gives each position twice; it was read from {used}.")
        return pair

    def _system_in_column(self) -> CoordinateSystem | None:
        column = self._found["crs"][0]
        rows = (row for _, row in self._table.rows() if column.index < len(row))
        names = {row[column.index].strip() for row in rows} - {"", column.heading}
        if len(names) > 1:
            listed = " and ".join(map(shown, sorted(names)[:2]))
            raise InputError(f"{column.title} has both {listed}; name the one to use.", "crs")
        system = CoordinateSystem(names.pop()) if names else None
        if system is None or (
            self.pair == ("x", "y") and not system.is_grid and self._beyond_degrees("x")
        ):
            return None  # a datum alone does not say which grid
        self.roles.append("crs")
        return system

    def _parts(self, axis: str) -> list[str]:
        """Minutes and seconds belong only to whole degrees."""
        sample = self._table.sample(self._found[axis][0].index)
        whole = 0
        for cell in sample:
            with suppress(ValueError):
                whole += cells.angle(cell, "NS" if axis == "lat" else "EW").is_integer()
        parts = _PARTS if whole > len(sample) / 2 else _PARTS[2:]
        return [part for part in parts if f"{axis}-{part}" in self._found]

    def _beyond_degrees(self, role: str) -> bool:
        return self._beyond(role, _MOST_DEG)

    def _beyond(self, role: str, size: float) -> bool:
        sample = self._table.sample(self._found[role][0].index)
        large = 0
        for cell in sample:
            with suppress(ValueError):
                text = cells.pair(cell)[0] if role == "position" else cell
                large += abs(float(re.sub(r" (?=\d{3})", "", text).replace(",", "."))) > size
        return large > len(sample) / 2

    def _split(self, text: str) -> tuple[str, str]:
        first, second, east_first = cells.pair(text)
        east_first = self._east_first if east_first is None else east_first
        return (second, first) if east_first else (first, second)


def _angle(text: str, sides: str, axis: str, row: Mapping[str, str]) -> float:
    """With its minutes, seconds and hemisphere, where they have columns of their own."""
    value = cells.angle(text, sides)
    if f"{axis}-minutes" in row:
        parts = row[f"{axis}-minutes"], row.get(f"{axis}-seconds", "").strip() or "0"
        try:
            (minutes,), (seconds,) = (cells.plain_angles(part.strip(" '\"′″")) for part in parts)
        except ValueError:
            minutes = seconds = -1
        if not (value.is_integer() and 0 <= minutes <= 60 and 0 <= seconds <= 60):
            raise ValueError(f"with {shown(' '.join(parts))} is not degrees, minutes and seconds")
        value += math.copysign(minutes / 60 + seconds / 3600, value)  # of -0° too
    if cell := row.get(f"{axis}-hemisphere", "").strip():
        side = cells.side(cell)
        if not side or side not in sides or (side in "NE" and value < 0):
            raise ValueError(f"is {shown(text)}, which does not fit the hemisphere {shown(cell)}")
        value = -abs(value) if side in "SW" else value
    return value


def _look_like_degrees(points: Array) -> bool:
    """GIS programs export longitude and latitude under the headings X and Y."""
    low, high = np.quantile(points, (0.05, 0.95), axis=0, method="nearest")
    spread = (high - low).max()
    typical = np.abs(np.median(points, axis=0))
    fine = (points.round(2 if spread < 1 else 3) != points).any(1).mean() >= 0.5
    return bool(fine and spread < _WIDEST_DEG and typical.max() <= 180 and typical.min() <= 90)
