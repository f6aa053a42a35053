"""Grouping a list's entries into masts and their panels, and naming those."""

import re

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.imports.area import route_ends
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.source import Tally, as_name, free_names
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.limits import MAX_STATIONS
from skyslot.solver.scenario.tables import Scenario


def nearest_masts(
    heights_m: Array,
    points: Array,
    inside: np.ndarray,
    scenario: Scenario,
    radius: float | None,
    nearest: int | None,
    notes: list[str],
) -> list[np.ndarray]:
    """The entries of each mast, in the file's order.

    Masts are formed from the routes outward, each from the entries within `radius` of its first,
    so a street of masts never chains into one.
    """
    off_route = np.full(len(inside), np.inf)
    for start, end in route_ends(scenario):
        gap = distance_from_origin(start - points[inside], end - points[inside])
        off_route = np.minimum(off_route, gap)
    left = inside[off_route.argsort(kind="stable")]
    masts = list[np.ndarray]()
    while left.size and len(masts) < (nearest or MAX_STATIONS):
        same = np.hypot(*(points[left] - points[left[0]]).T) <= (radius or 0.0)
        if radius is None:  # antennas at different heights on one spot are meant to be apart
            same &= ~(np.abs(heights_m[left] - heights_m[left[0]]) > 0)
        masts.append(np.sort(left[same]))
        left = left[~same]
    if left.size and nearest is None:
        raise InputError(
            f"{len(inside):,} entries make more than the {MAX_STATIONS:,} BSs that a scenario may "
            "have. Keep only the nearest sites, or set a smaller margin.",
            "nearest",
        )
    if left.size:
        notes.append(f"Only the {nearest} sites nearest to the routes were kept.")
    return sorted(masts, key=lambda mast: mast[0])


def panels_of(sites: SiteList, mast: np.ndarray) -> list[np.ndarray]:
    """A mast's entries by bearing. Those that share one, as its bands do, are one panel."""
    bearings = np.nan_to_num(sites.facings_deg[mast, 0], nan=-1)
    return [mast[bearings == bearing] for bearing in dict.fromkeys(bearings)]


def names_of(sites: SiteList, indices: list[int], notes: list[str]) -> list[str]:
    """A name that repeats gets its sector's bearing, or else a number."""
    given = [as_name(sites.names[index]) for index in indices]
    names = list[str]()
    tally = Tally()
    for number, (index, name) in enumerate(zip(indices, given, strict=True), 1):
        digits = re.sub(r"\.0$|[., ]", "", name)  # a spreadsheet may have dressed the number up
        stem = f"Cell {digits}" if sites.cells and digits.isdecimal() else name or f"BS {number}"
        if name and given.count(name) > 1 and np.isfinite(bearing := sites.facings_deg[index, 0]):
            stem += f" {bearing:g}°"
        names.append(next(free_names(stem, {*names, *([] if stem == name else given)})))
        if name and names[-1] != stem and not sites.cells:
            tally.add("Numbered, as its name is taken", sites.title(index))
    notes += tally.notes()
    return names
