"""`skyslot import-buildings`: give a scenario the buildings in a GeoJSON file of footprints."""

import argparse

from skyslot.app.cli.import_arguments import add_import_arguments, advising, receiving_scenario
from skyslot.app.cli.progress import say

_SELECTION = {
    "margin-m": "keep the buildings within this distance of the rectangle round the BSs and the "
    "UAVs' end points (default: half a UAV's range, and at least 500)",
    "min-height-m": "leave out the buildings that are lower (default: 0)",
    "level-height-m": "height of a storey, where only building:levels is given (default: 3)",
    "height-m": "height of the buildings that give neither height nor levels (default: 10)",
}
_REMEDIES = {"margin_m": "--margin-m and --min-height-m"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "GeoJSON, as OpenStreetMap's tools export it"
    add_import_arguments(parser, "FOOTPRINTS", about, _SELECTION)
    parser.add_argument(
        "--keep", action="store_true", help="add to the scenario's buildings, not replace them"
    )


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.arguments import stated_options
    from skyslot.solver import save_scenario
    from skyslot.solver.imports.buildings.placing import BuildingFilter, place_buildings
    from skyslot.solver.imports.outlines import read_outlines

    selection = stated_options(BuildingFilter, args)
    scenario = receiving_scenario(args, "footprint file")
    footprints = read_outlines(args.source, args.encoding)
    with advising(args.source, footprints.points, scenario, _REMEDIES):
        placed = place_buildings(footprints, scenario, selection, args.keep)
    save_scenario(placed.scenario, args.output, like=args.scenario)
    for note in placed.notes:
        say(f"Note: {note}")
    for warning in placed.warnings:
        say(f"Warning: {warning}")
    say(f"Wrote {args.output} with {placed.count:,} new building{'s' * (placed.count > 1)}.")
    return 0
