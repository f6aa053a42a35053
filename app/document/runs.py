"""The results at hand: the one that is shown, and earlier ones to compare with it."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from skyslot.app.document.document import Document
from skyslot.solver import Result


@dataclass(eq=False)
class Entry:
    """One run in the list."""

    result: Result
    number: int
    label: str
    live: bool = False  # a re-plan, which the next re-plan replaces
    overlaid: bool = False


class Runs(QObject):
    """A result is out of date whenever the open scenario is not the one it was solved for."""

    changed = Signal()  # the list, the shown run or the overlays
    staled = Signal()  # `stale` changed

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.entries: list[Entry] = []
        self.current: Entry | None = None
        self.stale = False
        self._document = document
        self._count = 0
        document.opened.connect(self._clear)
        document.changed.connect(self._check)

    @property
    def result(self) -> Result | None:
        """The result that is shown, out of date or not."""
        return self.current.result if self.current else None

    @property
    def overlays(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.overlaid and entry is not self.current]

    def add(self, result: Result, label: str = "", live: bool = False) -> None:
        """Append a run and show it."""
        if live and self.entries and self.entries[-1].live and not self.entries[-1].overlaid:
            self.entries.pop()
        self._count += 1
        self.entries.append(Entry(result, self._count, label or _label(result, live), live))
        self.show(self.entries[-1])

    def show(self, entry: Entry | None) -> None:
        self.current = entry
        self._check()
        self.changed.emit()

    def overlay(self, entry: Entry, on: bool) -> None:
        entry.overlaid = on
        self.changed.emit()

    def remove(self, entry: Entry) -> None:
        self.entries.remove(entry)
        last = self.entries[-1] if self.entries else None
        self.show(last if entry is self.current else self.current)

    def _clear(self) -> None:
        self.entries, self._count = [], 0
        self.show(None)

    def _check(self) -> None:
        stale = self.result is not None and self.result.scenario != self._document.scenario
        if stale != self.stale:
            self.stale = stale
            self.staled.emit()


def _label(result: Result, live: bool) -> str:
    options = result.options
    words = ["re-plan" if live else options.method]
    words += [options.effort] * (options.method == "fast" and not live)
    words += [options.scheme] * (options.scheme != "joint")
    words += [f"seed {options.seed}"] * (options.seed != 0)
    return ", ".join(words)
