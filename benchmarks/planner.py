"""Rate, time and memory of the methods and efforts. Prints Markdown tables.

python benchmarks/planner.py [TABLE...] [--versus "COMMAND {scenario} {result}"]
"""

import argparse
import os
import statistics
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from unittest import mock

import missions
from processes import measure, median, skyslot

from skyslot.solver import CancelledError, Result, Scenario, solve
from skyslot.solver.methods.fast import cache
from skyslot.solver.options import EFFORTS

Rows = Iterator[Sequence[object]]

_MEASURES = ("Sum rate", "Time (s)", "Memory (MB)")
_STOPS_AFTER_S = (0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0)


def methods(args: argparse.Namespace) -> Rows:
    """The fast method beside the paper's. The repeats of the quicker ones take turns."""
    yield ("Scenario", "Method", *_MEASURES)
    rivals = {"fast": skyslot()} | ({"other": args.versus} if args.versus else {})
    for name in (*missions.PAPER, "head-on"):
        scenario = missions.bundled(name)
        turns = [[measure(c, scenario) for c in rivals.values()] for _ in range(args.repeats)]
        for method, runs in zip(rivals, zip(*turns, strict=True), strict=True):
            yield (f"`{name}`", method, *median(list(runs)).cells())
        yield (f"`{name}`", "paper", *measure(skyslot("--method paper"), scenario).cells())


def efforts(args: argparse.Namespace) -> Rows:
    """The fast method's three efforts."""
    yield ("Scenario", *(f"`{effort}`" for effort in EFFORTS))
    for name in (*missions.PAPER, "head-on", "harbour", "long", "city"):
        scenario = missions.bundled(name)
        runs = [measure(skyslot(f"--effort {effort}"), scenario) for effort in EFFORTS]
        yield (f"`{name}`", *("{} in {} s, {} MB".format(*run.cells()) for run in runs))


def varied(args: argparse.Namespace) -> Rows:
    """Other kinds of mission."""
    yield ("Mission", "Sum rate", "Time (s)", *(("Other", "Time (s)") if args.versus else ()))
    for name, scenario in missions.varied():
        runs = [measure(command, scenario) for command in (skyslot(), args.versus) if command]
        yield (name, *(cell for run in runs for cell in run.cells()[:2]))


def growth(args: argparse.Namespace) -> Rows:
    """Growth with each size."""
    yield ("Size", *_MEASURES)
    for name, scenario in missions.growing():
        yield (name, *measure(skyslot(), scenario).cells())


def seeds(args: argparse.Namespace) -> Rows:
    """The sum rate at `normal` over eight seeds."""
    yield ("Scenario", "Least", "Median", "Most")
    for name in (*missions.PAPER, "head-on"):
        rates = [solve(missions.bundled(name), seed=seed).sum_rate for seed in range(8)]
        yield (f"`{name}`", *(f"{pick(rates):.1f}" for pick in (min, statistics.median, max)))


def replan(args: argparse.Namespace) -> Rows:
    """`quick` from the previous plan against `normal`, after a BS moves 30 m; in process."""
    yield ("Scenario", "Share of rate: least", "mean", "Share of time: most", "mean", "Time (s)")
    for name in missions.PAPER:
        before = solve(scenario := missions.bundled(name))
        rates, times, seconds = [], [], []
        for moved in missions.nudged(scenario):
            (quick, quick_s), (normal, normal_s) = _timed(moved, before), _timed(moved, None)
            rates.append(quick.sum_rate / normal.sum_rate)
            times.append(quick_s / normal_s)
            seconds.append(quick_s)
        shares = (min(rates), statistics.mean(rates), max(times), statistics.mean(times))
        yield (f"`{name}`", *(f"{x:.1%}" for x in shares), f"{statistics.mean(seconds):.2f}")


def response(args: argparse.Namespace) -> Rows:
    """Time to the first feasible plan, and the longest of seven waits for a stop; in process."""
    yield ("Scenario", "First plan (s)", "Stop (ms)")
    for name in ("setting1-mi100", "harbour", "long", "city"):
        scenario = missions.bundled(name)
        solve(scenario, effort="quick")
        history = solve(scenario).history
        first = next(step.elapsed_s for step in history if step.feasible)
        waits = [_stop_s(scenario, after) for after in _STOPS_AFTER_S]
        yield (f"`{name}`", f"{first:.2f}", f"{1e3 * max(waits):.0f}")


def first_run(args: argparse.Namespace) -> Rows:
    """A solve with an empty cache, which compiles the kernels."""
    yield ("Scenario", *_MEASURES)
    with (
        tempfile.TemporaryDirectory() as empty,
        mock.patch.dict(os.environ, SKYSLOT_CACHE_DIR=empty),
    ):
        name = missions.PAPER[1]
        yield (f"`{name}`", *measure(skyslot(), missions.bundled(name)).cells())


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
    for table in (methods, efforts, varied, growth, seeds, replan, response, first_run)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, in `methods`")
    parser.add_argument(
        "--versus",
        metavar="COMMAND",
        help="another solver, which reads {scenario} and writes JSON with sum_rate to {result}",
    )
    args = parser.parse_args()
    if unknown := set(args.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)}; choose from {', '.join(TABLES)}")
    cache.wait_for_kernels(lambda: False)
    for name in args.tables or TABLES:
        rows = TABLES[name](args)
        heading = next(rows)
        print(f"\n{TABLES[name].__doc__}\n\n| {' | '.join(map(str, heading))} |")
        print(f"|---|{'---:|' * (len(heading) - 1)}")
        for row in rows:
            print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
