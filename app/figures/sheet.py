"""A sheet is one figure of one or more panels: its layout, and its files."""

import io
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from skyslot.app.figures.fonts import fit_fonts, shortened
from skyslot.app.figures.panel import Legend, Panel
from skyslot.app.figures.style import RASTER_DPI, WIDTHS_IN, paper_style
from skyslot.solver.errors import CancelledError
from skyslot.solver.files.atomic import PathLike, make_folder, write_atomic
from skyslot.solver.files.csv_file import write_csv

Report = Callable[[float, str], object]  # the fraction done, and a few words

_CAPTION_IN = 0.17
_AXIS_LABELS_IN = 0.6  # the part of a panel's width that its own legend cannot use
_LAYOUT_DPI = 200
_NO_DATES = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}  # so files are repeatable


@dataclass(frozen=True, eq=False)
class Sheet:
    """`name` is its file's, without a suffix. `width` is the one it has unless another is asked."""

    name: str
    title: str
    panels: Sequence[Panel]
    width: str = "column"


def compose(sheet: Sheet, width: str | None = None, kind: type[Figure] = Figure) -> Figure:
    """Lay a sheet out at exactly an IEEE width, with legends outside the axes.

    Call it, and use the figure, inside `paper_style()`.
    """
    width, count = width or sheet.width, len(sheet.panels)
    across = 1 if width == "column" else count if count <= 3 else 2
    down, panel_in = -(-count // across), WIDTHS_IN[width] / across
    figure = new_figure(WIDTHS_IN[width], kind=kind)
    all_axes = [
        figure.add_subplot(down, across, number, projection=panel.projection)
        for number, panel in enumerate(sheet.panels, 1)
    ]
    legends = [panel.draw(axes) for panel, axes in zip(sheet.panels, all_axes, strict=True)]
    row_in = max(panel.height_in(panel_in) for panel in sheet.panels)
    if count > 1:
        row_in += _CAPTION_IN
        for letter, panel, axes in zip("abcdefgh", sheet.panels, all_axes, strict=False):
            axes.set_xlabel(f"{axes.get_xlabel()}\n({letter}) {panel.caption}", linespacing=1.5)
    fullest = max(legends, key=len)
    listed = [legend for legend in legends if legend]
    if count == 1 or (len(listed) > 1 and all(_labels(e) <= _labels(fullest) for e in listed)):
        height_in = down * row_in + add_legend(figure, fullest, WIDTHS_IN[width] - 0.1)
    else:
        room_in = panel_in - _AXIS_LABELS_IN
        own = [add_legend(*each, room_in) for each in zip(all_axes, legends, strict=True)]
        height_in = down * (row_in + max(own))
    settle(figure, height_in)
    for panel, axes in zip(sheet.panels, all_axes, strict=True):
        panel.annotate(axes)
    return figure


def new_figure(width_in: float, dpi: float = _LAYOUT_DPI, kind: type[Figure] = Figure) -> Figure:
    """An empty figure that needs no display. `settle` gives it its height."""
    figure = kind((width_in, width_in), dpi, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


def add_legend(owner: Any, entries: Legend, room_in: float) -> float:
    """Put a legend above a figure or axes, in the fewest rows that fit. Returns its height (in)."""
    if not entries:
        return 0.0
    place: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
    if isinstance(owner, Figure):
        place = {"loc": "outside upper center"}
    for columns in sorted({-(-len(entries) // rows) for rows in range(1, len(entries) + 1)})[::-1]:
        if columns > max(room_in / 0.55, 1):
            continue
        # matplotlib fills column by column, and people read row by row.
        ordered = [entry for column in range(columns) for entry in entries[column::columns]]
        legend = owner.legend([e[0] for e in ordered], ["-"] * len(ordered), ncols=columns, **place)
        for text, (_, label) in zip(legend.get_texts(), ordered, strict=True):
            text.set_text(label)  # set here, as matplotlib may drop a label that starts with "_"
        fit_fonts(legend)
        wide_in, high_in = legend.get_window_extent().size / owner.figure.dpi
        if wide_in <= room_in:
            break
        if columns > 1:
            legend.remove()
        else:
            for text in legend.get_texts():
                text.set_text(shortened(text.get_text(), int(room_in * 7.5)))
    return float(high_in) + 0.05


def settle(figure: Figure, height_in: float) -> None:
    """Fix the figure's height, and the place of everything in it."""
    figure.set_figheight(height_in)
    fit_fonts(figure)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")


def render(sheet: Sheet, kind: str, width: str | None = None, dpi: float = RASTER_DPI) -> bytes:
    """The sheet as the bytes of a `pdf`, `svg` or `png` file."""
    data = io.BytesIO()
    with paper_style():
        compose(sheet, width).savefig(data, format=kind, dpi=dpi, metadata=_NO_DATES.get(kind))
    return data.getvalue()


def write_sheets(
    sheets: Sequence[Sheet],
    folder: PathLike,
    kinds: Sequence[str] = ("pdf",),
    width: str | None = None,
    *,
    with_data: bool = False,
    dpi: float = RASTER_DPI,
    report: Report | None = None,
    cancel: threading.Event | None = None,
) -> list[Path]:
    """Write each sheet in each format, and `with_data` a CSV file for each that is one panel."""
    home, written = make_folder(folder), []
    for done, sheet in enumerate(sheets):
        if cancel is not None and cancel.is_set():
            raise CancelledError(f"Stopped after {done} of {len(sheets)} figures.")
        if report is not None:
            report(done / len(sheets), sheet.title)
        for kind in kinds:
            written.append(home / f"{sheet.name}.{kind}")
            write_atomic(written[-1], render(sheet, kind, width, dpi))
        if with_data and len(sheet.panels) == 1:
            written.append(home / f"{sheet.name}.csv")
            write_csv(written[-1], *sheet.panels[0].table())
    return written


def _labels(legend: Legend) -> set[str]:
    return {label for _, label in legend}
