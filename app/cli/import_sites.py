"""`skyslot import-sites`: replace a scenario's BSs with those in a CSV or GeoJSON list."""

import argparse
import os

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
    parser.add_argument("sites", metavar="SITES", help="a site list: CSV, OpenCellID or GeoJSON")
    parser.add_argument("scenario", metavar="SCENARIO", help="the scenario to put them in (TOML)")
    parser.add_argument(
        "-o", "--output", required=True, metavar="NEW.toml", help="where to write the new scenario"
    )
    parser.add_argument(
        "--origin", nargs=2, metavar=("LAT", "LON"), help="set geo.origin_deg, the point (0, 0)"
    )
    for name, text in _SELECTION.items():
        parser.add_argument(f"--{name}", metavar="N" if name == "nearest" else "X", help=text)
    parser.add_argument(
        "--encoding", metavar="NAME", help="code page of a list that is not Unicode, such as cp1251"
    )


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.arguments import stated_options
    from skyslot.solver import InputError, load_scenario, save_scenario, with_values
    from skyslot.solver.files.atomic import check_writable
    from skyslot.solver.imports.sites.placing import SiteFilter, centring_origin, place_sites
    from skyslot.solver.imports.sites.reading import read_sites

    selection = stated_options(SiteFilter, args)
    check_writable(args.output)
    if os.path.realpath(args.output) == os.path.realpath(args.sites):
        raise InputError(f"The scenario would replace the site list {args.sites}; change -o.")
    if args.sites.lower().endswith(".toml"):
        raise InputError(f"{args.sites} is a scenario; the site list, CSV or GeoJSON, comes first.")
    scenario = load_scenario(args.scenario)
    if args.origin is not None:
        scenario = with_values(scenario, {"geo.origin_deg": args.origin})
    sites = read_sites(args.sites, scenario.geo.origin_deg is not None, args.encoding)
    try:
        placed = place_sites(sites, scenario, selection)
    except InputError as error:
        remedy = f" See {_REMEDIES[error.key]}." if error.key in _REMEDIES else ""
        if error.key == "geo.origin_deg":
            latitude, longitude = centring_origin(sites, scenario)
            remedy = f" Add it, or pass --origin {latitude} {longitude} to fly amid the sites."
        raise InputError(f"{args.sites}: {error}{remedy}") from None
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
