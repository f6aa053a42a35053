"""A site list as it was read, before it is placed on a mission's map."""

from collections.abc import Sequence
from dataclasses import dataclass

from skyslot.solver.errors import InputError
from skyslot.solver.plan import Array

MAX_GEOJSON_BYTES = 16 * 2**20
MAX_GEOJSON_POINTS = 100_000
MAX_ROWS = 1_500_000
MAX_COLUMNS = 1000


@dataclass(frozen=True, eq=False)
class SiteList:
    """S sites, in the file's order."""

    points: Array  # [S, 2] latitude and longitude if `geographic`, else metres east and north
    geographic: bool
    heights_m: Array  # [S] NaN where the file gives none
    names: Sequence[str]  # empty where the file gives none
    numbers: Sequence[int]  # where each stands in the file, counted from 1
    unit: str  # what `numbers` count: "row" or "feature"
    cells: bool = False  # OpenCellID: a whole region, and several entries to a mast
    notes: tuple[str, ...] = ()

    def where(self, index: int) -> str:
        """The place of a site in its file, for a message."""
        return f"{self.unit} {self.numbers[index]}"


def check_row_count(count: int) -> None:
    """Refuse a list that is too long to hold."""
    if count > MAX_ROWS:
        raise InputError(
            f"it has {count:,} rows, and the limit is {MAX_ROWS:,}; cut it to your region first."
        )
