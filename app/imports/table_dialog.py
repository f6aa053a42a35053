"""What the imports of sites and of measurements share."""

from collections.abc import Mapping

from skyslot.app.imports.preview_dialog import Placed, PreviewDialog
from skyslot.solver.imports.sites.columns import ROLES, find_columns
from skyslot.solver.imports.sites.reading import open_table, read_sites
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.plan import Array


class TableDialog(PreviewDialog[SiteList, Placed]):
    roles = ROLES

    def load(
        self, choices: Mapping[str, str], encoding: str | None, crs: str | None, sheet: str | None
    ) -> SiteList:
        table = open_table(self.path, encoding, sheet)
        found = find_columns(table, choices)
        self.seen = table, {found[role][0].index: role for role in ROLES if role in found}
        has_origin = self.scenario.geo.origin_deg is not None
        sites = read_sites(table, has_origin, choices, crs, self.noun == "measurements")
        chosen = {c[0].index: role for role, c in found.items() if c[0].chosen}
        self.seen = table, chosen | {column.index: role for role, column in sites.columns}
        return sites

    def prepare(self, content: SiteList) -> Array | None:
        return content.points if content.geographic else None
