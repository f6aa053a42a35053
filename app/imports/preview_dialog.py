"""The dialog of every import: choices beside a preview that follows them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QFormLayout, QHBoxLayout, QVBoxLayout, QWidget

from skyslot.app import palette
from skyslot.app.document.jobs import Latest
from skyslot.app.imports.columns_table import ColumnsTable
from skyslot.app.widgets.containers import Scroller
from skyslot.app.widgets.form import Cells, Form, FormDialog
from skyslot.app.widgets.inputs import Choice, TextEdit
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.plot import Plot
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import InputError, Scenario, with_values
from skyslot.solver.imports.area import centring_origin
from skyslot.solver.imports.imported import Imported
from skyslot.solver.imports.sites.columns import HEIGHT_UNITS
from skyslot.solver.imports.sites.tables import SiteTable
from skyslot.solver.imports.source import counted, within_memory
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Table, stated

Content = TypeVar("Content")  # a file as it was read
Placed = TypeVar("Placed", bound=Imported)  # what it makes of the scenario

_MOST_NAMES = 12  # more would hide one another in the preview
_MOST_WARNINGS = 2  # the others are among the notes
_MOST_NOTE_LINES = 5  # more are reached by scrolling
_ENCODINGS = {
    "Automatic": None,
    "Western": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Hebrew": "cp1255",
    "Arabic": "cp1256",
    "Baltic": "cp1257",
    "Thai": "cp874",
    "Simplified Chinese": "gb18030",
    "Traditional Chinese": "cp950",
    "Japanese": "cp932",
    "Korean": "cp949",
}


# fmt: off
@dataclass(frozen=True, kw_only=True)
class _Origin(Table):
    latitude: float = stated(
        0.0, "number", "Origin latitude", "The scenario has no origin yet.",
        unit="°", low=-90, high=90)
    longitude: float = stated(
        0.0, "number", "Origin longitude", "The one suggested centres the mission on the file.",
        unit="°", low=-180, high=180)
# fmt: on


class PreviewDialog(FormDialog, Generic[Content, Placed]):
    """Reads and places in the background. `placed` is what the preview shows.

    A subclass states what it imports, and may add widgets to `reading` and `choices`. If the user
    says that the file holds something else, it closes with `other_kind`.
    """

    noun: str  # what the file holds
    item: str  # one of the things that it gives
    verb = "Import"
    selection: Table  # the form's first values
    roles: Mapping[str, str]  # of the file's columns
    headings: tuple[str, ...] = ()  # of `cells`, the table under the plot
    table_stretch = 2

    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window.widget, window.theme, f"Import {self.noun}", self.verb)
        self.placed: Placed | None = None
        self.other_kind: str | None = None
        self.path, self.scenario = path, window.session.document.scenario
        self._open = True
        self._content: Content | None = None
        self._reader = Latest(window.session.jobs, self._take)
        self._placer = Latest(window.session.jobs, self._show)
        self.form: Form[Any] = Form(self.selection)
        self.origin, self.encoding = Form(_Origin()), Choice(_ENCODINGS)
        self.kind, self.crs = Choice(("Sites", "Zones", "Buildings", "Measurements")), TextEdit()
        self.columns = ColumnsTable(self.roles)
        self.cells = Cells(*self.headings)
        self.sheet = Choice()
        self.height_unit = Choice(("As the file says", *HEIGHT_UNITS))
        self.warnings = Notice(window.theme)
        self.seen: tuple[SiteTable, dict[int, str]] | None = None  # the columns, and their roles
        self.kind.setCurrentText(self.noun.capitalize())
        self.reading, self.choices, self._notes_area = QFormLayout(), QVBoxLayout(), Scroller()
        self.summary, self.notes = label(wrap=True), label(wrap=True, muted=True)
        self.plot = Plot(window.theme, "North (m)", "East (m)")
        self.plot.box.setAspectLocked()
        self._lay_out()
        self.form.changed.connect(self.place_again)
        self.origin.changed.connect(self.place_again)
        self.encoding.currentIndexChanged.connect(self.read_again)
        self.crs.committed.connect(self.read_again)
        self.kind.textActivated.connect(self._switch)
        self.columns.corrected.connect(self.read_again)
        self.height_unit.activated.connect(self.read_again)
        self.sheet.activated.connect(self._read_sheet)
        self.read_again()

    def load(
        self, choices: Mapping[str, str], encoding: str | None, crs: str | None, sheet: str | None
    ) -> Content:
        """Read the file, in a thread. Set `seen` as early as may be, in case reading then fails."""
        raise NotImplementedError

    def prepare(self, content: Content) -> Array | None:
        """Fit the form to the file, and return its points if they are in degrees."""
        raise NotImplementedError

    def placing(self, content: Content, scenario: Scenario) -> Callable[[], Placed]:
        """The work of placing, for a thread, with the choices as they are now."""
        raise NotImplementedError

    def present(self, placed: Placed) -> str:
        """Fill the plot and `cells`, and return the end of the summary, after its `tally`."""
        raise NotImplementedError

    def tally(self, placed: Placed) -> str:
        """What was placed, as in "3 BSs"."""
        return counted(len(placed.sources), self.item)

    def done(self, code: int) -> None:
        self._open = False
        super().done(code)

    def read_again(self) -> None:
        self._content = None
        self._show(None)
        choices = dict(self.columns.corrections)
        if self.height_unit.currentIndex():
            choices["height-unit"] = self.height_unit.currentText()
        encoding = _ENCODINGS[self.encoding.currentText()]
        crs = self.crs.text().strip() or None
        load = partial(self.load, choices, encoding, crs, self.sheet.currentText() or None)
        self._reader.request(lambda _: self._outcome(load))

    def place_again(self) -> None:
        if (content := self._content) is None:
            return
        self.accept_button.setEnabled(False)  # until the preview has caught up
        try:
            scenario = self.scenario
            if not self.origin.isHidden():
                origin = self.origin.value()
                scenario = with_values(scenario, {"geo.origin_deg": [*vars(origin).values()]})
            work = self.placing(content, scenario)
        except InputError as error:
            refusal = error
            self._placer.request(lambda _: refusal)  # in its turn, so that no older answer follows
            return
        self._placer.request(lambda _: self._outcome(work))

    def _draw_stations(self, scenario: Scenario) -> None:
        named = set()  # one name to a mast
        for index, station in enumerate(scenario.base_stations):
            x, y = station.position_m
            brush = palette.station_colour(index)
            self.plot.addItem(
                pg.ScatterPlotItem([x], [y], symbol="t1", size=13, brush=brush, pen=None)
            )
            if len(scenario.base_stations) <= _MOST_NAMES and (x, y) not in named:
                named.add((x, y))
                colour = self.plot.theme.colours.text
                name = pg.TextItem(station.name[:24], colour, anchor=(0.5, -0.2))
                name.setPos(x, y)
                self.plot.addItem(name, ignoreBounds=True)

    def _lay_out(self) -> None:
        holder, middle, preview = QWidget(), QHBoxLayout(), QVBoxLayout()
        self.crs.setPlaceholderText("as the file says")
        self.crs.setToolTip("A datum or a national grid, as in EPSG:25832")
        self.reading.addRow("File holds", self.kind)
        self.reading.addRow("Encoding", self.encoding)
        self.reading.addRow("Coordinate system", self.crs)
        self.reading.addRow("Height unit", self.height_unit)
        self.reading.addRow("Sheet", self.sheet)
        self.reading.setRowVisible(self.sheet, False)
        self.choices.addLayout(self.reading)
        self.choices.addSpacing(6)
        for form in (self.origin, self.form):
            self.choices.addWidget(form)
        left = QVBoxLayout(holder)
        left.addLayout(self.choices)
        left.addStretch()
        left.setContentsMargins(0, 0, 8, 0)
        holder.setFixedWidth(310)
        self.origin.hide()
        preview.addWidget(self.plot, 3)
        preview.addWidget(self.cells, self.table_stretch)
        if not self.headings:
            self.cells.hide()
        middle.addWidget(holder)
        middle.addWidget(self.columns, 5)
        middle.addLayout(preview, 6)
        self._notes_area.content.addWidget(self.notes)
        self.body.addWidget(self.summary)
        self.body.addWidget(self.warnings)
        self.body.addLayout(middle, 1)
        self.body.addWidget(self._notes_area)
        self.resize(1240, 640)

    def _outcome(self, work: Callable[[], Any]) -> Any:
        """What the work returns, or its refusal as a sentence."""
        try:
            with within_memory():
                return work()
        except InputError as error:
            text = str(error).removeprefix(f"{self.path}: ")
            names_file = text.startswith(str(self.path))
            return error if names_file else InputError(text[:1].upper() + text[1:])

    def _show_notes(self, placed: Placed) -> None:
        self.warnings.say("\n".join(placed.warnings[:_MOST_WARNINGS]), "warning")
        self.notes.setText("\n".join((*placed.warnings[_MOST_WARNINGS:], *placed.notes)))
        most_px = _MOST_NOTE_LINES * self.fontMetrics().lineSpacing()
        width_px = self.body.geometry().width()
        self._notes_area.setFixedHeight(min(self.notes.heightForWidth(width_px), most_px) + 2)

    def _show_columns(self) -> None:
        if self.seen is None:
            return
        table, roles = self.seen
        self.seen = None
        self.columns.show_columns(table, roles)
        self.columns.setVisible(bool(table.headings))
        if len(table.sheets) > 1 and not self.sheet.count():
            self.sheet.addItems(table.sheets)
            self.reading.setRowVisible(self.sheet, True)

    def _read_sheet(self) -> None:
        self.columns.corrections = {}
        self.read_again()

    def _switch(self, kind: str) -> None:
        if kind.lower() != self.noun:
            self.other_kind = kind.lower()
            self.reject()

    def _take(self, content: Content | InputError) -> None:
        if isinstance(content, InputError) or not self._open:
            self._show(content if isinstance(content, InputError) else None)
            return
        points_deg = self.prepare(content)
        if points_deg is not None and self.scenario.geo.origin_deg is None:
            latitude, longitude = centring_origin(points_deg, self.scenario)
            self.origin.show_values(_Origin(latitude=latitude, longitude=longitude))
            self.origin.show()
        self._content = content
        self.place_again()

    def _show(self, outcome: Placed | InputError | None) -> None:
        """None while the file is being read."""
        if not self._open:
            return
        self.placed = None if isinstance(outcome, InputError) else outcome
        self.judge(outcome if isinstance(outcome, InputError) else None)
        self.accept_button.setEnabled(self.placed is not None)
        name = self.path.name
        self.summary.setText(
            f"Reading {name}…" if outcome is None else f"No {self.noun} from {name} yet."
        )
        self.notes.clear()
        self.warnings.clear()
        self._show_columns()
        self.plot.clear()
        for index, uav in enumerate(self.scenario.uavs):
            pen = pg.mkPen(palette.uav_colour(index), width=2)
            self.plot.plot(np.array([uav.start_m, uav.end_m]), pen=pen, antialias=True)
        self.cells.fill([])
        self._draw_stations(self.placed.scenario if self.placed else self.scenario)
        if placed := self.placed:
            self.summary.setText(f"{name} gives {self.tally(placed)}{self.present(placed)}")
            self._show_notes(placed)
        self._notes_area.setVisible(bool(self.notes.text()))
        self.plot.box.autoRange(padding=0.15)
