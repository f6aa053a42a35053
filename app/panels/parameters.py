"""The Scenario panel: every field outside the lists of objects, in groups that fold."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSizePolicy, QToolButton, QWidget

from skyslot.app.document.session import Session
from skyslot.app.panels.field_row import FieldRow
from skyslot.app.widgets.containers import Scroller, column
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import Theme
from skyslot.solver import Scenario
from skyslot.solver.scenario.fields import specs
from skyslot.solver.scenario.tables import SECTIONS

_TITLES = {"geo": "Place on Earth"}


class Group(QWidget):
    """A heading that folds the rows beneath it."""

    def __init__(self, title: str, rows: list[FieldRow], theme: Theme) -> None:
        super().__init__()
        self._theme = theme
        self.body = QWidget()
        self._fold = QAction(title, self)
        self._fold.triggered.connect(lambda: self.set_open(self.body.isHidden()))
        self.heading = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setDefaultAction(self._fold)
        self.heading.setFont(scaled(self.font(), 1, bold=True))
        self.heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        column(self.body, *rows, margin=2)
        column(self, self.heading, self.body)
        self.set_open(True)

    def set_open(self, on: bool) -> None:
        self.body.setVisible(on)
        self._theme.set_icon(self._fold, "expanded" if on else "collapsed")


class ScaleOffer(QWidget):
    """After the slot count changes, offers the MI requirement that asks the same of each slot."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session, self._bits = session, 0.0
        self._basis = self._seen = session.document.scenario.mission
        self.note = Notice(theme)
        self.scale, self.keep = QPushButton(), QPushButton()
        buttons = QHBoxLayout()
        buttons.addWidget(self.scale)
        buttons.addWidget(self.keep)
        column(self, self.note, spacing=4).addLayout(buttons)
        self.scale.clicked.connect(self._accept)
        self.keep.clicked.connect(self._withdraw)
        session.document.opened.connect(self._withdraw)
        session.document.edited.connect(self._consider)
        self.hide()

    def _consider(self) -> None:
        document = self._session.document
        before, now = self._seen, document.scenario.mission
        self._seen = now
        if now.min_mi_bits != before.min_mi_bits or now.slots == self._basis.slots:
            self._withdraw()
        elif now.slots != before.slots and now.min_mi_bits > 0:
            self._bits = float(f"{now.min_mi_bits * now.slots / self._basis.slots:.6g}")
            kept = f"{readable(now.min_mi_bits, 6)} bits"
            harder = "easier" if now.slots > self._basis.slots else "harder"
            self.note.say(
                f"MI adds up over slots, so {kept} is {harder} to gather in {now.slots} slots "
                f"than in {self._basis.slots}.",
                "warning",
            )
            self.scale.setText(f"Scale to {readable(self._bits, 6)} bits")
            self.keep.setText(f"Keep {kept}")
            self.show()

    def _accept(self) -> None:
        with self._session.editing():
            changes = {"mission.min_mi_bits": self._bits}
            self._session.document.set_values(changes, "Scale the MI requirement")

    def _withdraw(self) -> None:
        self._basis = self._seen = self._session.document.scenario.mission
        self.hide()


class ParametersPanel(Scroller):
    """A field added to one of the scenario's sections appears here by itself."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(margin=6, spacing=4)
        document = session.document
        self.rows = {key: FieldRow(document, theme, key, spec) for key, spec in specs(Scenario)}
        for row in self.rows.values():
            self.content.addWidget(row)
        self.groups: dict[str, Group] = {}
        for section, table in SECTIONS.items():
            rows = [
                FieldRow(document, theme, f"{section}.{name}", spec, spec.optional)
                for name, spec in specs(table)
            ]
            self.rows |= {row.objectName(): row for row in rows}
            self.groups[section] = Group(_TITLES.get(section, section.title()), rows, theme)
            self.content.addWidget(self.groups[section])
        self.content.addStretch()
        self.offer = ScaleOffer(session, theme)
        self.rows["mission.slots"].column.addWidget(self.offer)
        document.changed.connect(self._refresh)
        document.opened.connect(lambda: self._refresh(force=True))

    def go_to(self, key: str) -> None:
        """Scroll to a field and put the cursor in it."""
        self.groups[key.partition(".")[0]].set_open(True)
        self.reveal(self.rows[key])
        self.rows[key].take_focus()

    def _refresh(self, force: bool = False) -> None:
        for row in self.rows.values():
            row.refresh(force)
