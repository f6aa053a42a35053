"""`skyslot export`: write a result's numbers or flight plans, or a sweep's numbers."""

import argparse

from skyslot.app.cli import study_arguments
from skyslot.app.cli.progress import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    study_arguments.add_source(parser)
    parser.add_argument(
        "--to",
        required=True,
        type=str.lower,
        choices=("csv", "mat", "trajectory", "skybrush", "crazyswarm", "plan", "waypoints", "kml"),
        help="tidy tables or a MATLAB file; timed trajectories, which are the way to fly a plan, "
        "as tables or for Skybrush or Crazyswarm; waypoints for QGroundControl (plan) or Mission "
        "Planner; or KML",
    )
    study_arguments.add_folder(parser)


def run(args: argparse.Namespace) -> int:
    from skyslot.app.palette import uav_colour
    from skyslot.solver.exports.export import export
    from skyslot.solver.studies.sweeps.folder import load_result_or_study

    written, notice = export(load_result_or_study(args.source), args.to, args.output, uav_colour)
    say(f"Wrote {', '.join(path.name for path in written)} in {args.output}.")
    if notice:
        say(notice)
    return 0
