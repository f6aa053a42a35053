"""`skyslot import-buildings`: give a scenario the buildings in a file of footprints."""

import argparse

from skyslot.app.cli.import_arguments import (
    add_import_arguments,
    add_keep,
    advising,
    receiving_scenario,
    report,
)

_SELECTION = {
    "margin-m": "keep the buildings within this distance of the rectangle round the BSs and the "
    "UAVs' end points (default: half a UAV's range, and at least 500)",
    "min-height-m": "leave out the buildings that are lower (default: 0)",
    "level-height-m": "height of a storey, where only building:levels is given (default: 3)",
    "height-m": "height of the buildings that give neither height nor levels (default: 10)",
}
_REMEDIES = {"margin_m": "--margin-m and --min-height-m"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "GeoJSON, Overpass JSON, OSM XML, KML, a shapefile or a GeoPackage"
    add_import_arguments(parser, "FOOTPRINTS", about, _SELECTION)
    add_keep(parser, "buildings")


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.arguments import stated_options
    from skyslot.solver import save_scenario
    from skyslot.solver.imports.buildings.placing import BuildingFilter, place_buildings
    from skyslot.solver.imports.outlines import read_outlines
    from skyslot.solver.imports.source import counted

    selection = stated_options(BuildingFilter, args)
    scenario = receiving_scenario(args, "footprint file")
    with advising(args.source, scenario, _REMEDIES):
        footprints = read_outlines(args.source, args.encoding, args.crs)
    with advising(args.source, scenario, _REMEDIES, footprints.points):
        placed = place_buildings(footprints, scenario, selection, args.keep)
    save_scenario(placed.scenario, args.output, like=args.scenario)
    report(args.output, counted(placed.count, "new building"), placed.notes, placed.warnings)
    return 0
