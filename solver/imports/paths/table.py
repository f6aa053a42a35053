"""Paths from a table: a row for each slot and UAV, as in uavs.csv, or a log, or a route."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.imports.paths.tracks import Track, above_ground, in_metres, uav_indices
from skyslot.solver.imports.sites.cells import angle, decimal_marks, is_blank, length
from skyslot.solver.imports.sites.columns import find_columns
from skyslot.solver.imports.sites.tables import Row, SiteTable, site_table
from skyslot.solver.imports.source import Workbook, as_name, shown
from skyslot.solver.plan import Array, at_altitude, straight_lines
from skyslot.solver.scenario.tables import Scenario

_ANY_TIME = r"(?!.*(interval|wait|hold|stay|delay|zone)).*time.*"
# For each column, patterns of its heading without case, spaces or signs; the best first.
_HEADINGS = {
    "slot": ("slot", "timeslot", "step", "n"),
    "uav": ("(uav|drone|vehicle|agent)(id|name|index)?", "k"),
    "time": ("(t|time|elapsed)?([mu]?s|[mu]?secs?|(milli|micro)?seconds?)|t", _ANY_TIME),
    "x_m": ("xm", "x", "eastm", "east", "(pos|.*position|p)xm?"),
    "y_m": ("ym", "y", "northm", "north", "(pos|.*position|p)ym?"),
    "altitude_m": (
        "altitudem",
        "zm?",
        "(pos|.*position|p)zm?",
        ".*rel.*alt.*|alt.*rel.*|.*takeoff.*",
    ),
}
_SHARED_ROLES = {"lat": "latitude", "lon": "longitude", "height": "altitude_m"}  # of site lists
_ANY_LEVEL = r"(gps)?(alt|altitude|z)(m|ft|feet)?"  # beside degrees, it may count from the sea
_PER_SECOND = {r"time(ms|msec|millis\w*)|ms": 1e3, r"time(us|usec|micros\w*)|us": 1e6}
_NO_UNIT = r"t|time|.*timestamp"
_LONGEST_LOG_S = 3 * 3600.0  # one that seems longer counts in a smaller unit than seconds
_STEPS_PER_DEGREE = 1e7  # of MAVLink's whole numbers
_CLOCK = re.compile(
    r"(?i)(?P<date>.+ (?=\d+:))?(?P<time>[-+]?(\d+:){0,2}\d*\.?\d+(e[-+]?\d+)?)( ?[ap]m| ?s| utc)?"
)
_ONLY_NUMBERS = re.compile(r"\s*[-+.\d][-+.,;\deE\s]*")


def has_path_columns(table: SiteTable) -> bool:
    """Whether it has positions by slot, by UAV or by a rising time, as no list of sites does."""
    columns = _columns(table)
    if not ({"x_m", "y_m"} <= set(columns) or {"latitude", "longitude"} <= set(columns)):
        return False
    with suppress(ValueError, KeyError):
        times_s = [seconds(cell) for cell in table.sample(columns["time"])]
        if len(set(times_s)) > 1 and times_s == sorted(times_s):
            return "name" not in find_columns(table, {}) or "uav" in columns
    return bool({"slot", "uav"} & set(map(_word, table.headings)))


def table_paths(source: Workbook | str, name: str, scenario: Scenario) -> Array | list[Track]:
    """Points [N, K, 3] if it has slots, its numbers if it has no headings, and else its tracks."""
    if isinstance(source, str) and _ONLY_NUMBERS.fullmatch(source):
        mark = next((mark for mark in ";\t," if mark in source), None)
        lines = enumerate(source.split("\n"), 1)
        return _bare_numbers([(n, line.split(mark)) for n, line in lines if line.strip()])
    table = site_table(source)
    rows = [(n, row) for n, row in table.rows() if [c.strip() for c in row] != table.headings]
    if not rows:
        raise InputError("It has no rows of positions.")
    if not any(table.headings):
        return _bare_numbers(rows)
    body = _Body(table, rows)
    points_m = body.points_m(scenario)
    labels = body.cells.get("uav", [name] * len(rows))
    # A log may number its rows, as steps.
    if "slot" in body.cells and ("slot" in body.words["slot"] or "time" not in body.cells):
        return _by_slot(body, points_m, uav_indices(labels, scenario), scenario)
    kept = np.isfinite(points_m[:, :2]).all(1)  # a log has rows with no fix
    if (times_s := body.times_s(scenario)) is not None:
        kept &= np.isfinite(times_s)
    chosen = {label: kept & np.equal(labels, label) for label in dict.fromkeys(labels) if label}
    return [
        Track(label, points_m[own], None if times_s is None else times_s[own])
        for label, own in chosen.items()
    ]


class _Body:
    """The cells of a table's columns, and the words of their headings, by role."""

    def __init__(self, table: SiteTable, rows: list[Row]) -> None:
        columns = _columns(table)
        self.rows = [number for number, _ in rows]
        self.words = {role: _word(table.headings[index]) for role, index in columns.items()}
        self.cells = {
            role: [as_name(row[index]) if index < len(row) else "" for _, row in rows]
            for role, index in columns.items()
        }
        self._headings = table.headings
        self._marks = _marks([c for role in columns if role != "uav" for c in self.cells[role]])

    def numbers(self, role: str, read: Callable[[str], float] | None = None) -> Array:
        """With NaN for an empty cell. By default they are lengths, in metres."""
        unit = "ft" if self.words.get(role, "").endswith(("ft", "feet")) else "m"
        read = read or partial(length, marks=self._marks, unit=unit)
        return _column(self.cells.get(role, [""] * len(self.rows)), self.rows, role, read)

    def times_s(self, scenario: Scenario) -> Array | None:
        """None for a route, which has no times or the same one throughout."""
        times = self.numbers("time", seconds)
        known = times[np.isfinite(times)]
        if not (known.size and np.ptp(known)):
            return None
        for unit, per_second in _PER_SECOND.items():
            if re.fullmatch(unit, self.words["time"]):
                return times / per_second
        if not re.fullmatch(_NO_UNIT, self.words["time"]) or ":" in "".join(self.cells["time"]):
            return times
        longest_s = max(_LONGEST_LOG_S, 2 * scenario.mission.duration_s)
        thousands = max(np.ceil(np.log10(np.ptp(known) / longest_s) / 3), 0)
        return times / 1000**thousands

    def points_m(self, scenario: Scenario) -> Array:
        if not (missing := [role for role in ("x_m", "y_m") if role not in self.cells]):
            return np.column_stack([self.numbers(role) for role in ("x_m", "y_m", "altitude_m")])
        if not {"latitude", "longitude"} <= set(self.cells):
            raise InputError(
                f"It has no column {' or '.join(missing)}. Paths need x_m and y_m, or latitude and "
                "longitude, and may have slot or time_s, uav and altitude_m; its headings are "
                f"{', '.join(map(shown, self._headings[:12]))}."
            )
        north = self.numbers("latitude", partial(_degrees, sides="NS"))
        east = self.numbers("longitude", partial(_degrees, sides="EW"))
        north[(north == 0) & (east == 0)] = np.nan  # a receiver with no fix
        altitudes_m = self.numbers("altitude_m")
        if re.fullmatch(_ANY_LEVEL, self.words.get("altitude_m", "")):
            altitudes_m = above_ground(altitudes_m, scenario)
        return in_metres(np.column_stack([north, east, altitudes_m]), scenario)


def seconds(text: str) -> float:
    """From a number, a time of day, or a date and time. A date counts only as ISO 8601 has it."""
    text = text.strip().replace(",", ".")
    if not (clock := _CLOCK.fullmatch(text)) or clock["date"]:
        with suppress(ValueError):
            moment = datetime.fromisoformat(text)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    if not clock:
        raise ValueError(f"must be seconds, or as 2025-06-30 14:05:09, not {shown(text)}")
    return sum(float(part) * 60**n for n, part in enumerate(reversed(clock["time"].split(":"))))


def _degrees(text: str, sides: str) -> float:
    """A latitude or a longitude, which an autopilot may write as a whole number of 1e-7°."""
    if whole := re.fullmatch(r"(-?\d{8,10})(\.0)?", text):
        return int(whole[1]) / _STEPS_PER_DEGREE
    return angle(text, sides)


def _word(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _columns(table: SiteTable) -> dict[str, int]:
    shared = find_columns(table, {})
    found = {ours: shared[role][0].index for role, ours in _SHARED_ROLES.items() if role in shared}
    return found | {
        role: index
        for role, patterns in _HEADINGS.items()
        for pattern in reversed(patterns)
        for index, heading in reversed(list(enumerate(table.headings)))
        if re.fullmatch(pattern, _word(heading))
    }


def _by_slot(body: _Body, points_m: Array, uavs: list[int], scenario: Scenario) -> Array:
    """The file may count its slots from 0 or from 1."""
    slots = body.numbers("slot")
    for n in np.flatnonzero((slots % 1 != 0) | (slots < 0))[:1]:
        cell = shown(body.cells["slot"][n])
        raise InputError(f"In row {body.rows[n]}, slot must be a whole number, not {cell}.")
    first = min(slots.min(), 1)
    if slots.max() - first + 1 != scenario.mission.slots:
        raise InputError(
            f"Its slots run from {slots.min():g} to {slots.max():g}, but the scenario has "
            f"{scenario.mission.slots} (mission.slots), of which the first is the start and the "
            "last is the end."
        )
    paths_m = at_altitude(scenario, straight_lines(scenario))
    seen = np.zeros(paths_m.shape[:2], int)
    for row, number, uav, point_m in zip(body.rows, slots, uavs, points_m, strict=True):
        if other := seen[slot := int(number - first), uav]:
            name = scenario.uavs[uav].name
            raise InputError(f"Rows {other} and {row} both place {name} in slot {number:g}.")
        seen[slot, uav] = row
        given = 2 if np.isnan(point_m[2]) else 3
        paths_m[slot, uav, :given] = point_m[:given]
    for slot, uav in np.argwhere(seen == 0)[:1]:
        raise InputError(
            f"No row places {scenario.uavs[uav].name} in slot {slot + 1} of {len(seen)}."
        )
    return paths_m


def _marks(cells: list[str]) -> set[str]:
    """In doubt, 1.250 is a fraction: a path a thousand times too small would miss its start."""
    return decimal_marks(cells) or {"." if any("." in cell for cell in cells) else ","}


def _column(cells: list[str], rows: list[int], title: str, read: Callable[[str], float]) -> Array:
    values = []
    for cell, row in zip(cells, rows, strict=True):
        try:
            values.append(np.nan if is_blank(cell) else read(cell))
        except ValueError as error:
            raise InputError(f"In row {row}, {title} {error}.") from None
    return np.array(values)


def _bare_numbers(rows: list[Row]) -> Array:
    marks = _marks([cell for _, row in rows for cell in row])
    values = []
    for number, row in rows:
        cells = [cell for cell in row if cell.strip()]
        values.append(
            _column(cells, [number] * len(cells), "each cell", lambda c: length(c, marks))
        )
        if len(cells) != len(values[0]):
            raise InputError(f"Row {number} has {len(cells)} numbers, not {len(values[0])}.")
    return np.array(values)
