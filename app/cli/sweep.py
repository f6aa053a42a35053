"""`skyslot sweep`: solve over a grid of values, or compare the schemes. Run it again to resume."""

import argparse
from contextlib import closing
from typing import TYPE_CHECKING

from skyslot.app.cli import arguments, study_arguments
from skyslot.app.cli.progress import progress, say, stop_on_interrupt

if TYPE_CHECKING:
    from skyslot.solver.studies.sweeps.study import Study

_MOST_LINES = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_scenario(parser)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY=V1,V2,...",
        help="any numeric key, radio.power_w (both budgets) or uavs.count; FIRST:LAST:STEP is a "
        "range; repeat it for a grid, or leave it out to compare the schemes",
    )
    parser.add_argument(
        "--schemes",
        metavar="all|A,B",
        help="the schemes at each point (default: joint, or all if nothing else is compared)",
    )
    parser.add_argument(
        "--seeds",
        type=int,
        default=1,
        metavar="N",
        help="solve each point with N seeds, from --seed up, and draw their spread (default: 1)",
    )
    study_arguments.add_folder(parser, "points that it already holds are not solved again")
    parser.add_argument(
        "--method",
        dest="methods",
        default="fast",
        metavar="A,B",
        help="the methods to solve each point by: fast (default), paper, or plug-ins",
    )
    arguments.add_solver_options(parser, "effort", "seed")
    study_arguments.add_workers(parser)
    study_arguments.add_figure_options(parser)


def run(args: argparse.Namespace) -> int:
    from skyslot.app.figures.sheet import write_sheets
    from skyslot.app.figures.study_sheets import study_sheets
    from skyslot.solver.studies.sweeps.axis import parse_axis
    from skyslot.solver.studies.sweeps.folder import SUMMARY, run_sweep
    from skyslot.solver.studies.sweeps.grid import parse_sweep
    from skyslot.solver.studies.sweeps.pools import open_pool

    scenario = arguments.chosen_scenario(args)
    axes = tuple(parse_axis(scenario, text) for text in args.vary)
    options = arguments.solver_options(args)
    sweep = parse_sweep(scenario, axes, args.methods, args.schemes or None, options, args.seeds)
    if sweep.seeds > 1 and "paper" in sweep.methods:
        say("Warning: The paper's method draws no random numbers, so every seed gives one plan.")
    with (
        closing(open_pool(args.jobs, args.scheduler)) as pool,
        stop_on_interrupt() as stop,
        progress("Sweep") as report,
    ):
        report(0, f"{sweep.size} points on {pool.description}")
        study = run_sweep(sweep, args.output, pool, stop, report)
        sheets, kinds = study_sheets(study, [study.objective]), args.format or ["pdf"]
        write_sheets(sheets, study.folder, kinds, args.width, report=report, cancel=stop)
    say(_describe(study))
    say(f"{study.tally()}. Wrote {study.folder / SUMMARY} and the figures beside it.")
    return 0


def _describe(study: "Study") -> str:
    """A line for each point, as far as a screen holds them."""
    from skyslot.solver.studies.sweeps.outcome import FAILED

    name, seeds = study.measures[study.objective].label, study.sweep.seeds
    about = f"(median of {seeds} seeds; least to greatest)" * (seeds > 1)
    heading = "method-scheme" if study.sweep.other_methods else "scheme"
    rows = [("", heading, name[0].lower() + name[1:], about)]
    for cell, series, outcome in study.finished():
        low, high = study.spread(cell, series, "objective")
        value = f"{outcome.rank:.2f}" if outcome.file else outcome.status
        spread = f"({low:.2f} to {high:.2f})" if seeds > 1 and outcome.file else ""
        rows.append((study.sweep.describe(cell), series, value, spread))
    wide, digits = max(len(row[0]) for row in rows), max(len(name), 11)
    series_width = max(13, *(len(row[1]) for row in rows)) + 1
    lines = [
        f"{place:<{wide}}  {series:<{series_width}}{value:>{digits}}  {spread}".rstrip()
        for place, series, value, spread in rows
    ]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = ["…"]
    failures = [each.message for *_, each in study.solved() if each.status == FAILED]
    if failures:
        lines.append(f"The first failure: {failures[0]}")
    return "\n".join(lines)
