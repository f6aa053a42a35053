"""A study's folder: running sweeps into it, and opening it again."""

import json
import re
import shutil
import threading
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from skyslot.solver.errors import InputError
from skyslot.solver.files.atomic import (
    PathLike,
    check_writable,
    make_folder,
    replacing,
    write_atomic,
)
from skyslot.solver.files.csv_file import write_csv
from skyslot.solver.files.result_file import load_result
from skyslot.solver.files.scenario_json import record_text
from skyslot.solver.files.text import read_text
from skyslot.solver.options import Options
from skyslot.solver.result import Result
from skyslot.solver.scenario.fields import Spec
from skyslot.solver.scenario.mapping import check_format, from_dict
from skyslot.solver.studies.sweeps.axis import make_axis
from skyslot.solver.studies.sweeps.grid import Sweep, SweepPoint
from skyslot.solver.studies.sweeps.outcome import FAILED, Outcome
from skyslot.solver.studies.sweeps.pools import Pool
from skyslot.solver.studies.sweeps.runner import Runner
from skyslot.solver.studies.sweeps.store import POINTS, Store
from skyslot.solver.studies.sweeps.study import Study
from skyslot.solver.support.plug_ins import SavedName
from skyslot.solver.support.progress import Progress, unheard

FORMAT = 1
SUMMARY = "summary.csv"
RECORD = "sweep.json"
MAX_RECORD_BYTES = 160 * 2**20  # it holds the loss maps

_SAVE_EVERY_S = 5.0
_RESULT_NAME = re.compile(rf"{POINTS}/[\w-]+\.json")
_NUMBER = Spec("number", "", "")

OnPoint = Callable[[SweepPoint, Outcome], object]  # told of each point as it becomes final


def run_sweep(
    sweep: Sweep,
    folder: PathLike,
    pool: Pool,
    cancel: threading.Event | None = None,
    progress: Progress = unheard,
    on_point: OnPoint = lambda *_: None,
) -> Study:
    """Solve what `folder` does not hold yet. Its summary is written even after an interruption."""
    sweep.seeded  # noqa: B018 (a bad grid is refused before the folder is made)
    study = Study(sweep, make_folder(folder))
    for name in (SUMMARY, RECORD):
        check_writable(study.folder / name)
    saved = time.monotonic()

    def note(point: SweepPoint, outcome: Outcome) -> None:
        nonlocal saved
        study.outcomes[point] = outcome
        if time.monotonic() - saved > _SAVE_EVERY_S:
            with suppress(InputError):  # the summary may be open in Excel; the last save says so
                save_study(study)
            saved = time.monotonic()
        on_point(point, outcome)

    try:
        run_together({"": sweep}, study.folder, pool, cancel, progress, note)
    finally:
        if study.outcomes:
            save_study(study)
    return study


def run_together(
    sweeps: Mapping[str, Sweep],
    folder: Path,
    pool: Pool,
    cancel: threading.Event | None = None,
    progress: Progress = unheard,
    on_point: OnPoint = lambda *_: None,
) -> dict[str, Study]:
    """Solve several sweeps as one, so that a point which they share has one outcome in all."""
    runner = Runner(list(sweeps.values()), Store(folder), pool, cancel or threading.Event())
    outcomes: dict[SweepPoint, Outcome] = {}
    for point, outcome in runner:
        outcomes[point] = outcome
        on_point(point, outcome)
        progress(len(outcomes) / len(runner), f"{len(outcomes)} of {len(runner)} points")
    if all(each.status == FAILED for each in outcomes.values()):
        raise InputError(f"Every point failed. {outcome.message}")
    return {name: Study(sweep, folder, outcomes) for name, sweep in sweeps.items()}


def save_study(study: Study) -> None:
    """Write the summary for people, and the record from which the study can be opened again."""
    sweep = study.sweep
    record = {
        "format": FORMAT,
        "scenario": sweep.scenario,
        "options": asdict(sweep.options),
        "vary": {axis.key: axis.values for axis in sweep.axes},
        "schemes": sweep.schemes,
        "other_methods": sweep.other_methods,
        "seeds": sweep.seeds,
        "points": [
            {
                "values": cell,
                "method": sweep.series[series].method,
                "scheme": sweep.series[series].scheme,
                "seed": seed,
                **asdict(outcome),
            }
            for cell, series, seed, outcome in study.solved()
        ],
    }
    write_atomic(study.folder / RECORD, record_text(record))
    write_csv(study.folder / SUMMARY, study.columns(), study.rows())


def copy_study(study: Study, folder: Path) -> None:
    """Write a study and its plans into another folder, as if the sweep had run there."""
    make_folder(folder / POINTS)
    for name in {name for *_, o in study.solved() for name in (o.file, o.started_from) if name}:
        with replacing(folder / name) as draft:
            shutil.copyfile(study.folder / name, draft)
    save_study(replace(study, folder=folder))


def load_result_or_study(path: PathLike) -> Result | Study:
    """A study is named by its folder, or by either of the two files at the top of it."""
    is_study = Path(path).is_dir() or Path(path).name in (RECORD, SUMMARY)
    return load_study(path) if is_study else load_result(path)


def load_study(path: PathLike) -> Study:
    """Open a saved study, without solving anything.

    Args:
        path: The folder that a sweep wrote, or the `sweep.json` or `summary.csv` in it.

    Raises:
        InputError: The folder holds no study, or its record is damaged.
    """
    folder = Path(path) if Path(path).is_dir() else Path(path).parent
    file = folder / RECORD
    if not file.exists():
        raise InputError(f"{folder} holds no {RECORD}; name a folder that a sweep wrote.")
    text = read_text(file, MAX_RECORD_BYTES)
    try:
        return _from_record(json.loads(text), folder)
    except InputError as error:
        raise InputError(f"{file}: {error}", error.key) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{file} is damaged. Run the sweep again to write it anew.") from None


def _from_record(record: Any, folder: Path) -> Study:
    check_format(record["format"], FORMAT)
    scenario = from_dict(record["scenario"])
    axes = tuple(make_axis(scenario, key, values) for key, values in record["vary"].items())
    # A study opens without its methods' plug-ins.
    options = Options(**record["options"] | {"method": SavedName(record["options"]["method"])})
    others = tuple(map(SavedName, record.get("other_methods", ())))
    sweep = Sweep(scenario, axes, tuple(record["schemes"]), options, record.get("seeds", 1), others)
    study = Study(sweep, folder)
    for entry in record["points"]:
        series = sweep.series_name(entry.get("method", options.method), entry["scheme"])
        point = sweep.seeded[tuple(entry["values"]), series, entry.get("seed", options.seed)]
        texts = {key: str(entry[key]) for key in ("status", "file", "started_from", "message")}
        files = filter(None, (texts["file"], texts["started_from"]))
        if not all(_RESULT_NAME.fullmatch(name) for name in files):
            raise ValueError("a result outside the study's folder")
        measures = {key: _NUMBER.coerce(value) for key, value in entry["measures"].items()}
        if "sum_rate" in measures:  # older studies had no other objective, and did not record it
            measures.setdefault("objective", measures["sum_rate"])
        study.outcomes[point] = Outcome(
            measures=measures, plug_ins=str(entry.get("plug_ins", "")), **texts
        )
    return study
