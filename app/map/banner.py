"""The strip above the map, for notes on the plan, the tool in hand and refused edits."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from skyslot.app.document.session import Session
from skyslot.app.map.view import MapView
from skyslot.app.widgets import drawing
from skyslot.app.widgets.text import tooltip
from skyslot.app.widgets.theme import Theme
from skyslot.solver import NoPlanError

_SMALL = 0.8  # the size of a note that needs two lines
_MARGIN_PX = 8


class Banner(QWidget):
    """Its height never changes, so that no note moves the map under a drag."""

    def __init__(self, view: MapView, session: Session, theme: Theme) -> None:
        super().__init__()
        self.text, self.tone = "", "muted"  # the tone names one of the theme's colours
        self._view, self._session, self._theme = view, session, theme
        self._small = drawing.scaled(self.font(), _SMALL)
        self.setFixedHeight(2 * QFontMetrics(self._small).height() + 2)
        runs, solver = session.runs, session.solver
        for signal in (
            view.noted, runs.changed, runs.staled, solver.changed, solver.advanced,
            session.replanner.switched, session.checked, session.selection.changed,
        ):  # fmt: skip
            signal.connect(self._refresh)
        theme.changed.connect(self.update)
        self._refresh()

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, quiet = self._theme.colours, self.tone == "muted"
        room, text = QRectF(self.rect()).adjusted(_MARGIN_PX, 0, -_MARGIN_PX, 0), self.text
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.base if quiet else getattr(colours, self.tone))
            painter.setPen(drawing.pen(colours.line))
            painter.drawLine(self.rect().bottomLeft(), self.rect().bottomRight())
            painter.setPen(drawing.pen(colours.muted if quiet else colours.base))
            if self.fontMetrics().horizontalAdvance(text) > room.width():
                painter.setFont(self._small)
                two_lines = round(1.8 * room.width())  # less what wrapping wastes
                text = painter.fontMetrics().elidedText(
                    text, Qt.TextElideMode.ElideRight, two_lines
                )
            flags = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
            painter.drawText(room, flags, text)

    def _refresh(self) -> None:
        if (note := self._note()) != (self.text, self.tone):
            self.text, self.tone = note
            self.setAccessibleName(self.text)
            self.setToolTip(tooltip(self.text))
            self.update()

    def _note(self) -> tuple[str, str]:
        view, session = self._view, self._session
        runs, solve = session.runs, session.solver.running
        if view.refusal:
            return view.refusal, "error"
        if view.tool.hint:
            return f"{view.tool.hint}. Esc cancels.", "accent"
        if solve is not None and solve.attempt is not None:
            return "Not feasible yet", "accent"
        if isinstance(session.solver.failure, NoPlanError):
            return "No plan for this scenario: the Summary says why", "error"
        maps = {f"{handle.key}.loss_map" for handle in session.selection.objects}
        for problem in session.problems:
            if maps.intersection(problem.keys):
                return problem.message, "warning"
        if runs.stale:
            return "Out of date: the scenario has changed since this plan", "warning"
        if runs.current is None:
            return "No plan yet" + ": press Solve" * (solve is None), "muted"
        if solve is not None and solve.entry is runs.current and solve.purpose != "follow":
            return "Best plan so far", "muted" if solve.live else "accent"
        notes = ["This plan is stored with the example."] * (runs.current.origin == "stored")
        if session.replanner.on:
            notes.append("Drag a marker, and the plan follows.")
        else:
            notes.append("Live re-plan is off.")
        return " ".join(notes), "muted"
