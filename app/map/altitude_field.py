"""The field on the map that sets the altitude of a heat layer."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from skyslot.app.document.session import Session
from skyslot.app.map.heat import Heat
from skyslot.app.map.heat_kinds import RATE
from skyslot.app.widgets.containers import line
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.inputs import NumberEdit
from skyslot.app.widgets.text import label


class AltitudeField(QWidget):
    """It is there while a layer needs it. Left empty, the layer follows the selected UAV."""

    def __init__(self, view: QWidget, session: Session, heat: Heat) -> None:
        super().__init__(view)
        self._view, self._session, self._heat = view, session, heat
        self.setAutoFillBackground(True)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.setFont(scaled(self.font(), 0.88))
        self.edit = NumberEdit()
        self.edit.setAccessibleName("Layer altitude")
        self.edit.setPlaceholderText("the UAV's")
        self.edit.setToolTip("Leave it empty to follow the selected UAV")
        self.edit.setFixedWidth(self.edit.fontMetrics().horizontalAdvance("0" * 10))
        layout = line(self, label("Layer altitude"), self.edit, label("m"), spacing=4)
        layout.setContentsMargins(6, 2, 6, 2)
        self.move(6, 3)
        self.edit.committed.connect(self._commit)
        self.edit.reverted.connect(self._restore)
        heat.changed.connect(self._sync)
        session.document.opened.connect(self._clear)
        self.hide()

    def _commit(self) -> None:
        with self._session.editing():
            self._heat.set_altitude(self.edit.value() if self.edit.text().strip() else None)
        self._restore()

    def _restore(self) -> None:
        self.edit.set_value(self._heat.altitude_m)
        if self.edit.hasFocus():
            self._view.setFocus()

    def _clear(self) -> None:
        self._heat.set_altitude(None)
        self._restore()

    def _sync(self) -> None:
        self.setVisible(self._heat.kind not in ("", RATE) and not self._heat.lack)
