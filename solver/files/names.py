"""Users' text made harmless for file names and spreadsheet cells."""

import re
import unicodedata
from collections.abc import Iterable

_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[\d¹²³]) *(\.|$)", re.IGNORECASE)


def is_device_name(name: str) -> bool:
    """Whether Windows takes a file of this name for a device, as it does with any suffix."""
    return bool(_DEVICE.match(name))


def file_stems(names: Iterable[str]) -> list[str]:
    """One safe file name, without suffix, for each name; all differ even if case is ignored."""
    stems: list[str] = []
    for name in names:
        composed = unicodedata.normalize("NFC", name)  # to macOS, both spellings are one name
        base = re.sub(r"[^\w-]+", "_", composed).strip("_-")[:50] or "unnamed"
        stem = base = f"{base}_" if is_device_name(base) else base
        copy = 1
        while stem.casefold() in map(str.casefold, stems):
            copy += 1
            stem = f"{base}_{copy}"
        stems.append(stem)
    return stems


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet shows as it is, and never runs as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
