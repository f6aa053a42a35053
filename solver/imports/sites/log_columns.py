"""The columns of a log. It is read as a site list, with cells as names and altitudes as heights."""

import re
from collections.abc import Mapping

from skyslot.solver.errors import InputError
from skyslot.solver.imports.sites.columns import NO_COLUMN, find_columns
from skyslot.solver.imports.sites.tables import SiteTable

# Whole headings, in lower case and without spaces or signs; the best first.
_CELL_HEADINGS = (
    r"(serving)?(cell|bs|basestation|sector)(name)?",
    r"(serving|lte|nr)*((physical)?cellid|bsid|sectorid|[enp]?ci|cid)",
    r"(site|station)(name|id)?",
)


def log_choices(table: SiteTable, choices: Mapping[str, str]) -> dict[str, str]:
    """The user's `choices` of columns, completed for a log. Raises InputError."""
    found = find_columns(table, choices)
    for role, wanted in (("level", "RSRP in dBm"), ("height", "an altitude above the ground")):
        if role not in found:
            raise InputError(f"no column is headed as {wanted}.", "column")
    # One column is fixed, or a gap in it would be filled from another that counts from the sea.
    altitude = str(found["height"][0].index + 1)
    return {"name": _cell_column(table), "height": altitude, "bearing": NO_COLUMN, **choices}


def _cell_column(table: SiteTable) -> str:
    words = [re.sub(r"[\W_]", "", heading.lower()) for heading in table.headings]
    matches = (word for pattern in _CELL_HEADINGS for word in words if re.fullmatch(pattern, word))
    return next((str(words.index(word) + 1) for word in matches), NO_COLUMN)
