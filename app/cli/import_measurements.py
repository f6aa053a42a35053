"""`skyslot import-measurements`: fit loss maps to a log of received levels."""

import argparse
from functools import partial

from skyslot.app.cli.import_arguments import add_import_arguments, import_table, report
from skyslot.app.cli.progress import say

_SELECTION = {"ground-m": "the ground's elevation, if the log's altitudes count from the sea"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "a table of positions, altitudes and RSRP, in the order of the flight"
    roles = "level, name (the cell), height (the altitude), lat, lon, x or y"
    add_import_arguments(parser, "LOG", about, _SELECTION, roles)
    sent = "the power of the signal that was logged; for RSRP, that of one resource element"
    parser.add_argument("--sent-dbm", required=True, metavar="P", help=sent)
    parser.add_argument("--bs", metavar="NAME", help="the measured BS (default: as the log says)")


def run(args: argparse.Namespace) -> int:
    from skyslot.solver.imports.measurements.calibrating import LogOptions, calibrate

    placed = import_table(args, "log", LogOptions, partial(calibrate, bs=args.bs), {"bs": "--bs"})
    for fit in placed.fits:
        say(f"{fit.name}: offset {fit.offset_db:+.1f} dB of loss, from {fit.count:,} points.")
        say(f"  Held-out RMS error: {fit.before_db:.1f} dB before, {fit.after_db:.1f} dB after.")
    return report(args, placed, "fitted loss map")
