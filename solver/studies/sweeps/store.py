"""The finished solves of a study, on disk, each named by all that decided its plan."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import make_folder, write_atomic
from skyslot.solver.files.result_file import load_result, save_result
from skyslot.solver.files.text import read_text
from skyslot.solver.plug_ins import pack
from skyslot.solver.result import Result
from skyslot.solver.scenario.mapping import to_dict
from skyslot.solver.studies.sweeps.code_digest import planner_digest
from skyslot.solver.studies.sweeps.grid import SweepPoint
from skyslot.solver.studies.sweeps.outcome import INFEASIBLE, Outcome, measure
from skyslot.solver.support.plug_ins import Parcel

POINTS = "points"

_NO_PLAN = ".no-plan.txt"


def fingerprint(point: SweepPoint, started_from: str, plug_ins: Iterable[Parcel]) -> str:
    """A digest of the scenario, the options, the starting plan and all the code that runs."""
    scenario = to_dict(point.scenario, lambda loss_map: loss_map.digest)
    inputs = [scenario, asdict(point.options), started_from, planner_digest()]
    inputs += [asdict(parcel.provenance) for parcel in plug_ins]
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()[:20]


class Store:
    """A plan is an ordinary result file, and a solve that found none leaves its message."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._parcels: dict[tuple[str, str], tuple[Parcel, ...]] = {}
        make_folder(folder / POINTS)

    def plug_ins(self, point: SweepPoint) -> tuple[Parcel, ...]:
        """Those of a point. They are packed once, so that one version solves the whole sweep."""
        names = point.scenario.radio.path_loss, point.options.method
        if names not in self._parcels:
            self._parcels[names] = pack(point.scenario, point.options)
        return self._parcels[names]

    def find(self, point: SweepPoint, started_from: str) -> Outcome | None:
        """The outcome of this very solve, if it is on disk and sound."""
        stem = self._stem(point, started_from)
        with suppress(InputError):
            result = load_result(self.folder / f"{stem}.json")
            if (
                SweepPoint(result.scenario, result.options) == point
                and result.status != "cancelled"
            ):
                return self._signed(point, _outcome_of(result, stem, started_from))
        with suppress(InputError):
            message = read_text(self.folder / (stem + _NO_PLAN), 2**20)
            return self._signed(point, Outcome(INFEASIBLE, message=message))
        return None

    def keep(self, point: SweepPoint, started_from: str, answer: Result | Outcome) -> Outcome:
        """Save a worker's answer. A failure is not saved, so that it is tried again."""
        stem = self._stem(point, started_from)
        if isinstance(answer, Result):
            save_result(answer, self.folder / f"{stem}.json")
            return self._signed(point, _outcome_of(answer, stem, started_from))
        if answer.status == INFEASIBLE:
            write_atomic(self.folder / (stem + _NO_PLAN), answer.message)
        return self._signed(point, answer)

    def _signed(self, point: SweepPoint, outcome: Outcome) -> Outcome:
        plug_ins = "; ".join(str(parcel.provenance) for parcel in self.plug_ins(point))
        return replace(outcome, plug_ins=plug_ins)

    def _stem(self, point: SweepPoint, started_from: str) -> str:
        digest = fingerprint(point, started_from, self.plug_ins(point))
        return f"{POINTS}/{point.options.scheme}-{digest}"


def _outcome_of(result: Result, stem: str, started_from: str) -> Outcome:
    return Outcome(result.status, measure(result), f"{stem}.json", started_from)
