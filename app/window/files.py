"""Opening and saving, with the questions that keep work from being lost."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from logging.handlers import BufferingHandler
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtWidgets import QWidget

from skyslot.app.document import examples, stored_results
from skyslot.app.document.readiness import made_ready
from skyslot.app.document.recovery import Recovery
from skyslot.app.document.run_keeper import RunKeeper
from skyslot.app.widgets import dialogs
from skyslot.app.widgets.dialogs import CANCEL, DISCARD
from skyslot.app.window.feature import Window
from skyslot.solver import InputError, Result, Scenario, save_result, save_scenario
from skyslot.solver.files.any_file import load_any
from skyslot.solver.files.names import file_stems
from skyslot.solver.files.scenario_file import MAX_SCENARIO_BYTES
from skyslot.solver.files.stamp import changed_on_disk, stamp

_OPENABLE = "Scenarios and results (*.toml *.json *.json.gz);;All files (*)"
_MOST_RECENT = 10


class Files:
    """Each command reports its own failure, and leaves the document as it was."""

    def __init__(self, window: Window, recovery: Recovery, keeper: RunKeeper) -> None:
        self._window, self._recovery, self._keeper = window, recovery, keeper
        self._document, self._runs = window.session.document, window.session.runs
        self._settings: QSettings = window.settings
        self._parent: QWidget = window.widget
        self._model: Path | None = None  # the file whose comments and order a save keeps

    @property
    def recent(self) -> list[Path]:
        names = self._settings.value("recent") or []
        return [Path(name) for name in ([names] if isinstance(names, str) else names)]

    def set_recent(self, paths: list[Path]) -> None:
        self._settings.setValue("recent", list(map(str, dict.fromkeys(paths)))[:_MOST_RECENT])

    async def new(self, template: Callable[[], Scenario]) -> None:
        if await self.may_discard():
            self._model = None
            self._document.open(template(), "Untitled")
            await self._keeper.bring_back()

    async def choose_and_open(self) -> None:
        if path := await dialogs.open_path(self._parent, "Open", _OPENABLE, str(self._folder())):
            await self.open(path)

    async def open(self, path: Path) -> bool:
        """Open a scenario or a result. A result of the open scenario just joins its runs."""
        path = Path(os.path.abspath(path))
        try:
            content, digest, notes = await self._window.run_job("Opening", lambda _: _read(path))
        except InputError as error:
            self._window.show_error("Cannot open the file", str(error))
            if not os.path.exists(path):
                self.set_recent([other for other in self.recent if other != path])
            return False
        if another := isinstance(content, Scenario) or content.scenario != self._document.settled:
            stored = await self._stored_result(path, content)
            if not await self.may_discard():
                return False
            # The answer may have been to save, and into this very file.
            if digest is not None and changed_on_disk(path, digest):
                return await self.open(path)
            self._adopt(content, path, digest)
            if stored is not None:
                self._runs.add(stored, origin="stored")
                self._window.session.play_from_start()
        if isinstance(content, Result):
            self._runs.add(content, path.name, "file")
        self._remember(path)
        if notes:
            dialogs.tell(self._parent, "Check what was read", "\n".join(notes))
        if another:
            await self._keeper.bring_back(show=isinstance(content, Scenario))
        return True

    async def save(self) -> bool:
        path = self._document.own_path
        if path is None:
            return await self.save_as()
        if changed_on_disk(path, self._document.stamp):
            answer = await dialogs.ask(
                self._parent,
                "The file has changed",
                f"{path.name} was changed by another program after you opened it. "
                "Overwriting it loses those changes.",
                "Save as…",
                "Overwrite",
                CANCEL,
            )
            if answer != "Overwrite":
                return answer != CANCEL and await self.save_as()
        return self._write(path)

    async def save_as(self) -> bool:
        suggested = self._document.own_path or self._suggest(".toml")
        path = await self._choose_target("Save scenario", "Scenarios (*.toml)", suggested)
        return path is not None and self._write(path)

    async def save_result(self) -> None:
        result = self._runs.result
        path = await self._choose_target("Save result", "Results (*.json)", self._suggest(".json"))
        if path is not None and result is not None:
            await self._window.run_job("Saving", lambda _: save_result(result, path))
            self._remember(path)
            self._window.show_status(f"Saved the result to {path}")

    async def may_discard(self) -> bool:
        """Ask about work that leaving would lose. False if the user would rather stay."""
        return await self._may_discard_changes() and await self._may_discard_runs()

    async def _may_discard_runs(self) -> bool:
        if not (count := await self._keeper.secure()):
            return True
        text = (
            f"Skyslot could not keep a copy of {count} of the runs. "
            "To keep one, cancel, show it, and use File > Save result."
        )
        answer = await dialogs.ask(self._parent, "Unsaved runs", text, DISCARD, CANCEL)
        return answer == DISCARD

    async def _may_discard_changes(self) -> bool:
        if not self._document.modified:
            return True
        text = f"Save the changes to {self._document.title}?"
        answer = await dialogs.ask(self._parent, "Unsaved changes", text, "Save", DISCARD, CANCEL)
        return answer == DISCARD or (answer == "Save" and await self.save())

    async def recover(self) -> None:
        """Offer what an earlier window left unsaved."""
        for leftover in self._recovery.leftovers():
            text = f"Skyslot closed with unsaved changes to {leftover.title}."
            answer = await dialogs.ask(
                self._parent, "Recover unsaved work", text, "Recover", DISCARD, "Not now"
            )
            if answer == "Recover" and await self.may_discard():
                self._model = leftover.path
                self._document.open(
                    leftover.scenario, leftover.title, leftover.path, leftover.stamp, saved=False
                )
                self._recovery.write()
                leftover.discard()
                await self._keeper.bring_back()
                return
            if answer == DISCARD:
                leftover.discard()
            leftover.lock.unlock()

    async def _stored_result(self, path: Path, content: Scenario | Result) -> Result | None:
        if isinstance(content, Result) or not examples.is_bundled(path):
            return None
        try:
            return await self._window.run_job(
                "Opening", lambda _: stored_results.load(path, content)
            )
        except InputError as error:
            self._window.show_status(f"The example opens with no plan. {error}")
            return None

    def _adopt(self, content: Scenario | Result, path: Path, digest: str | None) -> None:
        self._model = path if isinstance(content, Scenario) else None
        if isinstance(content, Result):
            self._document.open(content.scenario, path.name)
        elif examples.is_bundled(path):
            self._document.open(content, f"{path.name} (example)")
        else:
            self._document.open(content, path.name, path, digest)

    def _write(self, path: Path) -> bool:
        try:
            save_scenario(self._document.settled, path, like=self._model)
        except InputError as error:
            advice = "Your work is still open, and the old file is as it was."
            self._window.show_error("Cannot save", f"{error}\n\n{advice}")
            return False
        self._model = path
        self._document.mark_saved(path, stamp(path))
        self._remember(path)
        self._window.show_status(f"Saved {path}")
        return True

    async def _choose_target(self, title: str, filters: str, suggested: Path) -> Path | None:
        path = await dialogs.save_path(self._parent, title, filters, str(suggested))
        if path is not None and examples.is_bundled(path):
            text = f"{path.name} is one of Skyslot's examples. Save your copy somewhere else."
            self._window.show_error("Cannot save", text)
            return None
        return path

    def _suggest(self, suffix: str) -> Path:
        known = self._document.path or self._model
        stem = known.stem if known else file_stems([self._document.scenario.name])[0]
        if self._document.cuts and self._document.own_path is None:
            stem += "-rest"
        elif self._document.path != self._document.own_path:
            stem += "-whole"
        return self._folder() / (stem + suffix)

    def _folder(self) -> Path:
        known = [path.parent for path in (self._document.path, *self.recent) if path is not None]
        return next(filter(os.path.isdir, known), Path(os.curdir).absolute())

    def _remember(self, path: Path) -> None:
        if not examples.is_bundled(path):
            self.set_recent([path, *self.recent])


@contextmanager
def logged_warnings() -> Iterator[list[str]]:
    """Gathers what a reader warns of, such as a guessed code page. The list fills at the end."""
    logger = logging.getLogger("skyslot")
    handler = BufferingHandler(100)
    warnings: list[str] = []
    logger.addHandler(handler)
    try:
        yield warnings
    finally:
        logger.removeHandler(handler)
        warnings += [record.getMessage() for record in handler.buffer]


def _read(path: Path) -> tuple[Scenario | Result, str | None, list[str]]:
    """The content, its stamp, and the reader's warnings."""
    small = os.path.isfile(path) and os.path.getsize(path) <= MAX_SCENARIO_BYTES
    digest = stamp(path) if small else None  # only a scenario is ever written back
    with logged_warnings() as warnings:
        content = load_any(path)
        if isinstance(content, Result):
            made_ready(content)
    return content, digest, warnings
