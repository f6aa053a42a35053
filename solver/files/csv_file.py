"""The one writer of CSV files."""

import csv
import math
from collections.abc import Iterable, Sequence

from skyslot.solver.files.atomic import PathLike, replacing
from skyslot.solver.files.names import spreadsheet_text

Row = Sequence[str | float | None]


def write_csv(path: PathLike, columns: Sequence[str], rows: Iterable[Row]) -> None:
    """Write UTF-8 with every digit of each number. None, NaN and infinity are empty cells."""
    with replacing(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(spreadsheet_text, columns))
        writer.writerows(map(_cell, row) for row in rows)


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return spreadsheet_text(value)
    if value is None or not math.isfinite(value):
        return ""
    return repr(float(value)).removesuffix(".0")
