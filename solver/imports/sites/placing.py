"""Putting a site list on a mission's map: cut to its area, masts merged, as its new BSs."""

from dataclasses import dataclass, replace

import numpy as np

from skyslot.solver.errors import InputError
from skyslot.solver.geo.crs import utm_name
from skyslot.solver.imports.area import (
    FAR_M,
    beyond_area,
    default_margin_m,
    on_map,
    why_far,
)
from skyslot.solver.imports.imported import Imported
from skyslot.solver.imports.sites.masts import MAX_STATIONS, names_of, nearest_masts, panels_of
from skyslot.solver.imports.sites.site_list import SiteList
from skyslot.solver.imports.sites.tables import THIRD
from skyslot.solver.imports.source import examples
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.objects import BaseStation
from skyslot.solver.scenario.tables import Scenario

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


def place_sites(sites: SiteList, scenario: Scenario, selection: SiteFilter) -> Imported:
    """Replace the scenario's BSs. Raises InputError, whose `key` may name a remedy."""
    notes = list(sites.notes)
    points = points_on_map(sites, scenario, notes)
    inside = _in_area(sites, points, scenario, selection, notes)
    heights_m = _heights(sites, inside, scenario, selection, notes)
    radius = MAST_RADIUS_M if selection.merge_m is None and sites.cells else selection.merge_m
    masts = nearest_masts(heights_m, points, inside, scenario, radius, selection.nearest, notes)
    panels = [(mast, panel) for mast in masts for panel in panels_of(sites, mast)]
    if (merged := sum(map(len, masts))) > len(panels):
        rule = f"within {radius:g} m of each other" if radius else "at the same spot"
        notes.append(f"Entries {rule} are one mast: {merged:,} were merged into {len(panels)}.")
    heights = [float(np.fmax.reduce(heights_m[panel])) for _, panel in panels]
    if (bare := int(np.isnan(heights).sum())) and selection.height_m is None:
        notes.append(f"No height was read for {bare} of {len(panels)} BSs; they get 0 m.")
    firsts = [panel[0] for _, panel in panels]
    if sectors := int(np.isfinite(sites.facings_deg[firsts, 0]).sum()):
        notes.append(f"Each sector became a BS whose panel faces its bearing: {sectors}.")
    stations = tuple(
        _station(sites, panel[0], name, points[mast].mean(0), height)
        for (mast, panel), name, height in zip(
            panels,
            names_of(sites, firsts, notes),
            np.nan_to_num(heights, nan=selection.height_m or 0.0),
            strict=True,
        )
    )
    sources = tuple(
        sites.where(panel[0]) + (f" and {len(panel) - 1} more" if len(panel) > 1 else "")
        for _, panel in panels
    )
    try:
        return Imported(replace(scenario, base_stations=stations), sources, tuple(notes))
    except InputError as error:
        raise InputError(f"with these {len(panels)} BSs: {error}", "nearest") from None


def points_on_map(sites: SiteList, scenario: Scenario, notes: list[str]) -> Array:
    """Where the file can be read in two ways, the mission's place settles it."""
    if not sites.geographic:
        return sites.points
    points = on_map(sites.points, scenario, "positions")
    if sites.swapped is not None and not (beyond_area(points, scenario) < FAR_M).any():
        swapped = on_map(sites.swapped, scenario, "positions")
        if (beyond_area(swapped, scenario) < FAR_M).any():
            mirrored = (sites.swapped[:, 0] == sites.points[:, 0]).all()
            change = "O was read as east" if mirrored else "The coordinates were swapped"
            notes.append(f"{change}, as only then are the positions near the mission.")
            return swapped
    return points


def _in_area(
    sites: SiteList, points: Array, scenario: Scenario, selection: SiteFilter, notes: list[str]
) -> np.ndarray:
    beyond = np.nan_to_num(beyond_area(points, scenario), nan=np.inf, posinf=np.inf)
    if (margin := selection.margin_m) is None:
        margin = default_margin_m(scenario) if sites.cells else FAR_M
    inside = beyond <= margin
    if not inside.any():
        index = int(beyond.argmin())
        cause, key = _likely_cause(sites, scenario)
        how_far = f"{beyond[index] / 1000:,.2f} km" if np.isfinite(beyond[index]) else "far"
        raise InputError(
            f"no site is near the mission; the nearest, in {sites.where(index)}, is "
            f"{how_far} from its area. {cause}",
            key,
        )
    if (outside := np.flatnonzero(~inside)).size:
        notes.append(
            f"{len(outside):,} of {len(points):,} entries lie more than {margin:g} m from the "
            f"mission's area and were left out ({examples(map(sites.title, outside.tolist()))})."
        )
    return np.flatnonzero(inside)


def _likely_cause(sites: SiteList, scenario: Scenario) -> tuple[str, str]:
    if sites.geographic:
        return why_far(sites.points, scenario), "margin_m"
    origin = scenario.geo.origin_deg
    example = f", such as {utm_name(origin)} for the mission's UTM zone" if origin else ""
    return (
        "x and y were read as metres from the scenario's origin. If they are on a national grid, "
        f"name its coordinate system{example}.",
        "crs",
    )


def _heights(
    sites: SiteList, inside: np.ndarray, scenario: Scenario, selection: SiteFilter, notes: list[str]
) -> Array:
    """Each entry's height. An altitude is taken as one only if all are below the UAVs."""
    lowest_m = min(uav.altitudes_m[0] for uav in scenario.uavs)
    heights_m = sites.heights_m
    if np.isfinite(altitudes_m := sites.altitudes_m[inside]).any():
        column = [column for role, column in sites.columns if role == "height"][-1]
        overruled = selection.height_m is not None and column.heading == THIRD[None]
        if overruled or np.nanmax(altitudes_m) >= lowest_m:
            notes.append(f"{column.title} was not taken as a height, as it may count from the sea.")
        else:
            notes.append(f"{column.title} was read as the antenna's height above the ground.")
            heights_m = np.fmax(heights_m, sites.altitudes_m)
    if (high := inside[heights_m[inside] >= lowest_m]).size:
        notes.append(
            f"At or above {lowest_m:g} m, the lowest that any UAV flies: {len(high):,} "
            f"({examples(map(sites.title, high.tolist()))}). "
            "Check that these heights are in metres above the ground."
        )
    return heights_m


def _station(sites: SiteList, index: int, name: str, point: Array, height_m: float) -> BaseStation:
    east, north = (point.round(3 if sites.geographic else 9) + 0.0).tolist()
    bearing, tilt = sites.facings_deg[index].round(6).tolist()
    facing = (bearing, tilt) if np.isfinite(bearing) else None
    try:
        return BaseStation(
            name=name, position_m=(east, north), height_m=round(height_m, 6), facing_deg=facing
        )
    except InputError as error:
        raise InputError(f"{sites.where(index)}: {error}") from None
