"""Exports of several files into a folder, with a question before any file is replaced."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from skyslot.app.document.jobs import Job
from skyslot.app.palette import uav_colour
from skyslot.app.widgets.dialogs import CANCEL, ask, folder_path, tell
from skyslot.app.window.feature import Window
from skyslot.solver import CancelledError, Result
from skyslot.solver.files.atomic import make_folder, replacing

if TYPE_CHECKING:
    from skyslot.solver.studies.sweeps.study import Study

_LAST_FOLDER = "studies/export_folder"
_MOST_NAMED = 6
_OUT_OF_DATE = "This is the plan that is shown, which was solved before your latest edits."


def last_folder(window: Window) -> Path:
    """Where the latest export went."""
    return Path(str(window.settings.value(_LAST_FOLDER, "")))


def remember_folder(window: Window, folder: Path) -> None:
    window.settings.setValue(_LAST_FOLDER, str(folder))


async def export_result(window: Window, kind: str) -> None:
    """Export the result that is shown, as numbers or as flight plans."""
    runs = window.session.runs
    if runs.result is not None:
        await export_data(window, runs.result, kind, _OUT_OF_DATE if runs.stale else "")


async def export_data(
    window: Window, source: "Result | Study", kind: str, caution: str = ""
) -> None:
    """Export, and show any notice that goes with the files."""
    notices = [caution]

    def write(folder: Path, _: Job) -> None:
        from skyslot.solver.exports.export import export

        notices.extend(export(source, kind, folder, uav_colour)[1].splitlines())

    report = await deliver(window, window.widget, "Export", write, write_first=True)
    if any(notices):
        tell(window.widget, "Exported", "\n\n".join(filter(None, [report, *notices])))


async def deliver(
    window: Window,
    parent: QWidget,
    title: str,
    write: Callable[[Path, Job], object],
    write_first: bool = False,
) -> str:
    """Ask for a folder and fill it with what `write` makes. Returns a report of what was written.

    With `write_first`, a quick export that must be refused is refused before the question.
    Raises CancelledError if the user backs out.
    """
    with tempfile.TemporaryDirectory(prefix="skyslot-", ignore_cleanup_errors=True) as name:
        staging = Path(name)
        if write_first:
            await window.run_job(title, lambda job: write(staging, job))
        chosen = await folder_path(parent, f"{title}: choose a folder", str(last_folder(window)))
        if chosen is None:
            raise CancelledError
        folder = make_folder(chosen)
        remember_folder(window, folder)
        if not write_first:
            await window.run_job(title, lambda job: write(staging, job))
        files = sorted(p.relative_to(staging) for p in staging.rglob("*") if p.is_file())
        if clashes := [file for file in files if (folder / file).exists()]:
            question = f"{folder} already holds {_named(clashes)}."
            if await ask(parent, "Replace files?", question, "Replace", CANCEL) == CANCEL:
                raise CancelledError
        await window.run_job(title, lambda _: _copy(files, staging, folder))
    window.show_status(report := f"Wrote {_named(files)} in {folder}.")
    return report


def _copy(files: list[Path], source: Path, folder: Path) -> None:
    for file in files:
        with replacing(make_folder((folder / file).parent) / file.name) as draft:
            shutil.copyfile(source / file, draft)


def _named(files: list[Path]) -> str:
    few = len(files) <= _MOST_NAMED
    return ", ".join(file.name for file in files) if few else f"{len(files)} files"
