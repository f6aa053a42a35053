"""The Problems panel: what is wrong with the scenario, each with its cause and any remedy."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QFrame, QListWidget, QListWidgetItem

from skyslot.app.document.session import Session
from skyslot.app.panels.remedy_button import RemedyButton
from skyslot.app.widgets.theme import Theme, icon
from skyslot.solver.errors import Remedy

_MOST_LISTED = 100


class ProblemsPanel(QListWidget):
    chosen = Signal(str)  # the dotted key of a problem's likeliest cause

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session, self._theme = session, theme
        self.setWordWrap(True)
        self.setSpacing(2)
        self.setIconSize(QSize(16, 16))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.itemClicked.connect(self._choose)
        self.itemActivated.connect(self._choose)
        session.checked.connect(self._refresh)
        theme.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        colours = self._theme.colours
        problems = sorted(self._session.problems, key=lambda p: (not p.fatal, not p.remedy))
        self.clear()
        offered: list[Remedy] = []  # one may cure several problems
        for problem in problems[:_MOST_LISTED]:
            tone = "error" if problem.fatal else "warning"
            item = QListWidgetItem(icon(tone, getattr(colours, tone)), problem.message, self)
            item.setData(Qt.ItemDataRole.UserRole, problem.keys[0])
            item.setToolTip("Click to go to the cause")
            if problem.remedy is not None and problem.remedy not in offered:
                offered.append(problem.remedy)
                self._offer(problem.remedy)
        if len(problems) > _MOST_LISTED:
            self.addItem(f"… and {len(problems) - _MOST_LISTED} more")
        if not problems:
            item = QListWidgetItem(icon("ok", colours.good), "No problems found.", self)
            item.setFlags(Qt.ItemFlag.ItemIsEnabled)

    def _offer(self, remedy: Remedy) -> None:
        item = QListWidgetItem(self)
        button = RemedyButton(self._session, self.viewport())
        button.offer(remedy)
        item.setSizeHint(button.sizeHint())
        self.setItemWidget(item, button)

    def _choose(self, item: QListWidgetItem) -> None:
        if key := item.data(Qt.ItemDataRole.UserRole):
            self.chosen.emit(key)
