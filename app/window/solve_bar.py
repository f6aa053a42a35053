"""The solver's commands and options, in the tool bar."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QToolBar, QToolButton

from skyslot.app.document.session import Session
from skyslot.app.widgets.actions import Actions
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.inputs import Choice, FieldChoice, NumberEdit, commit_typing
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver import Options
from skyslot.solver.scenario.fields import specs


class SolveBar(QObject):
    """There is a control for every field of `Options`."""

    def __init__(self, bar: QToolBar, session: Session, theme: Theme) -> None:
        super().__init__(bar)
        self._session, self._solver = session, session.solver
        make, solver, replanner = Actions(self, theme), session.solver, session.replanner
        self.solve = make(
            "&Solve",
            self._solve,
            "solve",
            "F5",
            "Ctrl+Return",
            hint="Plan the mission, then play it",
        )
        self.stop = make("S&top", solver.stop, "stop", "Shift+F5", hint="Keep the best plan so far")
        self.live = make(
            "&Live re-plan", lambda: replanner.switch(not replanner.on), "live", "F6",
            hint="The plan follows each edit and drag, then improves", checked=False,
        )  # fmt: skip
        self.buttons = [_button(bar, action) for action in (self.solve, self.stop, self.live)]
        self.buttons[0].setFont(scaled(bar.font(), 1, bold=True))
        self.buttons[0].setAutoRaise(False)
        bar.addSeparator()
        self.fields: dict[str, Any] = {}
        for name, spec in specs(Options):
            field: Choice | NumberEdit
            if spec.kind == "choice":
                field = FieldChoice(spec)
                field.setFocusPolicy(Qt.FocusPolicy.TabFocus)
                field.textActivated.connect(partial(self._set, name))
            else:
                field = NumberEdit()
                field.setMaximumWidth(field.sizeHint().width())
                field.committed.connect(partial(self._set, name))
            field.setToolTip(spec.help)
            field.setAccessibleName(spec.label)
            title = label(spec.label, muted=True)
            title.setContentsMargins(10, 0, 4, 0)
            bar.addWidget(title)
            bar.addWidget(field)
            self.fields[name] = field
        solver.changed.connect(self._refresh)
        solver.advanced.connect(self._refresh)
        replanner.switched.connect(self._refresh)
        self._refresh()

    def _solve(self) -> None:
        commit_typing()
        self._solver.solve()

    def _set(self, name: str, choice: Any = None) -> None:
        with self._session.editing():
            value = self.fields[name].value() if choice is None else choice
            self._solver.set_options(replace(self._solver.options, **{name: value}))
        self._refresh()

    def _refresh(self) -> None:
        solve = self._solver.running  # a quick re-plan would only make the button flicker
        self.stop.setEnabled(solve is not None and (solve.purpose != "follow" or solve.overdue))
        self.live.setChecked(self._session.replanner.on)
        for name, field in self.fields.items():
            value = getattr(self._solver.options, name)
            if isinstance(field, Choice):
                field.setCurrentText(value)
            elif not field.isModified():
                field.set_value(value)


def _button(bar: QToolBar, action: QAction) -> QToolButton:
    button = QToolButton(autoRaise=True)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    button.setDefaultAction(action)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    button.setIconSize(bar.iconSize())
    bar.addWidget(button)
    return button
