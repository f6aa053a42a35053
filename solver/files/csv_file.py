"""The one writer of CSV files."""

import codecs
import csv
import math
from collections.abc import Iterable, Sequence

from skyslot.solver.files.atomic import PathLike, replacing
from skyslot.solver.files.names import spreadsheet_text

Row = Sequence[str | float | None]


def write_csv(path: PathLike, columns: Sequence[str], rows: Iterable[Row]) -> None:
    """Write UTF-8 with every digit of each number. None, NaN and infinity are empty cells.

    Excel needs a byte-order mark to read UTF-8. Plain ASCII gets none, as it trips simple readers.
    """
    with replacing(path) as draft:
        with draft.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file)
            writer.writerow(map(spreadsheet_text, columns))
            writer.writerows(map(_cell, row) for row in rows)
        if not (content := draft.read_bytes()).isascii():
            draft.write_bytes(codecs.BOM_UTF8 + content)


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return spreadsheet_text(value)
    if value is None or not math.isfinite(value):
        return ""
    return repr(float(value)).removesuffix(".0")
