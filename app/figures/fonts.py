"""Fonts for names in any script: matplotlib's own first, then whichever installed one has them."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from skyslot.solver.scenario.tables import Scenario

BASE_FAMILIES = ("STIXGeneral", "DejaVu Sans")  # both come with matplotlib

_LONGEST_NAME = 36


def shortened(name: str, most: int = _LONGEST_NAME) -> str:
    """A name that fits a legend. The middle goes, as names often differ only at the end."""
    tail = most // 3
    return name if len(name) <= most else f"{name[: most - tail - 1]}…{name[-tail:]}"


def fit_fonts(artist: Artist) -> None:
    """Give each text under `artist` the further fonts that its characters need."""
    for text in artist.findobj(Text):
        needed = dict.fromkeys(_family_with(c) for c in text.get_text() if not c.isascii())
        if extra := [family for family in needed if family and family not in BASE_FAMILIES]:
            text.set_fontfamily([*BASE_FAMILIES, *extra])


def font_warning(scenario: Scenario) -> str | None:
    """What to tell the user if some characters of the names are in no installed font."""
    names = [each.name for each in scenario.base_stations] + [uav.name for uav in scenario.uavs]
    characters = dict.fromkeys(c for name in names for c in name if c.isprintable())
    if missing := "".join(c for c in characters if not c.isascii() and not _family_with(c)):
        return (
            f"No installed font has the characters {missing[:20]}, so figures show boxes for "
            "them. Install a font that has them, such as one of the Noto family."
        )
    return None


@cache
def _family_with(character: str) -> str | None:
    for family in (*BASE_FAMILIES, *_installed_families()):
        with suppress(OSError, RuntimeError, ValueError):
            wanted = font_manager.FontProperties(family=[family])
            font = font_manager.get_font(font_manager.findfont(wanted, fallback_to_default=False))
            if _has(font, character):
                return family
    return None


def _has(font: FT2Font, character: str) -> bool:
    return bool(font.scalable and font.get_char_index(ord(character)))


@cache
def _installed_families() -> list[str]:
    """Upright, regular families. TrueType comes first, as it embeds best in PDF."""
    manager = font_manager.fontManager
    known = {font.fname for font in manager.ttflist}
    for path in sorted(set(font_manager.findSystemFonts()) - known):  # newer than its cache
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(path)
    usable = [
        font
        for font in manager.ttflist
        if font.style == "normal"
        and font.weight in (400, "normal", "regular")
        and not any(word in font.name.replace(" ", "") for word in ("LastResort", "Emoji"))
    ]
    usable.sort(key=lambda font: (not font.fname.lower().endswith(".ttf"), font.name))
    return list(dict.fromkeys(font.name for font in usable))
