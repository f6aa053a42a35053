"""`skyslot solve`: plan one mission. Ctrl-C keeps the best plan so far."""

import argparse
import os
from typing import TYPE_CHECKING

from skyslot.app.cli import arguments
from skyslot.app.cli.main import INTERRUPTED
from skyslot.app.cli.progress import progress, say, stop_on_interrupt

if TYPE_CHECKING:
    from skyslot.solver import Result


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_scenario(parser)
    parser.add_argument(
        "-o", "--output", required=True, metavar="RESULT.json", help="where to write the result"
    )
    arguments.add_solver_options(parser)
    parser.add_argument(
        "--paths",
        metavar="FILE",
        help="keep these paths and optimise the rest: a table, a MATLAB or NumPy file, a result, "
        "a flight log, a route, or a folder with a file for each UAV",
    )


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.summary import describe_result
    from skyslot.solver import InputError, Run
    from skyslot.solver.diagnosis.before_solving import find_problems
    from skyslot.solver.files.atomic import check_writable
    from skyslot.solver.model.objectives import objective_words

    options, scenario = arguments.solver_options(args), arguments.chosen_scenario(args)
    for noun, source in (("scenario", args.scenario), ("paths", args.paths or "")):
        if all(map(os.path.exists, (args.output, source))) and os.path.samefile(
            args.output, source
        ):
            raise InputError(f"The result would replace the {noun} {source}; change -o.")
    check_writable(args.output)
    for problem in find_problems(scenario):
        if not problem.fatal:
            say(f"Warning: {problem.message}")
    with stop_on_interrupt() as stop:
        solving = Run(scenario, options, paths=args.paths, cancel=stop)
        aim = objective_words(scenario)
        with progress("Solving") as report:
            for step in solving:
                rate = f"{aim} {step.objective:.1f}" if step.feasible else "not yet feasible"
                report(step.progress, f"{rate}, MI {step.mi_bits:.1f} bits ({step.stage})")
        result = solving.result()
        _save(result, args.output)
    say(describe_result(result))
    if result.status == "cancelled":
        say(f"Interrupted. The best plan so far is in {args.output}.")
        return INTERRUPTED
    say(f"Wrote {args.output}.")
    return 0


def _save(result: "Result", path: str) -> None:
    """Write the result; if its place has gone bad since the start, keep it somewhere else."""
    import tempfile

    from skyslot.solver import InputError, save_result

    try:
        save_result(result, path)
    except InputError as error:
        try:
            spare = os.path.join(tempfile.mkdtemp(prefix="skyslot-"), "result.json")
            save_result(result, spare)
        except (InputError, OSError):
            raise error from None
        raise InputError(f"{error} The result is in {spare} instead.") from None
