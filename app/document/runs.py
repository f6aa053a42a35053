"""The results at hand: the one that is shown, and earlier ones to compare with it."""

from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QObject, QTimer, Signal

from skyslot.app.document.document import Document
from skyslot.solver import Result

# Where a run came from: a solve or a study, a live re-plan, the user's file, or an example.
Origin = Literal["solve", "live", "file", "stored"]

_GRACE_PERIOD_MS = 700  # several re-plans at the paper's size, and still too short to mislead


@dataclass(eq=False)
class Entry:
    """One run in the list. Its result is replaced as its solve finds better plans."""

    result: Result
    number: int
    label: str
    origin: Origin = "solve"
    overlaid: bool = False

    @property
    def replaceable(self) -> bool:
        """Whether the next re-plan may take its place."""
        return self.origin == "live" and not self.overlaid


class Runs(QObject):
    """A result is out of date when the open scenario is not the one it was solved for."""

    changed = Signal()  # the list, the shown run, a run's result or the overlays
    staled = Signal()  # `stale` changed
    removed = Signal(object)  # an entry was taken out, other than by opening another document

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.entries: list[Entry] = []
        self.current: Entry | None = None
        self.stale = False  # the shown run does not fit, and no grace period is running
        self._document = document
        self._count = 0
        self._grace_period = QTimer(self, interval=_GRACE_PERIOD_MS, singleShot=True)
        self._grace_period.timeout.connect(self._check)
        document.opened.connect(self._clear)
        document.changed.connect(self._check)

    @property
    def result(self) -> Result | None:
        """The result that is shown, out of date or not."""
        return self.current.result if self.current else None

    @property
    def fits(self) -> bool:
        """Whether the shown result is of exactly the scenario on the map."""
        return self.result is not None and self.result.scenario == self._document.scenario

    @property
    def overlays(self) -> list[Entry]:
        return [entry for entry in self.entries if entry.overlaid and entry is not self.current]

    def listed_before(self, entry: Entry) -> Entry | None:
        """The run just above this one in the list; None for the first."""
        row = self.entries.index(entry)
        return self.entries[row - 1] if row else None

    def add(
        self, result: Result, label: str = "", origin: Origin = "solve", show: bool = True
    ) -> Entry:
        """Append a run."""
        self._count += 1
        entry = Entry(result, self._count, label or _label(result, origin), origin)
        self.entries.append(entry)
        self.show(entry if show else self.current)
        return entry

    def revise(self, entry: Entry, result: Result, show: bool) -> None:
        """Give a run a newer result."""
        entry.result = result
        self.show(entry if show else self.current)

    def show(self, entry: Entry | None) -> None:
        if entry is not self.current:
            self._grace_period.stop()
        self.current = entry
        self._check()
        self.changed.emit()

    def start_grace_period(self) -> None:
        """A re-plan is about to catch up, so do not call the shown run out of date just yet."""
        self._grace_period.start()
        self._check()

    def end_grace_period(self) -> None:
        """No re-plan will catch up after all."""
        self._grace_period.stop()
        self._check()

    def overlay(self, entry: Entry, on: bool) -> None:
        entry.overlaid = on
        self.changed.emit()

    def remove(self, entry: Entry) -> None:
        self.entries.remove(entry)
        self.removed.emit(entry)
        last = self.entries[-1] if self.entries else None
        self.show(last if entry is self.current else self.current)

    def _clear(self) -> None:
        self.entries = []
        self._count = 0
        self.show(None)

    def _check(self) -> None:
        stale = self.current is not None and not (self._grace_period.isActive() or self.fits)
        if stale != self.stale:
            self.stale = stale
            self.staled.emit()


def _label(result: Result, origin: Origin) -> str:
    options = result.options
    words = []
    if origin == "stored":
        words.append("stored")
    if result.paths_given:
        words.append("given paths")
    if origin == "live":
        words.append("re-plan")
    else:
        words.append(options.method)
        if options.method == "fast":
            words.append(options.effort)
    if options.scheme != "joint":
        words.append(options.scheme)
    if options.seed != 0:
        words.append(f"seed {options.seed}")
    return ", ".join(words)
