"""Users' text made literal for Qt, which otherwise reads markup and mnemonics into it."""

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QLabel


def label(text: str = "", *, wrap: bool = False, muted: bool = False, size: float = 1.0) -> QLabel:
    """A label that shows any text as it is. `size` scales the font."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    if muted:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    if size != 1:
        font = made.font()
        font.setPointSizeF(font.pointSizeF() * size)
        made.setFont(font)
    return made


def tooltip(text: str) -> str:
    """A tooltip that shows this text as it is."""
    wrapping = "pre-wrap" if max(map(len, text.split("\n"))) > 70 else "pre"
    return f"<p style='white-space:{wrapping}'>{html.escape(text)}</p>"


def menu_text(text: str) -> str:
    """The text for a menu item, button or tab in which "&" is not a mnemonic."""
    return text.replace("&", "&&")
