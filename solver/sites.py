"""Sites. Panels at one position are the sectors of one site; any other BS is a site by itself."""

import re
from collections.abc import Sequence
from functools import lru_cache

from skyslot.solver.scenario.tables import Scenario


@lru_cache(maxsize=4)
def sites(scenario: Scenario) -> list[list[int]]:
    """The rows of each site's BSs."""
    found: dict[object, list[int]] = {}
    for row, station in enumerate(scenario.base_stations):
        found.setdefault(station.position_m if station.facing_deg else row, []).append(row)
    return list(found.values())


def site_name(scenario: Scenario, rows: Sequence[int]) -> str:
    """Sectors "Hill A" and "Hill B" make the site "Hill"; "BS 1" and "BS 2" make "BS 1 +1"."""
    names = [scenario.base_stations[row].name for row in rows]
    if len(names) == 1:
        return names[0]
    stems = {name_stem(name) for name in names}
    return stems.pop() if len(stems) == 1 else f"{names[0]} +{len(names) - 1}"


def name_stem(name: str) -> str:
    """The name without the letter of a sector."""
    return re.sub(r"(?<=\S) [A-Za-z]$", "", name)
