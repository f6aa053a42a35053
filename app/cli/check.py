"""`skyslot check`: validate a scenario, or verify a result again."""

import argparse
import json

from skyslot.app.cli.progress import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a scenario or a result")
    parser.add_argument(
        "--json", action="store_true", help="print the scenario, with every default filled in"
    )


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.summary import describe_result, describe_scenario
    from skyslot.solver import Result
    from skyslot.solver.diagnosis.before_solving import find_problems, refuse_impossible
    from skyslot.solver.files.any_file import load_any
    from skyslot.solver.scenario.mapping import to_dict

    content = load_any(args.file)
    scenario = content.scenario if isinstance(content, Result) else content
    if args.json:
        print(json.dumps(to_dict(scenario), indent=2))
    problems = find_problems(scenario)
    for problem in problems:
        if not problem.fatal:
            say(f"Warning: {problem.message}")
    if isinstance(content, Result):
        say(f"{describe_result(content)}\n{args.file} is a valid result, and its plan is feasible.")
    else:
        refuse_impossible(problems)
        say(f"{describe_scenario(scenario)}\n{args.file} is a valid scenario.")
    return 0
