"""Paths from a table with a row for each slot and UAV, as in the exported uavs.csv."""

import re

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.files.names import spreadsheet_text
from skyslot.solver.imports.sites.cells import decimal_marks, is_blank, length
from skyslot.solver.imports.sites.tables import Row, SiteTable, site_table
from skyslot.solver.imports.source import Workbook, as_name, counted, shown
from skyslot.solver.plan import Array
from skyslot.solver.scenario.tables import Scenario

# For each column, its headings without case, spaces or signs; the best first.
_HEADINGS = {
    "slot": ("slot", "timeslot", "step", "n"),
    "uav": ("uav", "uavid", "uavname", "drone", "k"),
    "x_m": ("xm", "x", "eastm", "east"),
    "y_m": ("ym", "y", "northm", "north"),
    "altitude_m": ("altitudem", "altitude", "altm", "alt", "zm", "z", "heightm", "height"),
}
_ONLY_NUMBERS = re.compile(r"\s*[-+.\d][-+.,;\deE\s]*")
_COORDINATES = ("x_m", "y_m", "altitude_m")


def has_path_columns(table: SiteTable) -> bool:
    """Whether it has positions by slot or by UAV, as no list of sites does."""
    words = set(map(_word, table.headings))
    return {"x_m", "y_m"} <= set(_columns(table)) and bool({"slot", "uav"} & words)


def table_paths(source: Workbook | str, scenario: Scenario) -> Array:
    """Points [N, K, 3]; or, from a table with no headings, its numbers as they stand."""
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
    columns = _columns(table)
    needed = ["slot", *(["uav"] if len(scenario.uavs) > 1 else []), "x_m", "y_m"]
    if missing := [name for name in needed if name not in columns]:
        raise InputError(
            f"It has no column {' or '.join(missing)}. Paths need slot, uav, x_m, y_m and perhaps "
            f"altitude_m; its headings are {', '.join(map(shown, table.headings[:12]))}."
        )
    cells = {
        name: [as_name(row[index]) if index < len(row) else "" for _, row in rows]
        for name, index in columns.items()
    }
    marks = _marks([cell for name in _COORDINATES for cell in cells.get(name, ())])
    numbers = [number for number, _ in rows]
    slots = _slots(cells["slot"], numbers, marks, scenario)
    uavs = _uavs(cells.get("uav", ["1"] * len(rows)), scenario)
    points = np.zeros((scenario.mission.slots, len(scenario.uavs), 3))
    points[..., 2] = [uav.altitude_m for uav in scenario.uavs]
    seen = np.zeros(points.shape[:2], int)
    for index, (number, slot, uav) in enumerate(zip(numbers, slots, uavs, strict=True)):
        if seen[slot, uav]:
            raise InputError(
                f"Rows {seen[slot, uav]} and {number} both place {scenario.uavs[uav].name} "
                f"in slot {cells['slot'][index]}."
            )
        seen[slot, uav] = number
        for axis, name in enumerate(_COORDINATES):
            if axis < 2 or (name in cells and not is_blank(cells[name][index])):
                points[slot, uav, axis] = _number(cells[name][index], marks, number, name)
    for slot, uav in np.argwhere(seen == 0)[:1]:
        raise InputError(
            f"No row places {scenario.uavs[uav].name} in slot {slot + 1} of {len(seen)}."
        )
    return points


def _word(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _columns(table: SiteTable) -> dict[str, int]:
    words = [_word(heading) for heading in table.headings]
    return {
        name: words.index(word)
        for name, spellings in _HEADINGS.items()
        for word in reversed(spellings)
        if word in words
    }


def _marks(cells: list[str]) -> set[str]:
    """In doubt, 1.250 is a fraction: a path a thousand times too small would miss its start."""
    return decimal_marks(cells) or {"." if any("." in cell for cell in cells) else ","}


def _number(cell: str, marks: set[str], row: int, column: str) -> float:
    try:
        return length(cell, marks)
    except ValueError as error:
        raise InputError(f"In row {row}, {column} {error}.") from None


def _bare_numbers(rows: list[Row]) -> Array:
    marks = _marks([cell for _, row in rows for cell in row])
    values = [
        [_number(cell, marks, n, f"column {i}") for i, cell in enumerate(row, 1) if cell.strip()]
        for n, row in rows
    ]
    for (number, _), row in zip(rows, values, strict=True):
        if len(row) != len(values[0]):
            raise InputError(f"Row {number} has {len(row)} numbers, not {len(values[0])}.")
    return np.array(values)


def _slots(cells: list[str], rows: list[int], marks: set[str], scenario: Scenario) -> list[int]:
    """Counted from 0, whether the file counts from 0 or from 1."""
    slots = []
    for cell, row in zip(cells, rows, strict=True):
        try:
            slots.append(length(cell, marks))
        except ValueError:
            slots.append(-1)
        if slots[-1] % 1 or slots[-1] < 0:
            raise InputError(f"In row {row}, slot must be a whole number, not {shown(cell)}.")
    first = min(*slots, 1)
    count = scenario.mission.slots
    if max(slots) - first + 1 != count:
        raise InputError(
            f"Its slots run from {min(slots):g} to {max(slots):g}, but the scenario has {count} "
            "(mission.slots), of which the first is the start and the last is the end."
        )
    return [int(slot - first) for slot in slots]


def _uavs(cells: list[str], scenario: Scenario) -> list[int]:
    """By name, else by number, else as they appear. A wrong match would miss its start."""
    labels = list(dict.fromkeys(cells))
    names = [uav.name for uav in scenario.uavs]
    index = {
        as_name(spelled): k
        for spell in (str.lower, spreadsheet_text, str)
        for k, spelled in enumerate(map(spell, names))
    }
    found = {label: index.get(label, index.get(label.lower(), -1)) for label in labels}
    if -1 in found.values():
        if len(labels) != len(names):
            raise InputError(
                f"It has {counted(len(labels), 'UAV')} ({', '.join(map(shown, labels[:8]))}), "
                f"but the scenario has {len(names)} ({', '.join(map(shown, names[:8]))})."
            )
        digits = {label: re.search(r"\d{1,9}(\.\d+(e[+-]?\d+)?)?", label) for label in labels}
        if len(numbers := {key: float(m[0]) for key, m in digits.items() if m}) == len(labels):
            labels.sort(key=numbers.__getitem__)
        spare = (k for k in range(len(names)) if k not in found.values())
        found = {label: next(spare) if found[label] < 0 else found[label] for label in labels}
    return [found[cell] for cell in cells]
