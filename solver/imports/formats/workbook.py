"""Excel workbooks (XLSX), through openpyxl, which defusedxml keeps from resolving entities."""

import io
import warnings

from skyslot.solver.errors import InputError
from skyslot.solver.imports.source import Workbook, check_most, number_text

_MOST_CELLS = 10_000_000
_MOST_ROWS = 2**20  # Excel's own limit


def read_workbook(raw: bytes) -> Workbook:
    """The visible sheets, with each formula's last result."""
    import openpyxl

    sheets: dict[str, list[list[str]]] = {}
    cells = 0
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
            for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
                sheet.reset_dimensions()  # many programs state them wrongly
                rows = sheets[sheet.title] = []
                for row in sheet.iter_rows(values_only=True):
                    check_most(cells := cells + len(row), "cells or more", _MOST_CELLS)
                    check_most(len(rows), "rows or more", _MOST_ROWS)
                    rows.append(list(map(_text, row)))
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets every kind through from a damaged file
        raise InputError("the workbook is damaged; save it again as XLSX or CSV.") from None
    return Workbook(sheets)


def _text(value: object) -> str:
    return number_text(value) if isinstance(value, float) else "" if value is None else str(value)
