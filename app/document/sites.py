"""How the window finds, spaces and names sites."""

import itertools
import math
from collections.abc import Sequence
from functools import lru_cache
from string import ascii_letters

import numpy as np

from skyslot.solver import Scenario
from skyslot.solver.scenario.objects import BaseStation
from skyslot.solver.sites import name_stem, sites

PANEL_WIDTH_DEG = 65  # as drawn: the half-power width of 3GPP's element

_LETTERS = ascii_letters.swapcase()
_NETWORK_SITES = 10  # fewer never crowd a map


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


def sector_names(site: str, count: int) -> list[str]:
    marks = [*_LETTERS, *range(len(_LETTERS) + 1, count + 1)]
    return [f"{site} {mark}" for mark in marks[:count]]


def free_site_name(stations: Sequence[BaseStation]) -> str:
    taken = {name_stem(station.name) for station in stations}
    return next(name for n in itertools.count(1) if (name := f"Site {n}") not in taken)
