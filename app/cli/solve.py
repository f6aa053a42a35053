"""`skyslot solve`: plan one mission, or the rest of one. Ctrl-C keeps the best plan so far."""

import argparse
import os
from functools import partial
from typing import TYPE_CHECKING

from skyslot.app.cli import arguments
from skyslot.app.cli.main import INTERRUPTED
from skyslot.app.cli.progress import progress, say, stop_on_interrupt

if TYPE_CHECKING:
    from skyslot.solver import Iterate, Result, Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_scenario(parser, "a scenario file (TOML); with --from-slot, a result")
    parser.add_argument(
        "-o", "--output", required=True, metavar="RESULT.json", help="where to write the result"
    )
    arguments.add_solver_options(parser)
    parser.add_argument(
        "--from-slot",
        type=int,
        metavar="N",
        help="plan the rest of a result's mission, from slot N, counted from 1; --set changes the "
        "rest, and the other options are by default the result's",
    )
    parser.add_argument(
        "--paths",
        metavar="FILE",
        help="keep these paths and optimise the rest: a table, a MATLAB or NumPy file, a result, "
        "a flight log, a route, or a folder with a file for each UAV",
    )


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.summary import describe_result
    from skyslot.solver import InputError, Result, replan, solve
    from skyslot.solver.files.atomic import check_writable
    from skyslot.solver.model.objectives import objective_words
    from skyslot.solver.rest import tail_of

    options = vars(arguments.solver_options(args))
    given = {name: value for name, value in options.items() if getattr(args, name) is not None}
    source = _source(args)
    kind = "old result" if isinstance(source, Result) else "scenario"
    for noun, path in ((kind, args.scenario), ("paths", args.paths or "")):
        if all(map(os.path.exists, (args.output, path))) and os.path.samefile(args.output, path):
            raise InputError(f"The result would replace the {noun} {path}; change -o.")
    check_writable(args.output)
    if isinstance(source, Result):
        scenario = _prepared(tail_of(source, args.from_slot).scenario, args)
        plan = partial(replan, source, args.from_slot, lambda _: scenario)
    else:
        scenario = _prepared(source, args)
        plan = partial(solve, scenario)
    aim = objective_words(scenario)
    with stop_on_interrupt() as stop:
        with progress("Solving") as report:

            def show(step: "Iterate") -> None:
                rate = f"{aim} {step.objective:.1f}" if step.feasible else "not yet feasible"
                report(step.progress, f"{rate}, MI {step.mi_bits:.1f} bits ({step.stage})")

            result = plan(paths=args.paths, cancel=stop, on_iterate=show, **given)
        _save(result, args.output)
    say(describe_result(result))
    if result.status == "cancelled":
        say(f"Interrupted. The best plan so far is in {args.output}.")
        return INTERRUPTED
    say(f"Wrote {args.output}.")
    return 0


def _source(args: argparse.Namespace) -> "Scenario | Result":
    """A result if there is a slot to begin from, and otherwise a scenario."""
    from skyslot.solver import InputError, Result
    from skyslot.solver.files.any_file import load_any

    source = load_any(args.scenario)
    if isinstance(source, Result) and args.from_slot is None:
        raise InputError(
            f"{args.scenario} is a result. Add --from-slot N to plan the rest of its mission "
            "from slot N, or give a scenario file (TOML) instead."
        )
    if not isinstance(source, Result) and args.from_slot is not None:
        raise InputError(
            f"--from-slot needs a result, but {args.scenario} is a scenario. "
            "Solve it first, and give that result."
        )
    return source


def _prepared(scenario: "Scenario", args: argparse.Namespace) -> "Scenario":
    """With each --set applied, and its warnings said."""
    from skyslot.solver.diagnosis.before_solving import find_problems

    scenario = arguments.with_settings(scenario, args)
    for problem in find_problems(scenario):
        if not problem.fatal:
            say(f"Warning: {problem.message}")
    return scenario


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
