"""The row of a BS's form that attaches a loss map from a file, and removes it."""

from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QPushButton

from skyslot.app.document.session import Session
from skyslot.app.panels.field_row import FieldRow
from skyslot.app.widgets import dialogs
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver import InputError
from skyslot.solver.files.loss_map_file import load_loss_map
from skyslot.solver.scenario.fields import Spec
from skyslot.solver.scenario.loss_map import LossMap

_FILTERS = "Loss maps (*.npz *.mat);;All files (*)"


class LossMapRow(FieldRow):
    """A map is taken to be made for where the BS stands when it is attached."""

    attached = Signal()

    def __init__(self, session: Session, theme: Theme, key: str, spec: Spec) -> None:
        self._jobs, self.about = session.jobs, label(wrap=True)
        super().__init__(session.document, theme, key, spec)
        self.column.insertWidget(1, self.about)
        self.editors[0].clicked.connect(lambda: session.jobs.spawn(self._attach()))
        self.editors[1].clicked.connect(lambda: self._apply(None))

    def _editors(self) -> list[Any]:
        buttons = [QPushButton("Attach…"), QPushButton("Remove")]
        for button in buttons:
            button.setMinimumWidth(button.fontMetrics().horizontalAdvance(button.text()) + 14)
        return buttons

    def _show(self, value: LossMap | None) -> None:
        self.editors[1].setEnabled(value is not None)
        self.about.setText("None. It takes an .npz or .mat file." if value is None else _say(value))
        self.about.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def _offer_reset(self) -> None:
        self.reset.hide()

    def _write(self, value: LossMap | None) -> None:
        key, verb = self.objectName(), "Remove" if value is None else "Attach"
        self._document.set_values({key: value, f"{key}_position_m": None}, f"{verb} a loss map")

    async def _attach(self) -> None:
        folder = self._document.path.parent if self._document.path else ""
        path = await dialogs.open_path(self.window(), "Attach a loss map", _FILTERS, str(folder))
        if path is None:
            return
        gone: list[object] = []  # the selection may move on while the file is read
        self.destroyed.connect(lambda: gone.append(True))
        try:
            loss_map = await self._jobs.run(lambda _: load_loss_map(path))
            if not gone:
                self._write(loss_map)
                self.refresh(force=True)
                self.attached.emit()
        except InputError as error:
            if not gone:
                self.error.say(f"Not attached: {error}")


def _say(loss_map: LossMap) -> str:
    nodes = " × ".join(map(str, loss_map.loss_db.shape[::-1]))
    low, high = (readable(end, 3) for end in (loss_map.loss_db.min(), loss_map.loss_db.max()))
    return f"{loss_map.file or 'In the scenario'}: {nodes} nodes, {low} to {high} dB"
