"""A command as a whole process, timed from its launch to its exit."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import tomlkit
from installs import OURS, Install

from skyslot.app.cli.main import NO_PLAN
from skyslot.solver import InputError, Scenario, save_scenario
from skyslot.solver.scenario.mapping import from_dict, to_dict

_SAMPLE_S = 0.2  # looking more often would slow the solve
_TIME_LIMIT_S = 2 * 3600


@dataclass(frozen=True)
class Measured:
    """`objective` is None if no result was written. Memory includes child processes."""

    objective: float | None
    seconds: float
    megabytes: float

    @property
    def rate(self) -> str:
        return "–" if self.objective is None else f"{self.objective:.1f}"

    def cells(self) -> tuple[str, str, str]:
        return self.rate, f"{self.seconds:.1f}", f"{self.megabytes:.0f}"


def solved(
    scenario: Scenario, options: str = "", install: Install = OURS, cold: bool = False
) -> Measured:
    """Run `skyslot solve`; if `cold`, with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "scenario.toml"), Path(folder, "result.json")
        if install is OURS:
            save_scenario(scenario, source)
        else:
            source.write_text(_without_defaults(scenario), "utf-8")
        command = [*install.command(f"solve {options}"), str(source), "-o", str(result)]
        return _measure(command, result, Path(folder, "cache") if cold else install.cache)


def solved_by(command: Sequence[str], scenario: Scenario) -> Measured:
    """Run a command that reads the file {scenario} and writes JSON with `sum_rate` to {result}."""
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "scenario.toml"), Path(folder, "result.json")
        save_scenario(scenario, source)
        return _measure([word.format(scenario=source, result=result) for word in command], result)


def reproduced(options: str, install: Install = OURS) -> Measured:
    """Run `skyslot reproduce` into an empty folder."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*install.command(f"reproduce {options}"), "-o", folder]
        return _measure(command, None, install.cache)


def median(runs: Sequence[Measured]) -> Measured:
    """The median rate and time, and the greatest memory. One run with no plan leaves no rate."""
    rates = [run.objective for run in runs if run.objective is not None]
    return Measured(
        statistics.median(rates) if len(rates) == len(runs) else None,
        statistics.median(run.seconds for run in runs),
        max(run.megabytes for run in runs),
    )


def _measure(command: list[str], result: Path | None, cache: Path | None = None) -> Measured:
    environment = os.environ | ({"SKYSLOT_CACHE_DIR": str(cache)} if cache else {})
    with tempfile.TemporaryFile() as log:
        began, peak = time.perf_counter(), 0
        child = psutil.Popen(command, env=environment, stdout=subprocess.DEVNULL, stderr=log)
        while child.poll() is None:
            with suppress(psutil.Error):
                if time.perf_counter() - began > _TIME_LIMIT_S:
                    child.kill()
                family = (child, *child.children(recursive=True))
                peak = max(peak, sum(process.memory_info().rss for process in family))
                child.wait(_SAMPLE_S)
        seconds = time.perf_counter() - began
        if child.returncode not in (0, NO_PLAN):  # its time would pass for a fast run
            log.seek(0)
            said = log.read().decode(errors="replace")[-1000:]
            sys.exit(f"{' '.join(command)} ended with status {child.returncode}:\n{said}")
    written = json.loads(result.read_bytes()) if result and result.exists() else {}
    rate = written.get("objective", written.get("sum_rate"))
    return Measured(rate, seconds, peak / 1e6)


def _without_defaults(scenario: Scenario) -> str:
    """TOML with only the keys that matter, since an earlier commit may not know the others."""
    data = to_dict(scenario)
    entries = [entry for value in data.values() if isinstance(value, list) for entry in value]
    for table in [*(value for value in data.values() if isinstance(value, dict)), *entries]:
        for key in list(table):
            value = table.pop(key)
            with suppress(InputError):
                if from_dict(data) == scenario:
                    continue
            table[key] = value
    return tomlkit.dumps({key: value for key, value in data.items() if value})
