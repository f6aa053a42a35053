"""What `design` gains, and what it costs beside one solve of `setting1-mi60`.

Times are processor times. The last case is also given to greedy selection, which adds one site at
a time, after ranking every candidate by a short descent, and solves the last network in full.
"""

import argparse
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from skyslot.app.document import examples
from skyslot.solver import Scenario, design, load_scenario, solve, with_values
from skyslot.solver.methods.fast.planner import prepare
from skyslot.solver.methods.fast.screening import Depth
from skyslot.solver.methods.interface import Request
from skyslot.solver.options import Options
from skyslot.solver.scenario.objects import BaseStation
from skyslot.solver.studies.design.freedom import Freedom, Layout, Layouts
from skyslot.solver.studies.design.judge import Judge, best_of

HERE = Path(__file__).parent
UNIT = examples.folder() / "setting1-mi60.toml"
DESCENT = Depth((1.0, 0.1, 0.0), steps=10)


def forty_candidates() -> Scenario:
    """Three-sector sites at random round the mission that tracks three UAVs and two points."""
    changes = {"radio.element": "3gpp", "sensing.zenith_range_deg": (35, 85)}
    scenario = with_values(load_scenario(HERE / "wider" / "tracking.toml"), changes)
    rng = np.random.default_rng(0)
    stations = []
    for number in range(1, 41):
        place_m = rng.uniform((-250, -500), (900, 550)).round()
        bearing_deg = rng.integers(120)
        for sector, letter in enumerate("ABC"):
            facing_deg = (bearing_deg + 120 * sector, 6)
            name = f"Site {number} {letter}"
            stations.append(
                BaseStation(name=name, position_m=place_m, height_m=25, facing_deg=facing_deg)
            )
    return replace(scenario, base_stations=tuple(stations))


# Each case's scenario, its freedom, and the best that a black-box search round `solve` found.
CASES: dict[str, tuple[Callable[[], Scenario], dict[str, Any], float | None]] = {
    "move": (
        partial(load_scenario, examples.folder() / "setting1-mi100.toml"),
        {"move_m": 150},
        1059.7,
    ),
    "turn": (
        partial(load_scenario, HERE / "wider" / "panels.toml"),
        {"turn": True, "tilt_deg": (-15, 10)},
        1323.0,
    ),
    "keep": (partial(load_scenario, HERE / "sites" / "candidates.toml"), {"keep": 3}, 1315.7),
    "forty": (forty_candidates, {"keep": 8}, None),
}


def greedy(scenario: Scenario, count: int) -> float:
    layouts = Layouts(scenario, Freedom(keep=count))
    request = Request(scenario, Options(), solve(scenario, effort="quick"), lambda: False, 1)
    judge = Judge(request, layouts, threading.Event())
    layout: Layout = {}
    for _ in range(count):
        larger = [layout | {n: site} for n, site in layouts.first.items() if n not in layout]
        (best,) = best_of((judge.estimate(each, request.start, DESCENT) for each in larger), 1)
        layout = best.layout
    return solve(layouts.scenario(layout), start=best.start).objective


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=[*CASES, "greedy"], help="by default, all")
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()
    prepare(unit := load_scenario(UNIT))
    _, unit_s = timed(partial(solve, unit))
    print("| Case | Seed | As given | Designed | Black box | Time (s) | In solves |")
    print("|---|---|---|---|---|---|---|")

    def row(*cells: object, took_s: float) -> None:
        texts = [f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells]
        print(f"| {' | '.join(texts)} | {took_s:.0f} | {took_s / unit_s:.1f} |", flush=True)

    for name in args.cases:
        make, freedom, reference = CASES["forty" if name == "greedy" else name]
        prepare(scenario := make())
        if name == "greedy":
            value, took_s = timed(partial(greedy, scenario, freedom["keep"]))
            row(name, 0, "", value, "", took_s=took_s)
            continue
        for seed in range(args.seeds):
            found, took_s = timed(partial(design, scenario, seed=seed, **freedom))
            given = found.given.objective if found.given else "no plan"
            row(name, seed, given, found.result.objective, reference or "", took_s=took_s)


if __name__ == "__main__":
    main()
