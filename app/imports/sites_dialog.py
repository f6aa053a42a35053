"""Importing BS sites, with a preview that follows every choice."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout

from skyslot.app import palette
from skyslot.app.document.jobs import Job, Latest
from skyslot.app.widgets.dialogs import accepted, open_path
from skyslot.app.widgets.form import Cells, Form, FormDialog
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import editable, fixed
from skyslot.app.widgets.plot import Plot
from skyslot.app.widgets.text import label
from skyslot.app.window.feature import Window
from skyslot.solver import InputError, Scenario, with_values
from skyslot.solver.imports.sites import placing
from skyslot.solver.imports.sites.placing import Import, SiteFilter
from skyslot.solver.imports.sites.reading import read_sites
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.scenario.fields import Table, stated

_MOST_NAMES = 12  # more would hide one another in the preview
_FILTERS = "Site lists (*.csv *.tsv *.txt *.geojson *.json *.gz);;All files (*)"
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
        0.0, "number", "Origin longitude", "The one suggested puts the mission amid the sites.",
        unit="°", low=-180, high=180)
# fmt: on


async def import_sites(window: Window) -> None:
    document = window.session.document
    folder = str(document.path.parent) if document.path else ""
    if (path := await open_path(window.widget, "Import sites", _FILTERS, folder)) is None:
        return
    dialog = ImportDialog(window, path)
    if await accepted(dialog) and dialog.placed is not None:
        document.edit(dialog.placed.scenario, "Import sites")
        count = len(dialog.placed.sources)
        window.show_status(f"Imported {count} BS{'s' * (count > 1)} from {path.name}.")


class ImportDialog(FormDialog):
    """Reads and places in the background. `placed` is what the preview shows."""

    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window.widget, window.theme, "Import sites", "Replace BSs")
        self.placed: Import | None = None
        self._path, self._scenario, self._theme = (
            path,
            window.session.document.scenario,
            window.theme,
        )
        self._sites: SiteList | None = None
        self._open = True
        self._reader = Latest(window.session.jobs, self._take_sites)
        self._placer = Latest(window.session.jobs, self._show)
        self.form, self.origin = Form(SiteFilter()), Form(_Origin())
        self.encoding = Choice(_ENCODINGS)
        self.cells = Cells("Name", "East (m)", "North (m)", "Height (m)", "From")
        self.summary, self.notes = label(wrap=True), label(wrap=True, muted=True)
        self.plot = Plot(window.theme, "North (m)", "East (m)")
        self.plot.box.setAspectLocked()
        self._lay_out()
        self.form.changed.connect(self._place)
        self.origin.changed.connect(self._place)
        self.encoding.currentIndexChanged.connect(self._read)
        self._read()

    def done(self, code: int) -> None:
        self._open = False
        super().done(code)

    def _lay_out(self) -> None:
        choices, preview, encoding, halves = (
            QVBoxLayout(),
            QVBoxLayout(),
            QHBoxLayout(),
            QHBoxLayout(),
        )
        self.encoding.setAccessibleName("Encoding")
        encoding.addWidget(label("Encoding"), 1)
        encoding.addWidget(self.encoding)
        for form in (self.origin, self.form):
            form.setFixedWidth(300)
            choices.addWidget(form)
        choices.addLayout(encoding)
        choices.addStretch()
        self.origin.hide()
        preview.addWidget(self.plot, 3)
        preview.addWidget(self.cells, 2)
        halves.addLayout(choices)
        halves.addSpacing(8)
        halves.addLayout(preview, 1)
        self.body.addWidget(self.summary)
        self.body.addLayout(halves, 1)
        self.body.addWidget(self.notes)
        self.resize(860, 600)

    def _read(self) -> None:
        self._sites = None
        self._show(None)
        encoding = _ENCODINGS[self.encoding.currentText()]
        has_origin = self._scenario.geo.origin_deg is not None

        def read(_: Job) -> SiteList | InputError:
            try:
                return read_sites(self._path, has_origin, encoding)
            except InputError as error:
                return error

        self._reader.request(read)

    def _take_sites(self, sites: SiteList | InputError) -> None:
        if isinstance(sites, InputError) or not self._open:
            self._show(sites if isinstance(sites, InputError) else None)
            return
        if sites.geographic and self._scenario.geo.origin_deg is None:
            latitude, longitude = placing.centring_origin(sites, self._scenario)
            self.origin.show_values(_Origin(latitude=latitude, longitude=longitude))
            self.origin.show()
        margin = editable(placing.default_margin_m(self._scenario))
        for name, blank in {
            "margin_m": margin if sites.cells else "no limit",
            "merge_m": editable(placing.MAST_RADIUS_M) if sites.cells else "0",
            "nearest": "all",
            "height_m": "0",
        }.items():
            self.form.edits[name].setPlaceholderText(blank)
        self._sites = sites
        self._place()

    def _place(self) -> None:
        if (sites := self._sites) is None:
            return
        self.accept_button.setEnabled(False)  # until the preview has caught up
        try:
            selection, scenario = self.form.value(), self._scenario
            if not self.origin.isHidden():
                origin = self.origin.value()
                scenario = with_values(scenario, {"geo.origin_deg": [*vars(origin).values()]})
        except InputError as error:
            refusal = error
            self._placer.request(lambda _: refusal)  # in its turn, so that no older answer follows
            return

        def place(_: Job) -> Import | InputError:
            try:
                return placing.place_sites(sites, scenario, selection)
            except InputError as error:
                return InputError(str(error)[:1].upper() + str(error)[1:])

        self._placer.request(place)

    def _show(self, outcome: Import | InputError | None) -> None:
        """None while the file is being read."""
        if not self._open:
            return
        self.placed = outcome if isinstance(outcome, Import) else None
        self.judge(outcome if isinstance(outcome, InputError) else None)
        self.accept_button.setEnabled(self.placed is not None)
        name, rows = self._path.name, []
        summary = f"Reading {name}…" if outcome is None else f"No sites from {name} yet."
        if self.placed is not None:
            stations = self.placed.scenario.base_stations
            summary = (
                f"{name} gives {len(stations)} BS{'s' * (len(stations) > 1)}, "
                f"in place of the present {len(self._scenario.base_stations)}."
            )
            rows = [
                (bs.name, *(fixed(value, 1) for value in (*bs.position_m, bs.height_m)), source)
                for bs, source in zip(stations, self.placed.sources, strict=True)
            ]
        self.summary.setText(summary)
        self.notes.setText("\n".join(self.placed.notes if self.placed else ()))
        self.notes.setVisible(bool(self.notes.text()))
        self.cells.fill(rows)
        self._draw(self.placed.scenario if self.placed else None)

    def _draw(self, placed: Scenario | None) -> None:
        self.plot.clear()
        for index, uav in enumerate(self._scenario.uavs):
            colour = palette.uav_colour(index)
            self.plot.plot(
                np.array([uav.start_m, uav.end_m]), pen=pg.mkPen(colour, width=2), antialias=True
            )
        for index, station in enumerate(placed.base_stations if placed else ()):
            x, y = station.position_m
            brush = palette.station_colour(index)
            self.plot.addItem(
                pg.ScatterPlotItem([x], [y], symbol="t1", size=13, brush=brush, pen=None)
            )
            if placed is not None and len(placed.base_stations) <= _MOST_NAMES:
                name = pg.TextItem(station.name[:24], self._theme.colours.text, anchor=(0.5, -0.2))
                name.setPos(x, y)
                self.plot.addItem(name, ignoreBounds=True)
        self.plot.box.autoRange(padding=0.15)
