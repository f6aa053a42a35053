"""A site list as it was read, before it is placed on a mission's map."""

from collections.abc import Sequence
from dataclasses import dataclass

from skyslot.solver.imports.sites.columns import Column
from skyslot.solver.imports.source import shown
from skyslot.solver.plan import Array


@dataclass(frozen=True, eq=False)
class SiteList:
    """S entries in the file's order: sites, or the sectors of sites."""

    points: Array  # [S, 2] latitude and longitude if `geographic`, else metres east and north
    swapped: Array | None  # another reading, if the file leaves the order or the side open
    geographic: bool
    heights_m: Array  # [S] NaN where the file gives none
    altitudes_m: Array  # [S] likewise, but these may count from the sea
    facings_deg: Array  # [S, (bearing, downtilt)] likewise
    levels_dbm: Array  # [S] likewise; only a log of measurements has them
    names: Sequence[str]  # empty where the file gives none
    numbers: Sequence[int]  # where each stands in the file, counted from 1
    noun: str  # what `numbers` count, such as "row"
    cells: bool  # OpenCellID: a whole region, and several entries to a mast
    columns: tuple[tuple[str, Column], ...]  # those that were used, each with its role
    notes: tuple[str, ...]

    def where(self, index: int) -> str:
        """The place of an entry in its file."""
        return f"{self.noun} {self.numbers[index]}"

    def title(self, index: int) -> str:
        """Its place, with its name if it has one."""
        name = self.names[index].strip()
        return f"{self.where(index)} {shown(name)}" if name else self.where(index)
