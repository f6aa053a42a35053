"""A file's columns, each with a choice of what it is read as."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHeaderView

from skyslot.app.widgets.containers import RowTable
from skyslot.app.widgets.inputs import Choice
from skyslot.solver.imports.sites.columns import NO_COLUMN
from skyslot.solver.imports.sites.tables import SiteTable

_UNUSED = "No role"
_ROLE_COLUMN = 2
_EXAMPLE_CHARACTERS = 12


class ColumnsTable(RowTable):
    """`corrections` are the user's choices so far, as the readers take them."""

    corrected = Signal()

    def __init__(self, roles: Mapping[str, str]) -> None:
        super().__init__(("Column", "Example", "Read as"))
        self.setSelectionMode(RowTable.SelectionMode.NoSelection)
        self.setAccessibleName("Columns")
        self.corrections: dict[str, str] = {}
        self.choices: list[Choice] = []
        self._labels = roles
        self._roles: Mapping[int, str] = {}
        size, header = Choice(roles.values()).sizeHint(), self.horizontalHeader()
        self.verticalHeader().setDefaultSectionSize(size.height() + 2)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(_ROLE_COLUMN, QHeaderView.ResizeMode.Fixed)
        header.resizeSection(1, self.fontMetrics().horizontalAdvance("0" * _EXAMPLE_CHARACTERS))
        header.resizeSection(_ROLE_COLUMN, size.width())

    def show_columns(self, table: SiteTable, roles: Mapping[int, str]) -> None:
        """`roles` are by the column's index."""
        self._roles = roles
        self.fill([
            (heading or f"Column {index + 1}", next(iter(table.sample(index)), "")[:100])
            for index, heading in enumerate(table.headings)
        ])  # fmt: skip
        del self.choices[len(table.headings) :]
        for index in range(len(self.choices), len(table.headings)):
            self.choices.append(choice := Choice([_UNUSED, *self._labels.values()]))
            choice.activated.connect(partial(self._correct, index))
            self.setCellWidget(index, _ROLE_COLUMN, choice)
        for index, choice in enumerate(self.choices):
            choice.setAccessibleName(f"Read {self.cell(index, 0).text()} as")
            choice.setCurrentText(self._labels.get(roles.get(index, ""), _UNUSED))

    def _correct(self, index: int, entry: int) -> None:
        number = str(index + 1)
        self.corrections = {r: given for r, given in self.corrections.items() if given != number}
        if entry:
            self.corrections[list(self._labels)[entry - 1]] = number
        elif index in self._roles:
            self.corrections[self._roles[index]] = NO_COLUMN
        self.corrected.emit()
