"""The figures of a result or a study by name, for commands and for users' own code."""

import io
from collections.abc import Iterable
from typing import Any

from matplotlib.figure import Figure

from skyslot.app.figures.design_sheets import design_sheets
from skyslot.app.figures.result_sheets import result_sheets
from skyslot.app.figures.sheet import Sheet, compose
from skyslot.app.figures.study_sheets import study_sheets
from skyslot.app.figures.style import RASTER_DPI, WIDTHS_IN, paper_style
from skyslot.solver import Design, InputError, Result, Study


class PaperFigure(Figure):
    """A figure that keeps its embedded fonts when a user saves it, and shows in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with paper_style():
            super().savefig(*arguments, **{"dpi": RASTER_DPI, **options})

    def _repr_png_(self) -> bytes:
        """IPython knows how to show a figure only once pyplot has been used."""
        data = io.BytesIO()
        self.savefig(data, format="png", dpi=self.dpi)
        return data.getvalue()


def sheets_of(source: Result | Study | Design) -> list[Sheet]:
    """Every figure that applies."""
    if isinstance(source, Design):
        return design_sheets(source)
    if not isinstance(source, Result | Study):
        kind = type(source).__name__
        raise InputError(f"Figures are of a Design, a Result or a Study, not {kind}.")
    return result_sheets(source) if isinstance(source, Result) else study_sheets(source)


def sheets_named(sheets: list[Sheet], names: Iterable[str]) -> list[Sheet]:
    """Raises InputError for a name that none has."""
    by_name, wanted = {sheet.name: sheet for sheet in sheets}, [n.strip().lower() for n in names]
    if unknown := [name for name in wanted if name not in by_name]:
        raise InputError(f'There is no figure "{unknown[0]}"; choose from {", ".join(by_name)}.')
    return [by_name[name] for name in dict.fromkeys(wanted)]


def draw_named(source: Result | Study | Design, name: str | None, width: str | None) -> Figure:
    """With no name, the first."""
    if width not in (None, *WIDTHS_IN):
        raise InputError(f"width must be {' or '.join(WIDTHS_IN)}, not {width!r}.")
    sheets = sheets_of(source)
    sheet = sheets[0] if name is None else sheets_named(sheets, [name])[0]
    with paper_style():
        return compose(sheet, width, PaperFigure)
