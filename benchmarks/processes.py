"""A solve as a whole process, timed from its launch to its exit."""

import json
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from skyslot.solver import Scenario, save_scenario

_SAMPLE_S = 0.2  # looking more often would slow the solve


@dataclass(frozen=True)
class Measured:
    """`sum_rate` is None if no result was written. Memory includes child processes."""

    sum_rate: float | None
    seconds: float
    megabytes: float

    @property
    def rate(self) -> str:
        return "no plan" if self.sum_rate is None else f"{self.sum_rate:.1f}"

    def cells(self) -> tuple[str, str, str]:
        return self.rate, f"{self.seconds:.1f}", f"{self.megabytes:.0f}"


def skyslot(options: str = "") -> str:
    """The command for `measure` that runs `skyslot solve` with these options."""
    solve = f"{shlex.quote(sys.executable)} -m skyslot.app.cli.main solve"
    return f"{solve} {{scenario}} -o {{result}} {options}"


def measure(command: str, scenario: Scenario) -> Measured:
    """Run a command that reads the file {scenario} and writes JSON with `sum_rate` to {result}."""
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "scenario.toml"), Path(folder, "result.json")
        save_scenario(scenario, source)
        words = [word.format(scenario=source, result=result) for word in shlex.split(command)]
        began, peak = time.perf_counter(), 0
        child = psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while child.poll() is None:
            with suppress(psutil.Error):
                family = (child, *child.children(recursive=True))
                peak = max(peak, sum(process.memory_info().rss for process in family))
                child.wait(_SAMPLE_S)
        seconds = time.perf_counter() - began
        rate = json.loads(result.read_bytes())["sum_rate"] if result.exists() else None
    return Measured(rate, seconds, peak / 1e6)


def median(runs: list[Measured]) -> Measured:
    """The median time and the greatest memory of repeats, which all give the same plan."""
    seconds = statistics.median(run.seconds for run in runs)
    return Measured(runs[0].sum_rate, seconds, max(run.megabytes for run in runs))
