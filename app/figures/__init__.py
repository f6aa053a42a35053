"""Figures for papers, with no Qt. The names in `__all__` are public; submodules are internal.

matplotlib is loaded on first use, since commands import this package to describe their options.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from skyslot.solver import Result, Study

__all__ = ["figure", "figure_names"]


def figure(source: "Result | Study", name: str | None = None, width: str | None = None) -> "Figure":
    """One of `figure_names(source)`, by default the first. `width` is "column" or "page"."""
    from skyslot.app.figures.named import draw_named

    return draw_named(source, name, width)


def figure_names(source: "Result | Study") -> list[str]:
    """The figures of a result or a study, named as `skyslot figures` names their files."""
    from skyslot.app.figures.named import sheets_of

    return [sheet.name for sheet in sheets_of(source)]
