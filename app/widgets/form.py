"""A form for any table of stated fields, and a dialog that is accepted only with sound values."""

from typing import Any, Generic, TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QVBoxLayout,
    QWidget,
)

from skyslot.app.widgets.containers import RowTable
from skyslot.app.widgets.inputs import Choice, NumberEdit, TextEdit
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver import InputError
from skyslot.solver.scenario import fields
from skyslot.solver.scenario.fields import Spec, specs

T = TypeVar("T", bound=fields.Table)

_COLUMN_GAP_PX = 10
_DIALOG_WIDTH_CHARACTERS = 66


class Form(QWidget, Generic[T]):
    """A row for each field, with its unit and its help. An optional field may be left blank."""

    changed = Signal()  # on every keystroke

    def __init__(self, table: T) -> None:
        super().__init__()
        self._kind, self._specs = type(table), dict(specs(table))
        self.edits: dict[str, TextEdit] = {}
        self.choices: dict[str, Choice] = {}
        grid = QGridLayout(self)
        grid.setVerticalSpacing(2)
        grid.setContentsMargins(0, 0, 0, 0)
        for row, (name, spec) in enumerate(self._specs.items()):
            is_text, edit = spec.kind == "text", self._input(name, spec)
            edit.setAccessibleName(spec.label)
            grid.addWidget(label(spec.label), 2 * row, 0)
            if is_text:
                grid.addWidget(edit, 2 * row, 1, 1, 3)
            else:
                grid.addWidget(edit, 2 * row, 2)
                grid.addWidget(label(spec.unit, muted=True), 2 * row, 3)
            help_text = label(spec.help, wrap=True, muted=True, size=0.85)
            help_text.setContentsMargins(0, 0, 0, 5)
            if isinstance(edit, NumberEdit):
                edit.textChanged.connect(
                    lambda _, e=edit, t=help_text, s=spec: t.setText(e.conversion() or s.help)
                )
            grid.addWidget(help_text, 2 * row + 1, 0, 1, 4)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(3, self.fontMetrics().horizontalAdvance("dB "))
        self.show_values(table)

    def _input(self, name: str, spec: Spec) -> QWidget:
        if spec.kind == "choice":
            choice = self.choices[name] = Choice(spec.choices)
            choice.currentTextChanged.connect(self.changed)
            return choice
        edit = self.edits[name] = TextEdit() if spec.kind == "text" else NumberEdit(spec=spec)
        edit.textChanged.connect(self.changed)
        return edit

    def show_values(self, table: T) -> None:
        for name, choice in self.choices.items():
            choice.setCurrentText(getattr(table, name))
        for name, edit in self.edits.items():
            (edit.set_value if isinstance(edit, NumberEdit) else edit.show_text)(
                getattr(table, name)
            )

    def value(self) -> T:
        """Raises InputError, naming the field by its label."""
        values = {name: self._read(edit, self._specs[name]) for name, edit in self.edits.items()}
        values |= {name: choice.currentText() for name, choice in self.choices.items()}
        try:
            return self._kind(**values)
        except InputError as error:
            name = error.key or ""
            raise InputError(self._specs[name].label + str(error).removeprefix(name)) from None

    @staticmethod
    def _read(edit: TextEdit, spec: Spec) -> Any:
        if spec.optional and not edit.text().strip():
            return None
        try:
            return edit.value() if isinstance(edit, NumberEdit) else edit.text()
        except InputError as error:
            raise InputError(f"{spec.label}: {error}") from None


class FormDialog(QDialog):
    """Stays open while a value is wrong, and says why.

    A subclass fills `body`, itself or with `lay_out`. It objects as the user types with `judge`,
    or on accepting with `read`.
    """

    def __init__(self, parent: QWidget, theme: Theme, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.error = Notice(theme)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.button(QDialogButtonBox.StandardButton.Cancel).setAutoDefault(False)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.body, self._column = QVBoxLayout(), QVBoxLayout(self)
        self._column.addLayout(self.body, 1)
        self._column.addWidget(self.error)
        self._column.addWidget(buttons)
        self.accept_button.setDefault(True)  # only once it is in the dialog

    def lay_out(self, about: str, inputs: dict[str, QWidget]) -> None:
        """Make the body an introduction above labelled inputs, at a fixed size."""
        form = QFormLayout(verticalSpacing=8)
        introduction = label(about, wrap=True, muted=True)
        width = self.fontMetrics().averageCharWidth() * _DIALOG_WIDTH_CHARACTERS
        introduction.setFixedWidth(width)
        form.addRow(introduction)
        for name, widget in inputs.items():
            form.addRow(name, widget)
        self.body.addLayout(form)
        self._column.setSizeConstraint(QVBoxLayout.SizeConstraint.SetFixedSize)

    def read(self) -> None:
        """Take in the inputs' values, or raise InputError."""

    def accept(self) -> None:
        try:
            self.read()
        except InputError as error:
            self.error.say(str(error))
        else:
            super().accept()

    def judge(self, error: InputError | None) -> None:
        self.accept_button.setEnabled(error is None)
        if error is None:
            self.error.clear()
        else:
            self.error.say(str(error))


class Cells(RowTable):
    """A table to read: names in the first column, which takes the spare width, then figures."""

    def __init__(self, *headings: str) -> None:
        super().__init__(headings, numeric=range(1, len(headings)))
        self.setSelectionMode(RowTable.SelectionMode.NoSelection)
        self.setAlternatingRowColors(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def sizeHintForColumn(self, column: int) -> int:
        return super().sizeHintForColumn(column) + _COLUMN_GAP_PX

    def fit_height(self, most_rows: int | None = None) -> None:
        """Be as tall as the rows. Any beyond `most_rows` are reached by scrolling."""
        rows_px = sum(map(self.rowHeight, range(self.rowCount())[:most_rows]))
        self.setFixedHeight(rows_px + self.horizontalHeader().sizeHint().height())
