"""`skyslot reproduce`: the paper's Figs. 3 to 10 with their data, and a table of its claims."""

import argparse
from contextlib import closing
from pathlib import Path

from skyslot.app.cli import arguments, study_arguments
from skyslot.app.cli.progress import progress, say, stop_on_interrupt


def add_arguments(parser: argparse.ArgumentParser) -> None:
    study_arguments.add_folder(parser, "points that it already holds are not solved again")
    parser.add_argument(
        "--scenario",
        metavar="FILE",
        help="run the same experiments on this scenario, in place of the paper's settings",
    )
    arguments.add_solver_options(parser, "method", "effort", "seed")
    study_arguments.add_workers(parser)
    study_arguments.add_figure_options(parser, default="pdf and png")


def run(args: argparse.Namespace) -> int:
    from skyslot.app.figures.reproduction import FORMATS, reproduce
    from skyslot.solver import load_scenario
    from skyslot.solver.studies.reproduction.experiments import experiments
    from skyslot.solver.studies.reproduction.report import CLAIMS_MARKDOWN
    from skyslot.solver.studies.sweeps.pools import open_pool

    scenario = None if args.scenario is None else load_scenario(args.scenario)
    sweeps, folder = experiments(arguments.solver_options(args), scenario), Path(args.output)
    with (
        closing(open_pool(args.jobs, args.scheduler)) as pool,
        stop_on_interrupt() as stop,
        progress("Reproducing") as report,
    ):
        made = reproduce(sweeps, folder, pool, report, stop, args.format or FORMATS, args.width)
    for claim in made.claims:
        say(f"{claim.verdict:<11}Fig. {claim.figure}: {claim.text}")
    say(f"{made.summary()}\nWrote the figures, their data and {CLAIMS_MARKDOWN} in {folder}.")
    return 0
