"""Light and dark colours, and the icons drawn in them."""

from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QAction, QColor, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

MODES = ("system", "light", "dark")


@dataclass(frozen=True)
class Colours:
    window: str
    base: str  # behind plots, tables and fields
    button: str
    text: str
    muted: str
    line: str
    accent: str
    good: str
    warning: str
    error: str


# fmt: off
LIGHT = Colours("#F1F3F5", "#FFFFFF", "#F6F7F9", "#1D232A", "#5F6B78", "#D3D8DE",
                "#1667C7", "#1A7F45", "#A35A00", "#C62832")
DARK = Colours("#262A30", "#191C21", "#363B43", "#E4E7EB", "#9BA5B1", "#414852",
               "#4A90E8", "#5BC687", "#F0B04E", "#FF7B80")
# fmt: on


class Theme(QObject):
    """Follows the system's colour scheme unless the user picks one."""

    changed = Signal()

    def __init__(self, parent: QObject, mode: str = "system") -> None:
        super().__init__(parent)
        self.colours = LIGHT
        self._icons: dict[QAction, str] = {}
        hints = QApplication.styleHints()
        self._system = hints.colorScheme()
        hints.colorSchemeChanged.connect(self._follow)
        if QApplication.style().name() != "fusion":
            QApplication.setStyle("fusion")
        self.set_mode(mode)

    @property
    def dark(self) -> bool:
        return self.colours is DARK

    def set_mode(self, mode: str) -> None:
        self.mode = mode if mode in MODES else "system"
        follows = self.mode == "system" and self._system == Qt.ColorScheme.Dark
        self.colours = DARK if follows or self.mode == "dark" else LIGHT
        QApplication.setPalette(_palette(self.colours))
        # Fusion outlines a check box in a shade of the window's colour, which the dark hides.
        outlined = _palette(self.colours)
        outlined.setColor(QPalette.ColorRole.Window, QColor(LIGHT.window))
        for kind in ("QCheckBox", "QTableView"):
            QApplication.setPalette(outlined, kind)  # type: ignore[arg-type]
        for action, name in self._icons.items():
            self.set_icon(action, name)
        self.changed.emit()

    def set_icon(self, action: QAction, name: str) -> None:
        """Give an action an icon from resources/icons, and keep it in the text's colour."""
        self._icons[action] = name
        action.setIcon(icon(name, self.colours.text, self.colours.accent))

    def _follow(self, scheme: Qt.ColorScheme) -> None:
        self._system = scheme
        self.set_mode(self.mode)


@lru_cache(maxsize=256)
def icon(name: str, colour: str, when_on: str = "") -> QIcon:
    """An icon in one colour, sharp at any scaling."""
    made = QIcon()
    for size in (16, 18, 20, 32, 36, 40, 64):
        made.addPixmap(_pixmap(name, colour, size, 1.0))
        made.addPixmap(_pixmap(name, when_on or colour, size, 1.0), state=QIcon.State.On)
        made.addPixmap(_pixmap(name, "#FFFFFF", size, 1.0), QIcon.Mode.Selected)
        made.addPixmap(_pixmap(name, colour, size, 0.3), QIcon.Mode.Disabled)
    return made


def faded(colour: str, opacity: float) -> QColor:
    made = QColor(colour)
    made.setAlphaF(opacity)
    return made


def _pixmap(name: str, colour: str, size: int, opacity: float) -> QPixmap:
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setOpacity(opacity)
        QSvgRenderer(_drawing(name).replace(b"currentColor", colour.encode())).render(painter)
    return pixmap


@cache
def _drawing(name: str) -> bytes:
    return (resources.files("skyslot.resources") / "icons" / f"{name}.svg").read_bytes()


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.button), QColor(colours.window))
    for colour, roles in (
        (colours.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (colours.base, (role.Base, role.ToolTipBase)),
        (colours.window, (role.AlternateBase,)),
        (colours.muted, (role.PlaceholderText,)),
        (colours.line, (role.Mid,)),
        (colours.accent, (role.Highlight, role.Accent, role.Link)),
        ("#FFFFFF", (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded(colours.text, 0.4))
    palette.setColor(QPalette.ColorGroup.Disabled, role.Base, QColor(colours.window))
    return palette
