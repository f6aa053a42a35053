"""Rows of fields as a form: the everyday ones first, and the rest folded into their groups."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QSizePolicy, QToolButton, QWidget

from skyslot.app.panels.field_row import FieldRow
from skyslot.app.widgets.containers import column, line
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.text import label, menu_text
from skyslot.app.widgets.theme import Theme, icon


class FieldGroup(QWidget):
    """A heading that folds the rows beneath it, and counts those that differ from the default."""

    toggled = Signal()

    def __init__(self, title: str, rows: Sequence[FieldRow], theme: Theme) -> None:
        super().__init__()
        # A choice that brings up other fields stands above them, so that it keeps its place.
        self.rows = sorted(rows, key=lambda row: row.spec.applies is not None)
        self._theme, self.body = theme, QWidget()
        self.heading = QToolButton(toolButtonStyle=Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setText(menu_text(title))
        self.heading.setAutoRaise(True)
        self.heading.setFont(scaled(self.font(), 1, bold=True))
        self.heading.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.heading.clicked.connect(self.toggled)
        self.count = label(size=0.85)
        self.count.setForegroundRole(QPalette.ColorRole.Link)
        line(self.heading, self.count, margin=4).setAlignment(Qt.AlignmentFlag.AlignRight)
        column(self.body, *self.rows)
        column(self, self.heading, self.body)
        theme.changed.connect(self._draw_arrow)
        self._draw_arrow()

    def arrange(self, unfolded: bool) -> None:
        """Follow the rows, which the form has just shown or hidden."""
        shown = [row for row in self.rows if not row.isHidden()]
        changed = sum(row.differs for row in shown)
        self.count.setText(f"{changed} changed" if changed else "")
        self.setVisible(bool(shown))
        if unfolded == self.body.isHidden():
            self.body.setVisible(unfolded)
            self._draw_arrow()

    def _draw_arrow(self) -> None:
        name = "collapsed" if self.body.isHidden() else "expanded"
        self.heading.setIcon(icon(name, self._theme.colours.text))


class FieldForm(QWidget):
    """A field that does not apply is hidden, unless the filter or `bring_up` asks for it.

    `unfolded` holds the titles of the open groups; forms that replace one another share it.
    """

    def __init__(self, rows: Sequence[FieldRow], theme: Theme, unfolded: set[str]) -> None:
        super().__init__()
        self.rows, self._unfolded = rows, unfolded
        self._words: list[str] = []
        self._folded_matches: set[str] = set()  # a filter opens every group but these
        self._asked_for: FieldRow | None = None
        self.groups: dict[str, FieldGroup] = {}
        for title in dict.fromkeys(row.spec.group for row in rows if row.spec.group):
            members = [row for row in rows if row.spec.group == title]
            group = self.groups[title] = FieldGroup(title, members, theme)
            group.toggled.connect(lambda title=title: self._toggle(title))
        column(self, *(row for row in rows if not row.spec.group), *self.groups.values())
        self._arrange()

    @property
    def empty(self) -> bool:
        """Whether the filter leaves no field."""
        return all(row.isHidden() for row in self.rows)

    def refresh(self, force: bool = False) -> None:
        """Show the document's values. `force` also drops refused text."""
        if force:
            self._asked_for = None
        for row in self.rows:
            row.refresh(force)
        self._arrange()

    def set_filter(self, text: str) -> None:
        """Show only the fields that match every word."""
        self._words, self._asked_for = text.casefold().split(), None
        self._folded_matches.clear()
        self._arrange()

    def bring_up(self, key: str) -> FieldRow | None:
        """Unfold the field of a dotted key, and put the cursor in it."""
        self._asked_for = row = next((row for row in self.rows if row.objectName() == key), None)
        if row is not None:
            self._unfolded.add(row.spec.group)
            self._arrange()
            row.take_focus()
        return row

    def _toggle(self, title: str) -> None:
        titles = self._folded_matches if self._words else self._unfolded
        titles ^= {title}
        self._arrange()

    def _arrange(self) -> None:
        for row in self.rows:
            wanted = row.matches(self._words) if self._words else row.applies
            row.setVisible(wanted or row is self._asked_for)
        unfolded = self.groups.keys() - self._folded_matches if self._words else self._unfolded
        for title, group in self.groups.items():
            group.arrange(title in unfolded)
