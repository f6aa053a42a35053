"""Runs on disk: a folder for each document, and in it a result file and a note for each run."""

import hashlib
import json
import os
import secrets
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from skyslot.app.document.readiness import made_ready
from skyslot.solver import InputError, Result, load_result, save_result
from skyslot.solver.files.atomic import make_folder, write_atomic

MOST_BYTES = 256 * 2**20  # in all: about 2,000 runs of the paper's size
MOST_RUNS = 50  # of one document, since each is audited again when that is opened
MOST_POWERS = 10_000_000  # in the runs that are brought back: five of a city's network


class KeptRun(NamedTuple):
    result: Result
    label: str
    live: bool


class RunStore:
    """Every run has files of its own, so windows can share a store and damage stays local."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def folder_for(self, document: str) -> Path:
        return self._folder / hashlib.sha256(os.fsencode(document)).hexdigest()[:16]

    def write(self, file: Path, run: KeptRun) -> None:
        """Raises InputError if it cannot."""
        make_folder(file.parent)
        save_result(run.result, file)
        write_atomic(_note(file), json.dumps({"label": run.label, "live": run.live}))

    def read(self, folder: Path) -> Iterator[tuple[Path, KeptRun | None]]:
        """A document's runs, newest first, each audited again. None stands for a damaged one.

        Once those that were read fill much memory, the older ones are left on disk.
        """
        powers = 0
        for file in reversed(_runs_in(folder)[-MOST_RUNS:]):
            try:
                result = made_ready(load_result(file))
            except InputError:
                yield file, None
                continue
            yield file, KeptRun(result, *_read_note(file))
            powers += result.plan.comm_power_w.size + result.plan.sensing_power_w.size
            if powers > MOST_POWERS:
                return

    def prune(self) -> None:
        """Keep within both bounds, by deleting the oldest runs."""
        files = []
        with suppress(OSError):
            for folder in self._folder.iterdir():
                runs = _runs_in(folder)
                files += runs[-MOST_RUNS:]
                for file in runs[:-MOST_RUNS]:
                    delete(file)
        total = 0
        for file in sorted(files, key=lambda file: file.name, reverse=True):
            with suppress(OSError):
                total += file.stat().st_size
            if total > MOST_BYTES:
                delete(file)


def new_file(folder: Path, number: int) -> Path:
    """Names sort by age, and then by the run's number."""
    return folder / f"{time.time_ns():020}-{number:06}-{secrets.token_hex(4)}.json"


def delete(file: Path) -> None:
    for remove in (file.unlink, _note(file).unlink, file.parent.rmdir):
        with suppress(OSError):
            remove()


def _runs_in(folder: Path) -> list[Path]:
    try:
        return sorted(folder.glob("[0-9]*.json"))
    except OSError:
        return []


def _note(file: Path) -> Path:
    return file.with_suffix(".note")


def _read_note(file: Path) -> tuple[str, bool]:
    """A run is worth having without its label."""
    try:
        note = json.loads(_note(file).read_bytes())
        return note["label"].encode(errors="replace").decode(), note["live"] is True
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return "", False
