"""Keeps the open document's runs on disk, and brings them back when it is opened again."""

import asyncio
import os
from itertools import takewhile
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from skyslot.app.document import run_store
from skyslot.app.document.jobs import Job
from skyslot.app.document.run_store import KeptRun, RunStore
from skyslot.app.document.runs import Entry
from skyslot.app.document.session import Session
from skyslot.solver import InputError

_WRITE_AFTER_MS = 1000  # of quiet, so that the plans of a drag are not written one by one


class RunKeeper(QObject):
    """Runs that came from a file or with an example need no keeping."""

    noted = Signal(str)  # something that the user should hear

    def __init__(self, session: Session, folder: Path) -> None:
        super().__init__(session)
        self._session = session
        self._document = session.document
        self._runs = session.runs
        self._store = RunStore(folder)
        self._folder = self._document_folder()
        self._had_file = False
        self._kept: dict[Entry, tuple[Path, KeptRun]] = {}  # on disk, or waiting to be
        self._waiting: dict[Path, KeptRun | None] = {}  # to write, or with None to delete
        self._failed: set[Path] = set()
        self._writing = asyncio.Lock()
        self._timer = QTimer(self, interval=_WRITE_AFTER_MS, singleShot=True)
        self._timer.timeout.connect(lambda: session.jobs.spawn(self.write()))
        self._runs.changed.connect(self._note_runs)
        self._runs.removed.connect(self._forget)
        self._document.opened.connect(self._start_afresh)
        self._document.filed.connect(self._follow_document)

    @property
    def unkept(self) -> bool:
        """Whether any listed run is not on disk as it is now."""
        return bool(self._waiting or self._missing_files())

    async def secure(self) -> int:
        """Write now, and count the listed runs that the store has no room for, or cannot write."""
        missing = self._missing_files()
        self._waiting |= {file: run for file, run in self._kept.values() if file in missing}
        await self.write()
        return len(self._missing_files() - self._waiting.keys())

    async def write(self) -> None:
        """Bring the store up to date."""
        self._timer.stop()
        async with self._writing:
            if self._waiting:
                changes = dict(self._waiting)
                errors = await self._session.jobs.run(lambda _: self._apply(changes))
                self._done(changes, errors)

    def close(self) -> None:
        """Write what is left, once no job is running."""
        self._timer.stop()
        self._runs.changed.disconnect(self._note_runs)
        if self._waiting:
            self._apply(self._waiting)

    async def bring_back(self, show: bool = True) -> None:
        """List the runs kept for the document just opened, and show the newest that fits it."""
        await self.write()
        runs = self._runs
        kept = self._kept
        folder = self._folder
        if not os.path.isdir(folder):
            return

        def read(job: Job) -> list[tuple[Path, KeptRun | None]]:
            newest_first = takewhile(lambda _: not job.cancel.is_set(), self._store.read(folder))
            return list(newest_first)[::-1]

        found = await self._session.jobs.run(read, Job("Bringing back runs"))
        if kept is not self._kept:  # another document has been opened meanwhile
            return
        known = {file for file, _ in kept.values()}
        back = [self._restore(file, run) for file, run in found if run and file not in known]
        fitting = [entry for entry in back if entry.result.scenario == self._document.scenario]
        if show and fitting and self._session.solver.running is None:
            runs.show(fitting[-1])
            self._session.play_from_start()
        notes = []
        if back:
            notes.append(f"Runs brought back: {len(back)}.")
        if damaged := sum(run is None for _, run in found):
            notes.append(f"Damaged runs passed over: {damaged}, in {folder}.")
        if notes:
            self.noted.emit(" ".join(notes))

    def _missing_files(self) -> set[Path]:
        files = (file for file, _ in self._kept.values())
        return {file for file in files if file in self._failed or not os.path.exists(file)}

    def _restore(self, file: Path, run: KeptRun) -> Entry:
        self._runs.changed.disconnect(self._note_runs)  # it is on disk already
        entry = self._runs.add(run.result, run.label, "live" if run.live else "solve", show=False)
        self._kept[entry] = file, _as_kept(entry)
        self._runs.changed.connect(self._note_runs)
        return entry

    def _document_folder(self) -> Path:
        """A document is known by its file; an example or a new one, by its title."""
        path = self._document.path
        return self._store.folder_for(os.path.realpath(path) if path else self._document.title)

    def _start_afresh(self) -> None:
        self._folder = self._document_folder()
        self._kept = {}
        self._had_file = self._document.path is not None

    def _follow_document(self) -> None:
        """After Save as, the runs go with the new file. An earlier file keeps them too."""
        if self._document_folder() != self._folder:
            if not self._had_file:
                for entry in list(self._kept):
                    self._forget(entry)
            self._start_afresh()
            self._note_runs()

    def _note_runs(self) -> None:
        for entry in self._runs.entries:
            file, run = self._kept.get(entry, (None, None))
            if entry.origin in ("solve", "live") and run != (newer := _as_kept(entry)):
                file = file or run_store.new_file(self._folder, entry.number)
                self._kept[entry] = (file, newer)
                self._waiting[file] = newer
                self._timer.start()

    def _forget(self, entry: Entry) -> None:
        if entry in self._kept:
            file, _ = self._kept.pop(entry)
            self._waiting[file] = None
            self._timer.start()

    def _apply(self, changes: dict[Path, KeptRun | None]) -> dict[Path, InputError]:
        errors = {}
        for file, run in changes.items():
            try:
                if run is None:
                    run_store.delete(file)
                else:
                    self._store.write(file, run)
            except InputError as error:
                errors[file] = error
        self._store.prune()
        return errors

    def _done(self, changes: dict[Path, KeptRun | None], errors: dict[Path, InputError]) -> None:
        self._waiting = dict(self._waiting.items() - changes.items())
        self._failed = (self._failed - changes.keys()) | errors.keys()
        if errors:
            self.noted.emit(f"No copy of a run is being kept: {next(iter(errors.values()))}")


def _as_kept(entry: Entry) -> KeptRun:
    return KeptRun(entry.result, entry.label, entry.replaceable)
