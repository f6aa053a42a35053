"""A copy of unsaved work, kept on disk until it is saved or knowingly discarded."""

import json
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from skyslot.app.document.document import Document
from skyslot.solver import InputError, Scenario
from skyslot.solver.files.atomic import write_atomic
from skyslot.solver.files.scenario_json import record_text
from skyslot.solver.scenario.mapping import check_format, from_dict

FORMAT = 1

_WRITE_AFTER_MS = 500


@dataclass
class Leftover:
    """Unsaved work from a window that is no longer running. It is locked while it is held."""

    scenario: Scenario
    title: str
    path: Path | None
    stamp: str | None
    file: Path
    lock: QLockFile

    def discard(self) -> None:
        with suppress(OSError):
            self.file.unlink()
        self.lock.unlock()


class Recovery(QObject):
    """Each window has a file and a lock of its own, so that windows never claim each other's."""

    failed = Signal(str)

    def __init__(self, document: Document, folder: Path) -> None:
        super().__init__(document)
        self._document = document
        self._folder = folder
        self.file = folder / f"{secrets.token_hex(8)}.json"
        self._lock = _lock_for(self.file)
        self._timer = QTimer(self, interval=_WRITE_AFTER_MS, singleShot=True)
        self._timer.timeout.connect(self.write)
        document.filed.connect(self._schedule)

    def write(self) -> None:
        """Bring the copy up to date now."""
        self._timer.stop()
        document = self._document
        if not document.modified:
            self._remove()
            return
        data = {
            "format": FORMAT,
            "title": document.title,
            "path": document.own_path and str(document.own_path),
            "stamp": document.stamp,
            "scenario": document.settled,
        }
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            write_atomic(self.file, record_text(data))
        except (OSError, InputError) as error:
            self.failed.emit(f"No recovery copy is being kept: {error}")

    def close(self, keep: bool) -> None:
        """With `keep`, leave any unsaved work for the next start to offer."""
        self._timer.stop()
        self._document.filed.disconnect(self._schedule)
        if keep:
            self.write()
        else:
            self._remove()
        self._lock.unlock()

    def leftovers(self) -> Iterator[Leftover]:
        """What crashed windows left. A file that cannot be read is left alone."""
        for file in sorted(set(self._folder.glob("[0-9a-f]*.json")) - {self.file}):
            if (lock := _lock_for(file)).tryLock(0):
                try:
                    data = json.loads(file.read_bytes())
                    check_format(data["format"], FORMAT)
                    path = Path(data["path"]) if data["path"] else None
                    scenario = from_dict(data["scenario"])
                    leftover = Leftover(
                        scenario, str(data["title"]), path, data["stamp"], file, lock
                    )
                except (OSError, ValueError, LookupError, TypeError):
                    lock.unlock()
                else:
                    yield leftover

    def _schedule(self) -> None:
        if not self._document.modified:
            self.write()
        elif not self._timer.isActive():
            self._timer.start()

    def _remove(self) -> None:
        with suppress(OSError):
            self.file.unlink()


def _lock_for(file: Path) -> QLockFile:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old it is
    return lock
