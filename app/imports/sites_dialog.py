"""Importing BS sites."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from skyslot.app.imports.preview_dialog import PreviewDialog, choose_source
from skyslot.app.widgets.dialogs import accepted
from skyslot.app.widgets.form import Cells
from skyslot.app.widgets.numbers import editable, fixed
from skyslot.app.window.feature import Window
from skyslot.solver import Scenario
from skyslot.solver.imports.area import default_margin_m
from skyslot.solver.imports.sites.placing import MAST_RADIUS_M, Import, SiteFilter, place_sites
from skyslot.solver.imports.sites.reading import read_sites
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.plan import Array

_FILTERS = "Site lists (*.csv *.tsv *.txt *.geojson *.json *.gz);;All files (*)"


async def import_sites(window: Window) -> None:
    if (path := await choose_source(window, "Import sites", _FILTERS)) is None:
        return
    dialog = ImportDialog(window, path)
    if await accepted(dialog) and dialog.placed is not None:
        window.session.document.edit(dialog.placed.scenario, "Import sites")
        count = len(dialog.placed.sources)
        window.show_status(f"Imported {count} BS{'s' * (count > 1)} from {path.name}.")


class ImportDialog(PreviewDialog[SiteList, Import]):
    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window, path, "sites", "Replace BSs", SiteFilter())
        self.cells = Cells("Name", "East (m)", "North (m)", "Height (m)", "From")
        self.preview.addWidget(self.cells, 2)
        self.read_again()

    def load(self, encoding: str | None) -> SiteList:
        return read_sites(self.path, self.scenario.geo.origin_deg is not None, encoding)

    def prepare(self, content: SiteList) -> Array | None:
        for name, blank in {
            "margin_m": editable(default_margin_m(self.scenario)) if content.cells else "no limit",
            "merge_m": editable(MAST_RADIUS_M) if content.cells else "0",
            "nearest": "all",
            "height_m": "0",
        }.items():
            self.form.edits[name].setPlaceholderText(blank)
        return content.points if content.geographic else None

    def placing(self, content: SiteList, scenario: Scenario) -> Callable[[], Import]:
        return partial(place_sites, content, scenario, self.form.value())

    def present(self, placed: Import | None) -> None:
        if placed is None:
            self.cells.fill([])
            return
        stations = placed.scenario.base_stations
        self.summary.setText(
            f"{self.path.name} gives {len(stations)} BS{'s' * (len(stations) > 1)}, "
            f"in place of the present {len(self.scenario.base_stations)}."
        )
        self.notes.setText("\n".join(placed.notes))
        self.cells.fill([
            (bs.name, *(fixed(value, 1) for value in (*bs.position_m, bs.height_m)), source)
            for bs, source in zip(stations, placed.sources, strict=True)
        ])  # fmt: skip
        self.draw_stations(placed.scenario)
