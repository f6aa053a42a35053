"""`skyslot import-zones`: give a scenario the no-fly zones in an airspace or fence file."""

import argparse

from skyslot.app.cli.import_arguments import add_import_arguments, add_keep, import_outlines, report
from skyslot.app.cli.progress import say

_SELECTION = {
    "margin-m": "keep the zones within this distance of the rectangle round the BSs and the "
    "UAVs' end points (default: half a UAV's range, and at least 500)",
    "ground-m": "elevation of the lowest ground above sea level, for tops that count from the sea "
    "(default: such zones get no top)",
    "radius-m": "radius of the points and lines that give none (default: they are left open)",
}
_REMEDIES = {"margin_m": "--margin-m", "radius_m": "--radius-m and --column radius=HEADING"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "ED-269, ED-318, OpenAir, GeoJSON, KML, a QGroundControl plan or another map file"
    roles = "name, height (the top), floor, ceiling (the height allowed), height-unit or radius"
    add_import_arguments(parser, "ZONES", about, _SELECTION, roles)
    add_keep(parser, "zones")


def run(args: argparse.Namespace) -> int:
    from skyslot.solver.imports.zones import limits
    from skyslot.solver.imports.zones.placing import ZoneFilter, place_zones, shape_of

    placed = import_outlines(args, "zones", ZoneFilter, limits, place_zones, _REMEDIES)
    for zone, source in zip(placed.zones, placed.sources, strict=True):
        top = "no top" if zone.height_m is None else f"top {zone.height_m:g} m"
        say(f"  {shape_of(zone):<16}  {top:<14}  {zone.name} ({source})")
    return report(args, placed, "new zone")
