"""Importing BS sites."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from skyslot.app.imports.columns_table import ColumnsTable
from skyslot.app.imports.preview_dialog import PreviewDialog
from skyslot.app.widgets.form import Cells
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import editable, fixed, readable
from skyslot.app.window.feature import Window
from skyslot.solver import Scenario
from skyslot.solver.imports.area import FAR_M, default_margin_m
from skyslot.solver.imports.sites.columns import ROLES, find_columns
from skyslot.solver.imports.sites.placing import MAST_RADIUS_M, Import, SiteFilter, place_sites
from skyslot.solver.imports.sites.reading import open_table, read_sites
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.sites.tables import SiteTable
from skyslot.solver.imports.source import counted
from skyslot.solver.plan import Array

_FACING_COLUMN = 4


class SitesDialog(PreviewDialog[SiteList, Import]):
    def __init__(self, window: Window, path: Path) -> None:
        super().__init__(window, path, "sites", "Replace BSs", SiteFilter())
        self.cells = Cells("Name", "East (m)", "North (m)", "Height (m)", "Facing (°)", "From")
        self.columns, self.sheet = ColumnsTable(), Choice()
        self._seen: tuple[SiteTable, dict[int, str]] | None = None  # also when reading then fails
        self.preview.addWidget(self.cells, 2)
        self.middle.insertWidget(1, self.columns, 5)
        self.reading.addRow("Sheet", self.sheet)
        self.reading.setRowVisible(self.sheet, False)
        self.columns.corrected.connect(self.read_again)
        self.sheet.activated.connect(self._read_sheet)
        self.resize(1240, 640)
        self.read_again()

    def loading(self, encoding: str | None, crs: str | None) -> Callable[[], SiteList]:
        sheet, corrections = self.sheet.currentText() or None, dict(self.columns.corrections)

        def load() -> SiteList:
            table = open_table(self.path, encoding, sheet)
            found = find_columns(table, corrections)
            self._seen = table, {found[role][0].index: role for role in ROLES if role in found}
            sites = read_sites(table, self.scenario.geo.origin_deg is not None, corrections, crs)
            chosen = {c[0].index: role for role, c in found.items() if c[0].chosen}
            self._seen = table, chosen | {column.index: role for role, column in sites.columns}
            return sites

        return load

    def prepare(self, content: SiteList) -> Array | None:
        for name, blank in {
            "margin_m": editable(default_margin_m(self.scenario) if content.cells else FAR_M),
            "merge_m": editable(MAST_RADIUS_M) if content.cells else "0",
            "nearest": "all",
            "height_m": "0",
        }.items():
            self.form.edits[name].setPlaceholderText(blank)
        return content.points if content.geographic else None

    def placing(self, content: SiteList, scenario: Scenario) -> Callable[[], Import]:
        return partial(place_sites, content, scenario, self.form.value())

    def tally(self, placed: Import) -> str:
        return counted(len(placed.sources), "BS")

    def present(self, placed: Import | None) -> None:
        if (seen := self._seen) is not None:
            self._seen = None
            self._show_table(*seen)
        if placed is None:
            self.cells.fill([])
            return
        stations = placed.scenario.base_stations
        self.summary.setText(
            f"{self.path.name} gives {self.tally(placed)}, "
            f"in place of the present {len(self.scenario.base_stations)}."
        )
        self.show_notes(placed.notes)
        self.cells.fill([
            (bs.name, *(fixed(value, 1) for value in (*bs.position_m, bs.height_m)),
             " / ".join(map(readable, bs.facing_deg or ())), source)
            for bs, source in zip(stations, placed.sources, strict=True)
        ])  # fmt: skip
        self.cells.setColumnHidden(_FACING_COLUMN, not any(bs.facing_deg for bs in stations))
        self.draw_stations(placed.scenario)

    def _show_table(self, table: SiteTable, roles: dict[int, str]) -> None:
        self.columns.show_columns(table, roles)
        if len(table.sheets) > 1 and not self.sheet.count():
            self.sheet.addItems(table.sheets)
            self.reading.setRowVisible(self.sheet, True)

    def _read_sheet(self) -> None:
        self.columns.corrections = {}
        self.read_again()
