"""The Scenario panel: every field outside the lists of objects, under a filter box."""

from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from skyslot.app.document.session import Session
from skyslot.app.panels.field_form import FieldForm
from skyslot.app.panels.field_row import FieldRow
from skyslot.app.widgets.containers import Scroller, column
from skyslot.app.widgets.inputs import TextEdit
from skyslot.app.widgets.notice import Notice
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver import Scenario
from skyslot.solver.scenario.fields import specs
from skyslot.solver.scenario.tables import SECTIONS

_NO_MATCH = "No field here matches. Those of a single BS, UAV or other object are under Objects."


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


class ParametersPanel(QWidget):
    """A field added to one of the scenario's sections appears here by itself."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        document, fields = session.document, dict(specs(Scenario))
        for section, table in SECTIONS.items():
            fields |= {f"{section}.{name}": spec for name, spec in specs(table)}
        self.rows = {key: FieldRow(document, theme, key, spec) for key, spec in fields.items()}
        self.offer = ScaleOffer(session, theme)
        self.rows["mission.slots"].column.addWidget(self.offer)
        self.form = FieldForm(list(self.rows.values()), theme, set())
        self.filter = TextEdit()
        self.filter.setAccessibleName("Filter")
        self.filter.setPlaceholderText("Filter by name or key, or type “changed”")
        self.filter.setClearButtonEnabled(True)
        self.no_match = label(_NO_MATCH, wrap=True, muted=True)
        self.scroller, top = Scroller(margin=2), QWidget()
        self.scroller.content.addWidget(self.form)
        self.scroller.content.addStretch()
        column(top, self.filter, self.no_match, margin=6, spacing=6)
        column(self, top, self.scroller)
        self.no_match.hide()
        self.filter.textChanged.connect(self._filter)
        document.changed.connect(self._refresh)
        document.opened.connect(lambda: self._refresh(force=True))

    def go_to(self, key: str) -> None:
        """Scroll to a field and put the cursor in it."""
        self.filter.clear()
        if row := self.form.bring_up(key):
            self.scroller.reveal(row)

    def _filter(self, text: str) -> None:
        self.form.set_filter(text)
        self._refresh()

    def _refresh(self, force: bool = False) -> None:
        self.form.refresh(force)
        self.no_match.setVisible(self.form.empty)
