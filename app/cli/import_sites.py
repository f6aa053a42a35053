"""`skyslot import-sites`: replace a scenario's BSs with those in a CSV or GeoJSON list."""

import argparse

from skyslot.app.cli.import_arguments import add_import_arguments, advising, receiving_scenario
from skyslot.app.cli.progress import say

_SELECTION = {
    "margin-m": "keep the sites within this distance of the rectangle round the UAVs' end points "
    "(default: for OpenCellID half a UAV's range, and at least 500; otherwise keep all)",
    "merge-m": "entries this close together are one mast (default: 25 for OpenCellID)",
    "nearest": "keep only this many sites, those nearest to the routes",
    "height-m": "antenna height of the sites that the list gives none (default: 0)",
}
_REMEDIES = {"margin_m": "--margin-m", "nearest": "--nearest and --margin-m"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_import_arguments(parser, "SITES", "a site list: CSV, OpenCellID or GeoJSON", _SELECTION)


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.arguments import stated_options
    from skyslot.solver import save_scenario
    from skyslot.solver.imports.sites.placing import SiteFilter, place_sites
    from skyslot.solver.imports.sites.reading import read_sites

    selection = stated_options(SiteFilter, args)
    scenario = receiving_scenario(args, "site list")
    sites = read_sites(args.source, scenario.geo.origin_deg is not None, args.encoding)
    with advising(args.source, sites.points, scenario, _REMEDIES):
        placed = place_sites(sites, scenario, selection)
    save_scenario(placed.scenario, args.output, like=args.scenario)
    stations = placed.scenario.base_stations
    for station, source in zip(stations, placed.sources, strict=True):
        east, north = station.position_m
        say(f"  x {east:9.1f} m  y {north:9.1f} m  height {station.height_m:5.1f} m  "
            f"{station.name} ({source})")  # fmt: skip
    for note in placed.notes:
        say(f"Note: {note}")
    say(f"Wrote {args.output} with {len(stations)} BS{'s' * (len(stations) > 1)}.")
    return 0
