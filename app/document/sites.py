"""Sites. Panels at one position are the sectors of one site; any other BS is a site by itself."""

import itertools
import math
import re
from collections.abc import Sequence
from functools import lru_cache
from string import ascii_letters

import numpy as np

from skyslot.solver import Scenario
from skyslot.solver.scenario.objects import BaseStation

PANEL_WIDTH_DEG = 65  # as drawn: the half-power width of 3GPP's element

_LETTERS = ascii_letters.swapcase()
_NETWORK_SITES = 10  # fewer never crowd a map


@lru_cache(maxsize=4)
def sites(scenario: Scenario) -> list[list[int]]:
    """The rows of each site's BSs."""
    found: dict[object, list[int]] = {}
    for row, station in enumerate(scenario.base_stations):
        found.setdefault(station.position_m if station.facing_deg else row, []).append(row)
    return list(found.values())


def site_of(scenario: Scenario, row: int) -> list[int]:
    """The rows of the BSs that share a site with this one, itself among them."""
    return next(rows for rows in sites(scenario) if row in rows)


@lru_cache(maxsize=4)
def site_spacing_m(scenario: Scenario) -> float:
    """The median distance from a site to its nearest; infinite with too few for a network."""
    places = np.array(list({complex(*station.position_m) for station in scenario.base_stations}))
    if len(places) < _NETWORK_SITES:
        return math.inf
    gaps_m = np.abs(places[:, None] - places)
    np.fill_diagonal(gaps_m, np.inf)
    return float(np.median(gaps_m.min(1)))


def is_network(scenario: Scenario) -> bool:
    """Whether there are so many sites that a picture shows only what each really does."""
    return math.isfinite(site_spacing_m(scenario))


def site_name(scenario: Scenario, rows: Sequence[int]) -> str:
    """Sectors "Hill A" and "Hill B" make the site "Hill"; "BS 1" and "BS 2" make "BS 1 +1"."""
    names = [scenario.base_stations[row].name for row in rows]
    if len(names) == 1:
        return names[0]
    stems = {_stem(name) for name in names}
    return stems.pop() if len(stems) == 1 else f"{names[0]} +{len(names) - 1}"


def sector_names(site: str, count: int) -> list[str]:
    marks = [*_LETTERS, *range(len(_LETTERS) + 1, count + 1)]
    return [f"{site} {mark}" for mark in marks[:count]]


def free_site_name(stations: Sequence[BaseStation]) -> str:
    taken = {_stem(station.name) for station in stations}
    return next(name for n in itertools.count(1) if (name := f"Site {n}") not in taken)


def _stem(name: str) -> str:
    return re.sub(r"(?<=\S) [A-Za-z]$", "", name)
