"""`skyslot import-sites`: replace a scenario's BSs with those in a site list."""

import argparse

from skyslot.app.cli.import_arguments import add_import_arguments, import_table, report
from skyslot.app.cli.progress import say

_SELECTION = {
    "margin-m": "keep the sites within this distance of the rectangle round the UAVs' end points "
    "(default: for OpenCellID half a UAV's range, and at least 500; otherwise 100 km)",
    "merge-m": "entries this close together are one mast (default: 25 for OpenCellID)",
    "nearest": "keep only this many sites, those nearest to the routes",
    "height-m": "antenna height of the sites that the list gives none (default: 0)",
}
_REMEDIES = {"margin_m": "--margin-m", "nearest": "--nearest and --margin-m"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "CSV, XLSX, GeoJSON, KML, KMZ, Overpass JSON or another map file"
    roles = "name, lat, lon, x, y, position, height, height-unit, bearing or tilt"
    add_import_arguments(parser, "SITES", about, _SELECTION, roles)


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.summary import describe_station
    from skyslot.solver.imports.sites.placing import SiteFilter, place_sites

    placed = import_table(args, "site list", SiteFilter, place_sites, _REMEDIES)
    for station, source in zip(placed.scenario.base_stations, placed.sources, strict=True):
        say(f"{describe_station(station)} ({source})")
    return report(args, placed, "BS")
