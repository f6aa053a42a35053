"""`skyslot import-measurements`: fit loss maps to a log of received levels."""

import argparse

from skyslot.app.cli.import_arguments import (
    add_import_arguments,
    advising,
    read_table,
    receiving_scenario,
    report,
)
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
    from skyslot.app.cli.arguments import stated_options
    from skyslot.solver import save_scenario
    from skyslot.solver.imports.measurements.calibrating import LogOptions, calibrate
    from skyslot.solver.imports.source import counted

    options = stated_options(LogOptions, args)
    scenario = receiving_scenario(args, "log")
    log = read_table(args, scenario, is_log=True)
    with advising(args.source, scenario, {"bs": "--bs"}, log.points):
        calibration = calibrate(log, scenario, options, args.bs)
    save_scenario(calibration.scenario, args.output, like=args.scenario)
    for fit in calibration.fits:
        say(f"{fit.name}: offset {fit.offset_db:+.1f} dB of loss, from {fit.count:,} points.")
        say(f"  Held-out RMS error: {fit.before_db:.1f} dB before, {fit.after_db:.1f} dB after.")
    report(args.output, counted(len(calibration.fits), "fitted loss map"), calibration.notes)
    return 0
