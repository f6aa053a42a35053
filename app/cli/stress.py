"""`skyslot stress`: how a plan fares under errors, and a plan with margins against them."""

import argparse
import json
from typing import TYPE_CHECKING

from skyslot.app.cli.progress import progress, say, stop_on_interrupt

if TYPE_CHECKING:
    from skyslot.solver.trials.report import Report

_ERRORS = {
    "position-error-m": "standard deviation of each UAV's position, east and north",
    "altitude-error-m": "standard deviation of each UAV's altitude",
    "timing-error-s": "standard deviation of each UAV's delay along its path",
    "pointing-error-deg": "standard deviation of each BS's aim, about each axis",
    "shadowing-db": "standard deviation of the log-normal shadowing of each path",
    "energy-error-percent": "standard deviation of the energy that each UAV's flight takes",
    "correlation-s": "how long an error lasts; at 0 each slot has its own",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "result",
        metavar="RESULT.json",
        help="the plan to test; its [uncertainty] replaces the defaults",
    )
    for name, text in _ERRORS.items():
        parser.add_argument(f"--{name}", metavar="X", help=f"{text} (default: 0)")
    parser.add_argument(
        "--shadowing-model",
        metavar="NAME",
        help="fixed, which is --shadowing-db, or 3gpp, the path loss's own (default: fixed)",
    )
    parser.add_argument(
        "--rician-k-db", metavar="X", help="K-factor of each path's fading (default: no fading)"
    )
    parser.add_argument(
        "--outage-sinr-db", metavar="X", help="a UAV with a lower SINR is in outage (default: 0)"
    )
    parser.add_argument(
        "--samples-per-slot",
        metavar="N",
        help="instants of each slot, along the legs; 8 gives the in-flight figures (default: 1)",
    )
    parser.add_argument("--trials", metavar="N", help="number of random flights (default: 1000)")
    parser.add_argument("--seed", metavar="N", help="seed of the random errors (default: 0)")
    parser.add_argument("--json", action="store_true", help="print the report as JSON")
    group = parser.add_argument_group("solving again with margins")
    group.add_argument("-o", "--output", metavar="NEW.json", help="where to write the new result")
    group.add_argument(
        "--probability", metavar="P", help="of meeting every requirement (default: 0.95)"
    )


def run(args: argparse.Namespace) -> int:
    from skyslot.app.cli.arguments import stated_options
    from skyslot.solver import InputError, load_result, save_result
    from skyslot.solver.files.atomic import check_writable
    from skyslot.solver.scenario.uncertainty import Uncertainty
    from skyslot.solver.studies.margins import harden
    from skyslot.solver.trials.report import stress

    stated_options(Uncertainty, args)  # a bad option is named before the result is read
    if args.output is not None:
        check_writable(args.output)
    elif args.probability is not None:
        raise InputError("--probability solves again; add -o NEW.json for the new result.")
    result = load_result(args.result)
    goal = stated_options(Uncertainty, args, **vars(result.scenario.uncertainty))
    if not goal.is_on:
        say("No error was given, so these are the plan's own figures; try --position-error-m 2.")
    with stop_on_interrupt() as stop:
        with progress("Flying") as tell:
            report = stress(result, goal, goal, progress=tell, cancel=stop)
        data = report.to_dict()
        if not args.json:
            print(_table(report), flush=True)
        if args.output is not None:
            with progress("Adding margins") as tell:
                hardened = harden(report, goal, progress=tell, cancel=stop)
            save_result(hardened.check.result, args.output)
            data["with_margins"] = hardened.check.to_dict() | {"margins": hardened.margins}
            if not args.json:
                print(f"\nMargins: {hardened.describe_margins()}. Checked on fresh trials:")
                print(_table(hardened.check))
            say(f"Wrote {args.output}.")
        elif report.chance.value < goal.probability:
            say(f"To solve again with margins, add: --probability {goal.probability:g} -o NEW.json")
    if args.json:
        print(json.dumps(data, indent=2, allow_nan=False))
    return 0


def _table(report: "Report") -> str:
    from skyslot.solver.trials import table

    figures = _aligned([table.HEAD, *table.rows(report)])
    outages = _aligned([table.outage_head(report), *table.outage_rows(report)])
    return "\n".join([table.caption(report), *figures, "", *outages])


def _aligned(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join([first.ljust(widths[0]), *map(str.rjust, middle, widths[1:]), last]).rstrip()
        for first, *middle, last in rows
    ]
