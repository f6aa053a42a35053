"""Commands, each with its icon, keys and hint."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QSize
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QToolBar, QToolButton

from skyslot.app.widgets.theme import Theme

Keys = str | QKeySequence.StandardKey


class Actions:
    """Makes the actions that one widget owns."""

    def __init__(self, owner: QObject, theme: Theme) -> None:
        self._owner, self._theme = owner, theme

    def __call__(
        self,
        text: str,
        slot: Callable[[], object],
        icon: str = "",
        *keys: Keys,
        hint: str = "",
        checked: bool | None = None,
    ) -> QAction:
        """An action that calls `slot` with no arguments. Giving `checked` makes it a toggle."""
        action = QAction(text, self._owner)
        action.triggered.connect(lambda: slot())
        action.setCheckable(checked is not None)
        action.setChecked(bool(checked))
        if icon:
            self._theme.set_icon(action, icon)
            action.setIconVisibleInMenu(checked is None)
        shortcuts = [sequence for key in keys for sequence in _sequences(key)]
        action.setShortcuts(list(dict.fromkeys(shortcuts)))
        key_text = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        title = f"{action.iconText()} ({key_text})" if key_text else action.iconText()
        action.setToolTip(f"{title}\n{hint}".strip())
        action.setStatusTip(hint)
        return action


def tool_bar(title: str, *actions: QAction | None, size: int = 18) -> QToolBar:
    """A fixed tool bar; None makes a separator."""
    bar = QToolBar(title, movable=False, iconSize=QSize(size, size))
    bar.setObjectName(title)
    for action in actions:
        if action is None:
            bar.addSeparator()
        else:
            bar.addAction(action)
    for button in bar.findChildren(QToolButton):  # one that has a menu opens it at a click
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return bar


def _sequences(key: Keys) -> list[QKeySequence]:
    return [QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key)
