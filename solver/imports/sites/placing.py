"""Putting a site list on a mission's map: cut to its area, masts merged, as its new BSs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.imports.area import (
    FAR_M,
    beyond_area,
    default_margin_m,
    on_map,
    route_ends,
    why_far,
)
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.source import shown
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.limits import COUNTS
from skyslot.solver.scenario.tables import MIN_HEIGHT_OVER_ANTENNA_M, BaseStation, Scenario

MAX_STATIONS = COUNTS["base_stations"][1]
MAST_RADIUS_M = 25.0


# fmt: off
@dataclass(frozen=True, kw_only=True)
class SiteFilter(Table):
    """Which sites to take. What is left at None follows the kind of list."""

    margin_m: float | None = stated(
        None, "number", "Margin", "Keep the sites within this distance of the mission's area.",
        unit="m", low=0, high=1e7)
    merge_m: float | None = stated(
        None, "number", "Merge within", "Entries this close together are one mast.",
        unit="m", low=0, high=1e4)
    nearest: int | None = stated(
        None, "count", "Nearest sites", "Keep only this many, those nearest to the routes.",
        low=1, high=MAX_STATIONS)
    height_m: float | None = stated(
        None, "number", "Antenna height", "For the sites that the list gives no height.",
        unit="m", low=0, high=1e4)
# fmt: on


@dataclass(frozen=True)
class Import:
    """The scenario with its new BSs, and what the user should know of how they were chosen."""

    scenario: Scenario
    sources: tuple[str, ...]  # for each BS, where it stands in the file
    notes: tuple[str, ...]


def place_sites(sites: SiteList, scenario: Scenario, selection: SiteFilter) -> Import:
    """Replace the scenario's BSs. Raises InputError, whose `key` may name a remedy."""
    points = on_map(sites.points, scenario, "sites") if sites.geographic else sites.points
    notes = list(sites.notes)
    inside = _in_area(sites, points, scenario, selection, notes)
    radius = MAST_RADIUS_M if selection.merge_m is None and sites.cells else selection.merge_m
    masts = _nearest_masts(sites, points, inside, scenario, radius, selection.nearest, notes)
    if (merged := sum(map(len, masts))) > len(masts):
        rule = f"within {radius:g} m of each other" if radius else "at the same spot"
        notes.append(f"Entries {rule} are one mast: {merged:,} were merged into {len(masts)}.")
    heights = [float(np.fmax.reduce(sites.heights_m[mast])) for mast in masts]
    if (bare := int(np.isnan(heights).sum())) and selection.height_m is None:
        notes.append(f"The list gives no height for {bare} of {len(masts)} sites; they get 0 m.")
    stations = tuple(
        _station(sites, mast[0], name, points[mast].mean(0), height, scenario)
        for mast, name, height in zip(
            masts,
            _names(sites, [mast[0] for mast in masts]),
            np.nan_to_num(heights, nan=selection.height_m or 0.0),
            strict=True,
        )
    )
    sources = tuple(
        sites.where(mast[0]) + (f" and {len(mast) - 1} more" if len(mast) > 1 else "")
        for mast in masts
    )
    try:
        return Import(replace(scenario, base_stations=stations), sources, tuple(notes))
    except InputError as error:
        raise InputError(f"with these {len(masts)} sites: {error}", "nearest") from None


def _in_area(
    sites: SiteList, points: Array, scenario: Scenario, selection: SiteFilter, notes: list[str]
) -> np.ndarray:
    beyond, margin = beyond_area(points, scenario), selection.margin_m
    if margin is None and sites.cells:
        margin = default_margin_m(scenario)
    inside = beyond <= (FAR_M if margin is None else margin)
    if not inside.any():
        index = int(beyond.argmin())
        raise InputError(
            f"no site is near the mission; the nearest, in {sites.where(index)}, is "
            f"{beyond[index] / 1000:,.2f} km from its area. {_likely_cause(sites, scenario)}",
            "margin_m",
        )
    if margin is None and not inside.all():
        index = int(inside.argmin())
        raise InputError(
            f"{sites.where(index)} is {beyond[index] / 1000:,.0f} km from the mission's area. "
            "Correct it, or set a margin to leave out distant sites.",
            "margin_m",
        )
    if not inside.all():
        notes.append(
            f"{(~inside).sum():,} of {len(points):,} entries lie more than {margin:g} m from the "
            "mission's area and were left out."
        )
    return np.flatnonzero(inside)


def _likely_cause(sites: SiteList, scenario: Scenario) -> str:
    if not sites.geographic:
        return "x and y must be metres from the scenario's origin, not a national grid."
    return why_far(sites.points, scenario)


def _nearest_masts(
    sites: SiteList,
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
    left, masts = inside[off_route.argsort(kind="stable")], list[np.ndarray]()
    while left.size and len(masts) < (nearest or MAX_STATIONS):
        same = np.hypot(*(points[left] - points[left[0]]).T) <= (radius or 0.0)
        if radius is None:  # antennas at different heights on one spot are meant to be apart
            same &= ~(np.abs(sites.heights_m[left] - sites.heights_m[left[0]]) > 0)
        masts.append(np.sort(left[same]))
        left = left[~same]
    if left.size and nearest is None:
        raise InputError(
            f"{len(inside):,} entries make more than the {MAX_STATIONS} BSs that a scenario may "
            "have. Keep only the nearest sites, or set a smaller margin.",
            "nearest",
        )
    if left.size:
        notes.append(f"Only the {nearest} sites nearest to the routes were kept.")
    return sorted(masts, key=lambda mast: mast[0])


def _names(sites: SiteList, indices: list[int]) -> Iterator[str]:
    """A name that a person gave must be unique already; a made-up one is made so."""
    given = [" ".join(sites.names[index].split()) for index in indices]
    taken: dict[str, int] = {}
    for number, (index, name) in enumerate(zip(indices, given, strict=True), 1):
        if name in taken and not sites.cells:
            raise InputError(
                f"{sites.where(index)} has the name {shown(name)}, as has "
                f"{sites.where(taken[name])}; give each site its own name."
            )
        if sites.cells or not name:
            digits = re.sub(r"\.0$|[., ]", "", name)  # a spreadsheet may have dressed the number up
            stem = f"Cell {digits}" if digits.isdecimal() else name or f"BS {number}"
            others = {*taken, *([] if sites.cells else given)}
            choices = (stem, *(f"{stem} ({copy})" for copy in range(2, 2 * MAX_STATIONS)))
            name = next(choice for choice in choices if choice not in others)
        taken[name] = index
        yield name


def _station(
    sites: SiteList, index: int, name: str, point: Array, height_m: float, scenario: Scenario
) -> BaseStation:
    lowest_m, lowest = min(
        [(uav.altitudes_m[0], f"{uav.name}, which flies") for uav in scenario.uavs]
        + [(each.altitude_m, f"{each.name}, which is") for each in scenario.watch_points]
    )
    if height_m > lowest_m - MIN_HEIGHT_OVER_ANTENNA_M:
        raise InputError(
            f"{sites.where(index)}: an antenna at {height_m:g} m is too high for {lowest} "
            f"at {lowest_m:g} m. Heights count from the ground, not the sea."
        )
    east, north = (point.round(3 if sites.geographic else 9) + 0.0).tolist()
    try:
        return BaseStation(name=name, position_m=(east, north), height_m=round(height_m, 6))
    except InputError as error:
        raise InputError(f"{sites.where(index)}: {error}") from None
