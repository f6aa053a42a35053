"""The figure of a design: what each further site buys."""

from pathlib import Path

import numpy as np

from skyslot.app.document import design_words
from skyslot.app.figures.colours import curve_colour
from skyslot.app.figures.lines import Lines, Series
from skyslot.app.figures.panel import Variable
from skyslot.app.figures.sheet import Sheet, render
from skyslot.app.figures.style import Look
from skyslot.solver import InputError
from skyslot.solver.files.atomic import PathLike, write_atomic
from skyslot.solver.studies.design.api import Design
from skyslot.solver.studies.sweeps.outcome import INFEASIBLE

FIGURE_FILTERS = "Figures (*.pdf *.svg *.png)"


def design_sheets(design: Design) -> list[Sheet]:
    """Raises InputError unless the design chose among the sites."""
    if not design.by_count:
        raise InputError("Only a design that keeps some of the sites has a figure.")
    counts, values, label = design_words.curve(design)
    statuses = np.where(np.isnan(values), INFEASIBLE, "converged").tolist()
    panel = Lines(
        x=Variable("sites", "Number of sites"),
        y=Variable("objective", label),
        series=[Series("Best found", counts, values, Look(curve_colour(0)), statuses)],
        marks="all",
    )
    return [Sheet("sites", "What each further site buys", [panel])]


def figure_format(path: PathLike) -> str:
    """That which the file's name asks for. Raises InputError."""
    if (kind := Path(path).suffix.lower()[1:]) not in ("pdf", "svg", "png"):
        raise InputError(f"{path}: a figure's name must end in .pdf, .svg or .png.")
    return kind


def save_figure(design: Design, path: PathLike) -> None:
    write_atomic(path, render(design_sheets(design)[0], figure_format(path)))
