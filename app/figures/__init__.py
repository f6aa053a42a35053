"""Figures for papers, with no Qt. The names in `__all__` are public; submodules are internal.

matplotlib is loaded on first use, since commands import this package to describe their options.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from skyslot.solver import Design, Result, Study

__all__ = ["figure", "figure_names"]


def figure(
    source: "Result | Study | Design", name: str | None = None, width: str | None = None
) -> "Figure":
    """Draw one figure for a paper, as a matplotlib `Figure`.

    Args:
        source: A `Result`, a `Study`, or a `Design` that keeps some of the sites.
        name: One of `figure_names(source)`; by default, the first.
        width: "column" for 3.5 in, or "page" for 7.16 in. By default, one panel takes a column and
            several take a page.

    Raises:
        InputError: The source is of another type, or the name or the width is unknown.
    """
    from skyslot.app.figures.named import draw_named

    return draw_named(source, name, width)


def figure_names(source: "Result | Study | Design") -> list[str]:
    """The names that `figure` takes, which are those of the files of `skyslot figures`.

    Args:
        source: A `Result`, a `Study`, or a `Design` that keeps some of the sites.

    Raises:
        InputError: The source is of another type.
    """
    from skyslot.app.figures.named import sheets_of

    return [sheet.name for sheet in sheets_of(source)]
