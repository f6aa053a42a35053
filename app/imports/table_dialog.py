"""What the imports of tables share: reading, with a choice of sheet and of each column's role."""

from collections.abc import Callable
from pathlib import Path

from skyslot.app.imports.columns_table import ColumnsTable
from skyslot.app.imports.preview_dialog import Placed, PreviewDialog
from skyslot.app.widgets.inputs import Choice
from skyslot.app.window.feature import Window
from skyslot.solver.imports.sites.columns import ROLES, find_columns
from skyslot.solver.imports.sites.reading import open_table, read_sites
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.sites.tables import SiteTable
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Table


class TableDialog(PreviewDialog[SiteList, Placed]):
    def __init__(self, window: Window, path: Path, noun: str, verb: str, selection: Table) -> None:
        super().__init__(window, path, noun, verb, selection)
        self.columns, self.sheet = ColumnsTable(), Choice()
        self._seen: tuple[SiteTable, dict[int, str]] | None = None  # also when reading then fails
        self.middle.insertWidget(1, self.columns, 5)
        self.reading.addRow("Sheet", self.sheet)
        self.reading.setRowVisible(self.sheet, False)
        self.columns.corrected.connect(self.read_again)
        self.sheet.activated.connect(self._read_sheet)
        self.resize(1240, 640)

    def loading(self, encoding: str | None, crs: str | None) -> Callable[[], SiteList]:
        sheet, corrections = self.sheet.currentText() or None, dict(self.columns.corrections)

        def load() -> SiteList:
            table = open_table(self.path, encoding, sheet)
            found = find_columns(table, corrections)
            self._seen = table, {found[role][0].index: role for role in ROLES if role in found}
            has_origin = self.scenario.geo.origin_deg is not None
            sites = read_sites(table, has_origin, corrections, crs, self._noun == "measurements")
            chosen = {c[0].index: role for role, c in found.items() if c[0].chosen}
            self._seen = table, chosen | {column.index: role for role, column in sites.columns}
            return sites

        return load

    def prepare(self, content: SiteList) -> Array | None:
        return content.points if content.geographic else None

    def show_columns(self) -> None:
        if self._seen is None:
            return
        table, roles = self._seen
        self._seen = None
        self.columns.show_columns(table, roles)
        if len(table.sheets) > 1 and not self.sheet.count():
            self.sheet.addItems(table.sheets)
            self.reading.setRowVisible(self.sheet, True)

    def _read_sheet(self) -> None:
        self.columns.corrections = {}
        self.read_again()
