"""The finished solves of a study, on disk, each named by all that decided its plan."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import make_folder, write_atomic
from skyslot.solver.files.result_file import load_result, save_result
from skyslot.solver.files.text import read_text
from skyslot.solver.result import Result
from skyslot.solver.scenario.mapping import to_dict
from skyslot.solver.studies.sweeps.code_digest import planner_digest
from skyslot.solver.studies.sweeps.grid import SweepPoint
from skyslot.solver.studies.sweeps.outcome import INFEASIBLE, Outcome, measure

POINTS = "points"

_NO_PLAN = ".no-plan.txt"


def fingerprint(point: SweepPoint, started_from: str = "") -> str:
    """A digest of the scenario, the options, the starting plan and the planner's code."""
    scenario = to_dict(point.scenario, lambda loss_map: loss_map.digest)
    inputs = [scenario, asdict(point.options), started_from, planner_digest()]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:20]


class Store:
    """A plan is an ordinary result file, and a solve that found none leaves its message."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        make_folder(folder / POINTS)

    def find(self, point: SweepPoint, started_from: str) -> Outcome | None:
        """The outcome of this very solve, if it is on disk and sound."""
        stem = _stem(point, started_from)
        with suppress(InputError):
            result = load_result(self.folder / f"{stem}.json")
            if (
                SweepPoint(result.scenario, result.options) == point
                and result.status != "cancelled"
            ):
                return Outcome(result.status, measure(result), f"{stem}.json", started_from)
        with suppress(InputError):
            return Outcome(INFEASIBLE, message=read_text(self.folder / (stem + _NO_PLAN), 2**20))
        return None

    def keep(self, point: SweepPoint, started_from: str, answer: Result | Outcome) -> Outcome:
        """Save a worker's answer. A failure is not saved, so that it is tried again."""
        stem = _stem(point, started_from)
        if isinstance(answer, Result):
            save_result(answer, self.folder / f"{stem}.json")
            return Outcome(answer.status, measure(answer), f"{stem}.json", started_from)
        if answer.status == INFEASIBLE:
            write_atomic(self.folder / (stem + _NO_PLAN), answer.message)
        return answer


def prune(folder: Path, most_bytes: int) -> None:
    """Delete the oldest solves of a scratch folder until the rest fit in `most_bytes`."""
    with suppress(OSError):
        files = [(path.stat(), path) for path in (folder / POINTS).iterdir()]
        for status, path in sorted(files, key=lambda file: -file[0].st_mtime):
            most_bytes -= status.st_size
            if most_bytes < 0:
                path.unlink()


def _stem(point: SweepPoint, started_from: str) -> str:
    return f"{POINTS}/{point.options.scheme}-{fingerprint(point, started_from)}"
