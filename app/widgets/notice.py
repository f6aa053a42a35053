"""A line of coloured text that is there only when there is something to say."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QLabel

from skyslot.app.widgets.theme import Theme


class Notice(QLabel):
    """Plain text that wraps and can be copied."""

    def __init__(self, theme: Theme) -> None:
        super().__init__(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self._theme, self._tone = theme, "error"
        self.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hide()
        theme.changed.connect(self._recolour)

    def say(self, text: str, tone: str = "error") -> None:
        """`tone` names one of the theme's colours."""
        self._tone = tone
        self._recolour()
        self.setText(text)
        self.setVisible(bool(text))

    def clear(self) -> None:
        super().clear()
        self.hide()

    def _recolour(self) -> None:
        palette = QPalette()
        colour = QColor(getattr(self._theme.colours, self._tone))
        palette.setColor(QPalette.ColorRole.WindowText, colour)
        palette.setColor(QPalette.ColorRole.Text, colour)
        self.setPalette(palette)
