"""`skyslot solve`: plan one mission. Ctrl-C keeps the best plan so far."""

import argparse
import os

from skyslot.app.cli import arguments
from skyslot.app.cli.main import INTERRUPTED
from skyslot.app.cli.progress import progress, say, stop_on_interrupt


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_scenario(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="RESULT.json", help="where to write the result"
    )
    arguments.add_solver_options(parser)


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.summary import describe_result
    from skyslot.solver import InputError, Run, save_result
    from skyslot.solver.files.atomic import check_writable
    from skyslot.solver.problems import find_problems

    options, scenario = arguments.solver_options(args), arguments.chosen_scenario(args)
    if os.path.exists(args.output) and os.path.samefile(args.output, args.scenario):
        raise InputError(f"The result would replace the scenario {args.scenario}; change -o.")
    check_writable(args.output)
    for problem in find_problems(scenario):
        if not problem.fatal:
            say(f"Warning: {problem.message}")
    with stop_on_interrupt() as stop:
        solving = Run(scenario, options, cancel=stop)
        with progress("Solving") as report:
            for step in solving:
                rate = f"sum rate {step.sum_rate:.1f}" if step.feasible else "not yet feasible"
                report(step.progress, f"{rate}, MI {step.mi_bits:.1f} bits ({step.stage})")
        result = solving.result()
        save_result(result, args.output)
    say(describe_result(result))
    if result.status == "cancelled":
        say(f"Interrupted. The best plan so far is in {args.output}.")
        return INTERRUPTED
    say(f"Wrote {args.output}.")
    return 0
