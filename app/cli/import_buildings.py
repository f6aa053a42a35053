"""`skyslot import-buildings`: give a scenario the buildings in a file of footprints."""

import argparse

from skyslot.app.cli.import_arguments import add_import_arguments, add_keep, import_outlines, report

_SELECTION = {
    "margin-m": "keep the buildings within this distance of the rectangle round the BSs and the "
    "UAVs' end points (default: half a UAV's range, and at least 500)",
    "min-height-m": "leave out the buildings that are lower (default: 0)",
    "level-height-m": "height of a storey, where only the storeys are given (default: 3)",
    "height-m": "height of the buildings that give neither height nor levels (default: 10)",
}
_REMEDIES = {"margin_m": "--margin-m and --min-height-m"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "GeoJSON, OpenStreetMap, CityJSON, KML, a shapefile, a GeoPackage or a table of WKT"
    roles = "name, height, height-unit, levels or ground"
    add_import_arguments(parser, "FOOTPRINTS", about, _SELECTION, roles)
    add_keep(parser, "buildings")


def run(args: argparse.Namespace) -> int:
    from skyslot.solver.imports.buildings import heights
    from skyslot.solver.imports.buildings.placing import BuildingFilter, place_buildings

    placed = import_outlines(args, "buildings", BuildingFilter, heights, place_buildings, _REMEDIES)
    return report(args, placed, "new building")
