"""`skyslot design`: move, turn or choose the sites. Ctrl-C keeps the best design so far."""

import argparse
import os

from skyslot.app.cli import arguments
from skyslot.app.cli.main import INTERRUPTED
from skyslot.app.cli.progress import progress, say, stop_on_interrupt


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_scenario(parser)
    add = parser.add_argument
    add("-o", "--output", required=True, metavar="NEW.toml", help="where to write the new scenario")
    add("--result", metavar="RESULT.json", help="where to write its plan")
    add("--move-m", metavar="R", help="let each site move this far")
    add("--turn", action="store_true", help="let each site with panels take any bearing")
    add("--tilt-deg", nargs=2, metavar=("LOW", "HIGH"), help="with --turn, the range of downtilts")
    add("--keep", metavar="COUNT|fewest", help="keep so many sites, or the fewest that have a plan")
    add("--site", action="append", default=[], metavar="NAME", help="change only this; repeatable")
    add("--figure", metavar="FILE", help="with --keep, draw what each further site buys")
    arguments.add_solver_options(parser, "effort", "seed", "scheme")


def run(args: argparse.Namespace) -> int:
    from dataclasses import asdict

    from skyslot.app.cli.summary import describe_result, describe_station
    from skyslot.app.document import design_words
    from skyslot.solver import design, save_result, save_scenario

    options = asdict(arguments.solver_options(args))
    scenario = arguments.chosen_scenario(args)
    _check_outputs(args)
    freedom = {name: getattr(args, name) for name in ("move_m", "turn", "tilt_deg", "keep")}
    with stop_on_interrupt() as stop:
        with progress("Designing") as report, arguments.naming_options():
            found = design(
                scenario,
                sites=args.site,
                progress=lambda fraction, stage, _: report(fraction, stage),
                cancel=stop,
                **freedom | options,
            )
        save_scenario(found.result.scenario, args.output, like=args.scenario)
        if args.result:
            save_result(found.result, args.result)
    if args.figure:
        from skyslot.app.figures.design_sheets import save_figure

        save_figure(found, args.figure)
    say(describe_result(found.result))
    say("\n".join(map(describe_station, found.result.scenario.base_stations)))
    for count, result in found.by_count.items():
        say(f"  {design_words.worth(result)}" if result else f"  No plan was found with {count}")
    say(design_words.verdict(found))
    if args.turn:
        say(f"Note: {design_words.GROUND_USERS}")
    say(f"Wrote {', '.join(filter(None, (args.output, args.result, args.figure)))}.")
    return INTERRUPTED if found.result.status == "cancelled" else 0


def _check_outputs(args: argparse.Namespace) -> None:
    """Before the search, so that its work is not lost."""
    from skyslot.solver import InputError
    from skyslot.solver.files.atomic import check_writable

    others = [path for path in (args.result, args.figure) if path]
    for path in (args.output, *others):
        check_writable(path)
    taken = {os.path.realpath(path) for path in (args.scenario, args.output)}
    if len(set(map(os.path.realpath, others)) - taken) < len(others):
        raise InputError("--result and --figure each need a file of their own.")
    if args.figure:
        from skyslot.app.figures.design_sheets import figure_format

        figure_format(args.figure)
        if args.keep is None:
            raise InputError("--figure shows what each further site buys, so it needs --keep.")
