"""Sites. Panels at one position are the sectors of one site; any other BS is a site by itself."""

import itertools
import re
from collections.abc import Sequence
from string import ascii_letters

from skyslot.solver import Scenario
from skyslot.solver.scenario.objects import BaseStation

PANEL_WIDTH_DEG = 65  # as drawn: the half-power width of 3GPP's element

_LETTERS = ascii_letters.swapcase()  # enough for every BS of a scenario


def sites(scenario: Scenario) -> list[list[int]]:
    """The rows of each site's BSs."""
    found: dict[object, list[int]] = {}
    for row, station in enumerate(scenario.base_stations):
        found.setdefault(station.position_m if station.facing_deg else row, []).append(row)
    return list(found.values())


def site_of(scenario: Scenario, row: int) -> list[int]:
    """The rows of the BSs that share a site with this one, itself among them."""
    return next(rows for rows in sites(scenario) if row in rows)


def site_name(scenario: Scenario, rows: Sequence[int]) -> str:
    """Sectors "Hill A" and "Hill B" make the site "Hill"; "BS 1" and "BS 2" make "BS 1 +1"."""
    names = [scenario.base_stations[row].name for row in rows]
    if len(names) == 1:
        return names[0]
    stems = {_stem(name) for name in names}
    return stems.pop() if len(stems) == 1 else f"{names[0]} +{len(names) - 1}"


def sector_names(site: str, count: int) -> list[str]:
    return [f"{site} {letter}" for letter in _LETTERS[:count]]


def free_site_name(stations: Sequence[BaseStation]) -> str:
    taken = {_stem(station.name) for station in stations}
    return next(name for n in itertools.count(1) if (name := f"Site {n}") not in taken)


def _stem(name: str) -> str:
    return re.sub(r"(?<=\S) [A-Za-z]$", "", name)
