"""Importing BS sites."""

from collections.abc import Callable
from functools import partial

from skyslot.app.imports.table_dialog import TableDialog
from skyslot.app.widgets.numbers import editable, fixed, readable
from skyslot.solver import Scenario
from skyslot.solver.imports.area import FAR_M, default_margin_m
from skyslot.solver.imports.imported import Imported
from skyslot.solver.imports.sites.placing import MAST_RADIUS_M, SiteFilter, place_sites
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.plan import Array

_FACING_COLUMN = 4


class SitesDialog(TableDialog[Imported]):
    noun = "sites"
    item = "BS"
    verb = "Replace BSs"
    selection = SiteFilter()
    headings = ("Name", "East (m)", "North (m)", "Height (m)", "Facing (°)", "From")

    def prepare(self, content: SiteList) -> Array | None:
        for name, blank in {
            "margin_m": editable(default_margin_m(self.scenario) if content.cells else FAR_M),
            "merge_m": editable(MAST_RADIUS_M) if content.cells else "0",
            "nearest": "all",
            "height_m": "0",
        }.items():
            self.form.edits[name].setPlaceholderText(blank)
        return super().prepare(content)

    def placing(self, content: SiteList, scenario: Scenario) -> Callable[[], Imported]:
        return partial(place_sites, content, scenario, self.form.value())

    def present(self, placed: Imported) -> str:
        stations = placed.scenario.base_stations
        self.cells.fill([
            (bs.name, *(fixed(value, 1) for value in (*bs.position_m, bs.height_m)),
             " / ".join(map(readable, bs.facing_deg or ())), source)
            for bs, source in zip(stations, placed.sources, strict=True)
        ])  # fmt: skip
        self.cells.setColumnHidden(_FACING_COLUMN, not any(bs.facing_deg for bs in stations))
        return f", in place of the present {len(self.scenario.base_stations)}."
