"""Putting restricted areas on a mission's map, as its no-fly zones."""

import math
from dataclasses import dataclass, replace
from typing import Any

import shapely

from skyslot.solver.errors import InputError
from skyslot.solver.geo.polygons import enclosed, has_long_ring, pieces
from skyslot.solver.imports.area import default_margin_m
from skyslot.solver.imports.outlines import Outline, OutlineList
from skyslot.solver.imports.source import Tally, as_name, free_names
from skyslot.solver.imports.zones import limits
from skyslot.solver.model.constraints.zones import CONSTRAINT
from skyslot.solver.scenario.fields import Table, stated
from skyslot.solver.scenario.limits import COUNTS
from skyslot.solver.scenario.objects import NoFlyZone
from skyslot.solver.scenario.tables import Scenario

MAX_ZONES = COUNTS["no_fly_zones"][1]

_NAME_KEYS = ("name", "title", "identifier", "ident", "designator", "id")
_GROWTH_SHARE = 0.005  # of its width, by which a large zone may grow to stay in one piece


# fmt: off
@dataclass(frozen=True, kw_only=True)
class ZoneFilter(Table):
    """Which areas to take, and how to read their heights."""

    margin_m: float | None = stated(
        None, "number", "Margin", "Keep the zones within this distance of the mission's area.",
        unit="m", low=0, high=1e7)
    ground_m: float | None = stated(
        None, "number", "Ground elevation",
        "Of the lowest ground, above the sea. Without it, a top that counts from the sea is "
        "taken as no top.", unit="m", low=-500, high=9000)
# fmt: on


@dataclass(frozen=True)
class ZoneImport:
    """The scenario with its new zones, and what the user should know of them."""

    scenario: Scenario
    sources: tuple[str, ...]  # for each new zone, where it stands in the file; they come last
    notes: tuple[str, ...]
    warnings: tuple[str, ...]  # of end points that are now in a zone

    @property
    def zones(self) -> tuple[NoFlyZone, ...]:
        return self.scenario.no_fly_zones[-len(self.sources) :]


def place_zones(
    areas: OutlineList, scenario: Scenario, selection: ZoneFilter, keep: bool = False
) -> ZoneImport:
    """Replace the scenario's zones, or with `keep` add to them.

    Raises InputError, whose `key` may name a remedy.
    """
    margin_m = default_margin_m(scenario) if selection.margin_m is None else selection.margin_m
    tally = Tally()
    sources = []
    zones = list(scenario.no_fly_zones) if keep else []
    for outline in areas.near(scenario, margin_m, "zone", tally):
        height_m, of_top = limits.top_m(outline.tags, selection.ground_m)
        why = limits.why_no_zone(outline.tags) or _why_overhead(outline, scenario)
        shapes, of_shape = ([], "") if why else _shapes(outline)
        made = [NoFlyZone(**shape, height_m=height_m) for shape in shapes]
        present = {replace(zone, name=NoFlyZone.name) for zone in zones}
        if not (new := [zone for zone in made if zone not in present]):
            why = why or ("it is there already" if made else "its outline encloses nothing")
            tally.add(f"Left out, as {why}", outline.title)
            continue
        of_floor = "Extended down to the ground" if limits.floor_m(outline.tags) != 0 else ""
        for remark in filter(None, (of_top, of_floor, of_shape, *limits.remarks(outline.tags))):
            tally.add(remark, outline.title)
        names = free_names(_name(outline), {zone.name for zone in zones})
        zones += [replace(zone, name=name) for zone, name in zip(new, names, strict=False)]
        sources += [outline.where] * len(new)
        if len(zones) > MAX_ZONES:
            raise InputError(
                f"the area has more than the {MAX_ZONES} zones that a scenario may have. "
                "Set a smaller margin.",
                "margin_m",
            )
    notes = [*areas.notes, *tally.notes()]
    if not sources:
        raise InputError(" ".join(["it gives no zones.", *notes]))
    if scenario.no_fly_zones and not keep:
        notes.append(f"The scenario's own zones were replaced: {len(scenario.no_fly_zones)}.")
    placed = replace(scenario, no_fly_zones=tuple(zones))
    warnings = tuple(problem.message for problem in CONSTRAINT.problems(placed))
    return ZoneImport(placed, tuple(sources), tuple(notes), warnings)


def shape_of(zone: NoFlyZone) -> str:
    """In a few words."""
    return f"{len(zone.polygon_m)} corners" if zone.polygon_m else f"radius {zone.radius_m:g} m"


def _why_overhead(outline: Outline, scenario: Scenario) -> str:
    highest_m = max(uav.altitudes_m[1] for uav in scenario.uavs)
    overhead = (limits.floor_m(outline.tags) or 0) > highest_m
    return f"it begins above {highest_m:g} m, the highest that any UAV flies" if overhead else ""


def _shapes(outline: Outline) -> tuple[list[dict[str, Any]], str]:
    """The keys of each zone that it takes, and a remark if it was reshaped."""
    if outline.radius_m:
        centre = (outline.rings[0][0].round(3) + 0.0).tolist()
        return [{"center_m": centre, "radius_m": outline.radius_m}], ""
    area = enclosed(outline.polygons).normalize()
    remark = ""
    growth_m = max(1.0, _GROWTH_SHARE * math.sqrt(area.area))
    if shapely.get_num_interior_rings(shapely.get_parts(area)).any():
        remark = "Cut into overlapping parts, to keep a hole open"
    elif has_long_ring(area):
        remark = "Simplified outward or cut, for its many corners"
    return [{"polygon_m": part} for part in pieces(area, growth_m)], remark


def _name(outline: Outline) -> str:
    given = (as_name(outline.tags.get(key, "")) for key in _NAME_KEYS)
    name = next(filter(None, given), outline.where.rpartition(" ")[2])
    return f"Zone {name}" if name.isdecimal() else name
