"""The look of exported figures: IEEE sizes, embedded fonts, and lines that differ in grey too."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style

from skyslot.app.figures.fonts import BASE_FAMILIES

WIDTHS_IN = {"column": 3.5, "page": 7.16}
RASTER_DPI = 600
INK = "#000000"

_MARKERS = "osDvp<>h^*"
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.3, 1, 1.3), (4, 1.2, 1, 1.2, 1, 1.2), (8, 2), (2, 2))

_SETTINGS: dict[Any, Any] = {
    "font.family": list(BASE_FAMILIES),
    "font.size": 9,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.fontsize": 8,
    "text.parse_math": False,  # names are shown as typed, dollar signs and all
    "axes.formatter.useoffset": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "path",
    "svg.hashsalt": "skyslot",
    "axes.linewidth": 0.6,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.88",
    "grid.linewidth": 0.4,
    "lines.linewidth": 1.1,
    "lines.markersize": 3.6,
    "lines.markeredgewidth": 0.7,
    "hatch.linewidth": 0.5,
    "xtick.major.size": 2.5,
    "ytick.major.size": 2.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "legend.handletextpad": 0.5,
    "legend.columnspacing": 1.0,
    "legend.labelspacing": 0.25,
    "legend.borderpad": 0.1,
    "legend.borderaxespad": 0.3,
}

_LOCK = threading.RLock()  # matplotlib's settings are global, and its text layout is shared


@dataclass(frozen=True)
class Look:
    """A colour, with the dashes and marker numbered `pattern`: 70 patterns differ in grey."""

    colour: str = INK
    pattern: int = 0

    @property
    def marker(self) -> str:
        return _MARKERS[self.pattern % len(_MARKERS)]

    def line(self) -> dict[str, Any]:
        """Keywords for `Axes.plot`."""
        dashes = _DASHES[self.pattern % len(_DASHES)]
        style = (0, dashes) if dashes else "-"
        return {"color": self.colour, "linestyle": style, "marker": self.marker}


@contextmanager
def paper_style() -> Iterator[None]:
    """Build and save figures inside this, from any thread. The user's own settings are ignored."""
    with _LOCK, matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # fonts.font_warning reports these once, in words that say what to do.
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield
