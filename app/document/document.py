"""The open scenario and its undo history."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from skyslot.solver import Result, Scenario, with_values
from skyslot.solver.plan import Array


@dataclass(frozen=True, eq=False)
class Cut:
    """Where "Re-plan from here" parted a mission."""

    flown_m: Array  # [n, K, 2] the positions up to the rest's first slot
    tail: Result  # the old plan from there on


class Edit(NamedTuple):
    text: str
    before: Scenario
    after: Scenario
    cut: Cut | None = None


class Document(QObject):
    """Scenarios are frozen, so an edit swaps one for another and undo swaps them back."""

    changed = Signal()  # `scenario` is another one: on every edit and every step of a drag
    edited = Signal()  # an edit is complete, or was undone or redone
    opened = Signal()  # another document took this one's place
    filed = Signal()  # `path`, `title`, `modified` or the history may have changed

    def __init__(self, scenario: Scenario, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.scenario = scenario
        self.settled = scenario  # the same, but for a drag in progress or a proposal
        self.proposed = False  # `scenario` is a study's proposal, which `edit` would accept
        self.path: Path | None = None  # its file; None until the user has chosen
        self.stamp: str | None = None  # of that file, when it was last read or written
        self.title = "Untitled"
        self.done: list[Edit] = []
        self.undone: list[Edit] = []
        self._saved: Scenario | None = scenario
        self._saved_cuts: list[Cut] = []

    @property
    def cuts(self) -> list[Cut]:
        """Those that have left the open scenario as a mission's rest, from the first on."""
        return [edit.cut for edit in self.done if edit.cut is not None]

    @property
    def own_path(self) -> Path | None:
        """Where Save writes: `path`, unless that holds a longer or shorter part of the mission."""
        return self.path if self.cuts == self._saved_cuts else None

    @property
    def modified(self) -> bool:
        return self.settled != self._saved

    @property
    def dragging(self) -> bool:
        return self.scenario is not self.settled and not self.proposed

    def edit(self, scenario: Scenario, text: str, cut: Cut | None = None) -> None:
        """Make one undoable step, named by `text` as in "Move BS 1"."""
        if scenario == self.settled:
            self.preview(self.settled)
        else:
            self.done.append(Edit(text, self.settled, scenario, cut))
            self.undone.clear()
            self._settle(scenario)

    def undo(self) -> None:
        if self.done:
            self.undone.append(self.done.pop())
            self._settle(self.undone[-1].before)

    def redo(self) -> None:
        if self.undone:
            self.done.append(self.undone.pop())
            self._settle(self.done[-1].after)

    def set_values(self, changes: Mapping[str, Any], text: str) -> None:
        """Edit by dotted keys. Raises InputError, and changes nothing, if a value is bad."""
        self.edit(with_values(self.scenario, changes), text)

    def preview(self, scenario: Scenario, proposed: bool = False) -> None:
        """Show a step of a drag, or a proposal. `edit` ends it; previewing `settled` drops it."""
        self.proposed = proposed
        if scenario is not self.scenario:
            self.scenario = scenario
            self.changed.emit()

    def open(
        self,
        scenario: Scenario,
        title: str,
        path: Path | None = None,
        stamp: str | None = None,
        saved: bool = True,
    ) -> None:
        """Start afresh on another scenario."""
        self.scenario = self.settled = scenario
        self.proposed = False
        self.title = title
        self.path = path
        self.stamp = stamp
        self._saved = scenario if saved else None
        self._saved_cuts = []
        self.done = []
        self.undone = []
        self.opened.emit()
        self.changed.emit()
        self.filed.emit()

    def mark_saved(self, path: Path, stamp: str | None) -> None:
        self.title = path.name
        self.path = path
        self.stamp = stamp
        self._saved = self.settled
        self._saved_cuts = self.cuts
        self.filed.emit()

    def _settle(self, scenario: Scenario) -> None:
        self.settled = scenario
        self.preview(scenario)
        self.edited.emit()
        self.filed.emit()
