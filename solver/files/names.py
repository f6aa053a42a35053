"""Users' text made harmless for file names and spreadsheet cells."""

import re
from collections.abc import Iterable

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)$", re.IGNORECASE)


def file_stems(names: Iterable[str]) -> list[str]:
    """One safe file name, without suffix, for each name; all differ even if case is ignored."""
    stems: list[str] = []
    for name in names:
        base = re.sub(r"[^\w-]+", "_", name).strip("_-")[:50] or "unnamed"
        stem = base = f"{base}_" if _RESERVED.match(base) else base
        copy = 1
        while stem.casefold() in map(str.casefold, stems):
            copy += 1
            stem = f"{base}_{copy}"
        stems.append(stem)
    return stems


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet shows as it is, and never runs as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
