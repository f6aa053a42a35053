"""Rate, time and memory of the methods and efforts. Prints Markdown tables.

python benchmarks/planner.py [TABLE...] [--only PATTERN] [--against COMMIT]
"""

import argparse
import re
import shlex
import statistics
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial

import missions
from against import COMPARISONS, compare
from installs import OURS, install
from processes import Measured, median, reproduced, solved, solved_by

from skyslot import solver
from skyslot.solver import CancelledError, Result, Run, Scenario, solve, stress_test
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.options import EFFORTS

Rows = Iterator[Sequence[object]]

_MEASURES = ("Sum rate", "Time (s)", "Memory (MB)")
_STOPS_AFTER_S = (0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0)


def methods(args: argparse.Namespace) -> Rows:
    """The fast method beside the paper's. The repeats of the quicker ones take turns."""
    yield ("Scenario", "Method", *_MEASURES)
    rivals = _rivals(args)
    for name in filter(args.only, missions.SMALL):
        scenario = missions.bundled(name)
        turns = [[run(scenario) for run in rivals.values()] for _ in range(args.repeats or 3)]
        for method, runs in zip(rivals, zip(*turns, strict=True), strict=True):
            yield (f"`{name}`", method, *median(runs).cells())
        yield (f"`{name}`", "paper", *solved(scenario, "--method paper").cells())


def efforts(args: argparse.Namespace) -> Rows:
    """The fast method's three efforts."""
    yield ("Scenario", *(f"`{effort}`" for effort in EFFORTS))
    for name in filter(args.only, missions.BUNDLED):
        scenario = missions.bundled(name)
        runs = [solved(scenario, f"--effort {effort}") for effort in EFFORTS]
        yield (f"`{name}`", *("{} in {} s, {} MB".format(*run.cells()) for run in runs))


def varied(args: argparse.Namespace) -> Rows:
    """Other kinds of mission."""
    yield ("Mission", "Sum rate", "Time (s)", *(("Other", "Time (s)") if args.versus else ()))
    for name, scenario in missions.varied():
        if args.only(name):
            runs = [run(scenario) for run in _rivals(args).values()]
            yield (name, *(cell for run in runs for cell in run.cells()[:2]))


def wider(args: argparse.Namespace) -> Rows:
    """The wider model."""
    yield ("Scenario", "Objective", *_MEASURES[1:])
    for name, scenario in missions.wider():
        if args.only(name):
            prepare(scenario)
            yield (name, *solved(scenario).cells())


def growth(args: argparse.Namespace) -> Rows:
    """Growth with each size."""
    yield ("Size", *_MEASURES)
    for name, scenario in missions.growing():
        if args.only(name):
            yield (name, *solved(scenario).cells())


def networks(args: argparse.Namespace) -> Rows:
    """Large networks. The first plan is timed in process."""
    yield ("Network", *_MEASURES, "First plan (s)")
    for name, scenario in missions.networks():
        if args.only(name):
            prepare(scenario)
            first = next(each for each in Run(scenario) if each.feasible)
            yield (name, *solved(scenario).cells(), f"{first.elapsed_s:.1f}")


def errors(args: argparse.Namespace) -> Rows:
    """Planning for errors, beside the plain solve; in process. Fresh flights judge each plan."""
    yield ("Scenario", "Planned", "Mean", "Flights met", "Time (s)", "Plain solve (s)")
    for name in filter(args.only, ("setting1-mi60", "harbour", "hospital", "sectors", "city")):
        prepare(scenario := missions.with_errors(name))
        result, seconds = _timed(scenario, None)
        _, plain_s = _timed(missions.bundled(name), None)
        flown = stress_test(result, trials=200, seed=1)
        rates = f"{result.sum_rate:.1f}", f"{flown['sum_rate'].values.mean():.1f}"
        yield (f"`{name}`", *rates, f"{flown.chance.value:.1%}", f"{seconds:.1f}", f"{plain_s:.1f}")


def seeds(args: argparse.Namespace) -> Rows:
    """The sum rate at `normal` over eight seeds."""
    yield ("Scenario", "Least", "Median", "Most")
    for name in filter(args.only, missions.SMALL):
        rates = [solve(missions.bundled(name), seed=seed).sum_rate for seed in missions.SEEDS]
        yield (f"`{name}`", *(f"{pick(rates):.1f}" for pick in (min, statistics.median, max)))


def replan(args: argparse.Namespace) -> Rows:
    """`quick` from the previous plan against `normal`, after a BS moves 30 m; in process."""
    yield ("Scenario", "Share of rate: least", "mean", "Share of time: most", "mean", "Time (s)")
    for name in filter(args.only, missions.PAPER):
        before = solve(scenario := missions.bundled(name))
        rates, times, seconds = [], [], []
        for moved in missions.nudged(scenario):
            (quick, quick_s), (normal, normal_s) = _timed(moved, before), _timed(moved, None)
            rates.append(quick.sum_rate / normal.sum_rate)
            times.append(quick_s / normal_s)
            seconds.append(quick_s)
        shares = (min(rates), statistics.mean(rates), max(times), statistics.mean(times))
        yield (f"`{name}`", *(f"{x:.1%}" for x in shares), f"{statistics.mean(seconds):.2f}")


def rest(args: argparse.Namespace) -> Rows:
    """The rest of a mission at `quick`, from every third slot, beside half a slot; in process."""
    yield ("Scenario", "Least gain on the tail", "Time (s): median", "most", "Half a slot (s)")
    for name in filter(args.only, missions.PAPER):
        whole = solve(missions.bundled(name))
        mission = whole.scenario.mission
        gains, seconds = [], []
        for slot in range(2, mission.slots, 3):
            began = time.perf_counter()
            again = solver.replan(whole, slot, effort="quick")
            seconds.append(time.perf_counter() - began)
            gains.append(again.sum_rate / whole.metrics.rate[slot - 1 :].sum() - 1)
        times = statistics.median(seconds), max(seconds), mission.slot_s / 2
        yield (f"`{name}`", f"{min(gains):z.2%}", *(f"{each:.2f}" for each in times))


def response(args: argparse.Namespace) -> Rows:
    """Time to the first feasible plan, and the longest of seven waits for a stop; in process."""
    yield ("Scenario", "First plan (s)", "Stop (ms)")
    for name in filter(args.only, ("setting1-mi100", "harbour", "long", "city")):
        scenario = missions.bundled(name)
        solve(scenario, effort="quick")
        history = solve(scenario).history
        first = next(step.elapsed_s for step in history if step.feasible)
        waits = [_stop_s(scenario, after) for after in _STOPS_AFTER_S]
        yield (f"`{name}`", f"{first:.2f}", f"{1e3 * max(waits):.0f}")


def first_run(args: argparse.Namespace) -> Rows:
    """A solve with an empty cache, which compiles the kernels."""
    yield ("Scenario", *_MEASURES)
    for name in filter(args.only, [missions.COLD]):
        yield (f"`{name}`", *solved(missions.bundled(name), cold=True).cells())


def reproduce(args: argparse.Namespace) -> Rows:
    """`skyslot reproduce --format png`."""
    yield ("Effort", *_MEASURES[1:])
    for effort in filter(args.only, ("quick", "normal")):
        yield (effort, *reproduced(f"--format png --effort {effort}").cells()[1:])


def _rivals(args: argparse.Namespace) -> dict[str, Callable[[Scenario], Measured]]:
    return {"fast": solved} | ({"other": partial(solved_by, args.versus)} if args.versus else {})


def _timed(scenario: Scenario, start: Result | None) -> tuple[Result, float]:
    began = time.perf_counter()
    result = solve(scenario, effort="quick" if start else "normal", start=start)
    return result, time.perf_counter() - began


def _stop_s(scenario: Scenario, after_s: float) -> float:
    cancel, due = threading.Event(), time.perf_counter() + after_s
    threading.Timer(after_s, cancel.set).start()
    with suppress(CancelledError):
        solve(scenario, effort="thorough", cancel=cancel)
    return time.perf_counter() - due


TABLES = {
    table.__name__: table
    for table in (
        methods,
        efforts,
        varied,
        wider,
        growth,
        networks,
        errors,
        seeds,
        replan,
        rest,
        response,
        first_run,
        reproduce,
    )
}


def main() -> None:
    args = _arguments()
    other = install(args.against) if args.against else None
    for scenario in missions.warming():
        for each in filter(None, (OURS, other)):
            solved(scenario, "--effort quick", each)
    for name in args.tables:
        if other:
            table = COMPARISONS[name]
            _print(table.__doc__, compare(table(), other, args.only, args.repeats or 1))
        else:
            _print(TABLES[name].__doc__, TABLES[name](args))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "tables",
        nargs="*",
        metavar="TABLE",
        help=f"of {', '.join(TABLES)} (default: all; with --against, seeds and first_run)",
    )
    parser.add_argument(
        "--only", default="", metavar="PATTERN", help="the rows whose label matches this expression"
    )
    parser.add_argument(
        "--repeats", type=int, help="runs of each: 3 in `methods`, or 1 in any table with --against"
    )
    rival = parser.add_mutually_exclusive_group()
    rival.add_argument("--against", metavar="COMMIT", help="install this commit, and run beside it")
    rival.add_argument(
        "--versus",
        type=shlex.split,
        metavar="COMMAND",
        help="another solver, which reads {scenario} and writes JSON with sum_rate to {result}",
    )
    args = parser.parse_args()
    known = COMPARISONS if args.against else TABLES
    if unknown := set(args.tables) - set(known):
        parser.error(f"there is no table {min(unknown)}; choose from {', '.join(known)}")
    if args.repeats is not None and args.repeats < 1:
        parser.error("--repeats must be at least 1")
    try:
        args.only = re.compile(args.only).search
    except re.error as error:
        parser.error(f"--only is not a regular expression: {error}")
    args.tables = args.tables or (["seeds", "first_run"] if args.against else list(TABLES))
    return args


def _print(title: str | None, rows: Rows) -> None:
    heading = next(rows)
    print(f"\n{title}\n\n| {' | '.join(map(str, heading))} |")
    print(f"|---|{'---:|' * (len(heading) - 1)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
