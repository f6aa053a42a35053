"""Input fields. None of them answers to the mouse wheel, which always scrolls the panel."""

from collections.abc import Iterable
from contextlib import suppress

from PySide6.QtCore import QEvent, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QComboBox, QLineEdit, QWidget

from skyslot.app.widgets.numbers import editable, parse_number, readable
from skyslot.solver import InputError
from skyslot.solver.scenario.fields import Spec
from skyslot.solver.scenario.units import convert, has_other_unit, split_unit

_KEY = QKeySequence.StandardKey
_DIGITS = range(12, 5, -1)
_PADDING_PX = 8


class TextEdit(QLineEdit):
    """Commits on Enter or on losing the focus, if the user changed it. Escape takes typing back."""

    committed = Signal()
    reverted = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._given = ""
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.editingFinished.connect(self.commit)

    def show_text(self, text: str) -> None:
        self._given = text
        self.setText(text)
        if not self.hasFocus():
            self.setCursorPosition(0)

    def commit(self) -> None:
        if self.isModified():
            self.setModified(False)
            self.committed.emit()

    def event(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            assert isinstance(event, QKeyEvent)
            # With no typing to take back, these keys belong to the document.
            if event.matches(_KEY.Undo) or event.matches(_KEY.Redo):
                return False
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.reverted.emit()
            if self.text() != self._given:
                self.setText(self._given)
                return
        super().keyPressEvent(event)


class NumberEdit(TextEdit):
    """A number as people type it; see `parse_number`. With a `spec`, it may have a unit."""

    def __init__(
        self, value: float | None = None, parent: QWidget | None = None, *, spec: Spec | None = None
    ) -> None:
        super().__init__(parent)
        self._spec = spec
        self.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.set_value(value)

    def value(self) -> float:
        """Raises InputError if the text is not a number."""
        if self._value is not None and self.text() == self._given:
            return self._value  # with the digits that are not shown
        number, unit = split_unit(self.text())
        if not unit or self._spec is None:
            return parse_number(self.text())
        value = parse_number(number)
        try:
            return convert(value, unit, self._spec.unit, self._spec.carrier)
        except ValueError as error:
            raise InputError(f"This {error}.") from None

    def conversion(self) -> str:
        """What the text becomes, as "30 dBm is 1 W."; empty unless it is in another unit."""
        if self._spec is not None and has_other_unit(self.text(), self._spec.unit):
            with suppress(InputError):
                value = f"{readable(self.value(), 6)} {self._spec.unit}"
                return f"{self.text().strip()} is {value.rstrip()}."
        return ""

    def set_value(self, value: float | None) -> None:
        self._value = value
        self.show_text("" if value is None else self._fitted(value))

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.text() == self._given:
            self.set_value(self._value)
        super().resizeEvent(event)

    def _fitted(self, value: float) -> str:
        """With as many digits as the field has room for."""
        room_px = self.width() - _PADDING_PX
        texts = (editable(value, digits) for digits in _DIGITS)
        fitting = (text for text in texts if self.fontMetrics().horizontalAdvance(text) <= room_px)
        return next(fitting, editable(value))

    def sizeHint(self) -> QSize:
        return QSize(self.fontMetrics().horizontalAdvance("0" * 9), super().sizeHint().height())


class Choice(QComboBox):
    """A drop-down list."""

    def __init__(self, choices: Iterable[str] = (), parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.addItems(list(choices))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class FieldChoice(Choice):
    """A field's choices. Plug-ins are looked for only when the user turns to the list."""

    def __init__(self, spec: Spec) -> None:
        super().__init__(spec.choices)
        self._spec = spec
        if spec.plug_ins is not None:
            self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)

    def setCurrentText(self, text: str) -> None:
        self._list([text])
        super().setCurrentText(text)

    def showPopup(self) -> None:
        self._list(self._spec.all_choices())
        super().showPopup()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self._list(self._spec.all_choices())
        super().keyPressEvent(event)

    def _list(self, choices: list[str]) -> None:
        self.addItems([choice for choice in choices if self.findText(choice) < 0])


def commit_typing() -> None:
    """Commit the field being typed in. Tool buttons and shortcuts do not take the focus from it."""
    if isinstance(field := QApplication.focusWidget(), QLineEdit) and field.isModified():
        field.clearFocus()
