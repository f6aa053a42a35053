"""Where the panels stand, and remembering where the user put them."""

from PySide6.QtCore import QByteArray, QObject, QSettings, QSize, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractButton, QDockWidget, QMainWindow, QMenu, QTabWidget, QWidget

from skyslot.app.widgets.theme import Theme, icon

_AREA = Qt.DockWidgetArea
# Stacks of tabbed panels, each with its share of the window's height.
_STACKS = (
    (_AREA.LeftDockWidgetArea, ("Scenario", "Objects"), 0.83),
    (_AREA.LeftDockWidgetArea, ("Problems",), 0.17),
    (_AREA.RightDockWidgetArea, ("Summary",), 0.0),
    (_AREA.RightDockWidgetArea, ("Charts", "Beams"), 1.0),
    (_AREA.BottomDockWidgetArea, ("Convergence", "Constraints", "Runs"), 0.25),
)
_LAYOUT_VERSION = 1
_SUMMARY_LINES = 13  # until it has a plan to show, and says what it needs
_FIRST_SIZE = QSize(1680, 960)  # on a smaller screen the window starts maximised
_FRAME = QSize(8, 32)


class _Dock(QDockWidget):
    """Qt's own frame is too faint to set a floating panel off from the window behind it."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.isFloating():
            with QPainter(self) as painter:
                painter.setPen(self.palette().placeholderText().color())
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))


class Docks(QObject):
    """A tabbed panel hides its title bar, which would only repeat its tab; the tab is dragged."""

    def __init__(self, window: QMainWindow, settings: QSettings, theme: Theme) -> None:
        super().__init__(window)
        self._window, self._settings, self._theme = window, settings, theme
        self.by_title: dict[str, QDockWidget] = {}
        self.menu = QMenu("&Panels", window)
        self._no_title: dict[QDockWidget, QWidget] = {}
        self._summary_height = _SUMMARY_LINES * window.fontMetrics().height()
        self._retitler = QTimer(self, singleShot=True)
        self._retitler.timeout.connect(self._retitle)
        theme.changed.connect(self._retitle)
        option = QMainWindow.DockOption
        window.setDockOptions(
            option.AllowTabbedDocks | option.AllowNestedDocks | option.GroupedDragging
        )
        window.setTabPosition(_AREA.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        window.setCorner(Qt.Corner.BottomLeftCorner, _AREA.LeftDockWidgetArea)
        window.setCorner(Qt.Corner.BottomRightCorner, _AREA.RightDockWidgetArea)

    def add(self, title: str, widget: QWidget) -> QDockWidget:
        """A panel that is in none of the stacks starts hidden, in a window of its own."""
        dock = self.by_title[title] = _Dock(title, self._window)
        dock.setObjectName(title)
        dock.setWidget(widget)
        self._no_title[dock] = QWidget(dock, visible=False)
        self.menu.addAction(dock.toggleViewAction())
        dock.toggleViewAction().triggered.connect(lambda _: dock.raise_())
        for signal in (dock.dockLocationChanged, dock.topLevelChanged, dock.visibilityChanged):
            signal.connect(lambda _: self._retitler.start())
        if not any(title in titles for _, titles, _ in _STACKS):
            self._put_away(dock)
        return dock

    def show(self, dock: QDockWidget) -> None:
        dock.show()
        dock.raise_()

    def fit_summary(self, height: int) -> None:
        """Give the Summary's content this height, at the cost of the charts beneath it."""
        summary = self.by_title["Summary"]
        charts = self.by_title["Charts"]
        title_bar = summary.height() - summary.widget().height()
        self._summary_height = min(height + title_bar, self._window.height() // 2)
        area_of = self._window.dockWidgetArea
        if area_of(summary) == area_of(charts) and not summary.isFloating():
            rest = summary.height() + charts.height() - self._summary_height
            heights = [self._summary_height, rest]
            self._window.resizeDocks([summary, charts], heights, Qt.Orientation.Vertical)

    def reset(self) -> None:
        """The layout of a first start."""
        window, spare = self._window, dict(self.by_title)
        for dock in spare.values():
            dock.setFloating(False)
            window.removeDockWidget(dock)
        for area, titles, _ in _STACKS:
            window.addDockWidget(area, self.by_title[titles[0]])
        for _, titles, _ in _STACKS:
            first, *others = (spare.pop(title) for title in titles)
            first.show()
            for dock in others:
                window.tabifyDockWidget(first, dock)
                dock.show()
            first.raise_()
        for dock in spare.values():
            self._put_away(dock)
        self._retitle()
        self._share_room()

    def restore(self) -> None:
        """The remembered layout, or that of a first start."""
        geometry, state = (self._settings.value(key) for key in ("geometry", "layout"))
        if not (isinstance(geometry, QByteArray) and self._window.restoreGeometry(geometry)):
            room = self._window.screen().availableSize()
            self._window.resize(_FIRST_SIZE.boundedTo(room - _FRAME))
            if self._window.size() != _FIRST_SIZE:
                self._window.setWindowState(Qt.WindowState.WindowMaximized)
        self.reset()
        if isinstance(state, QByteArray):
            self._window.restoreState(state, _LAYOUT_VERSION)

    def save(self) -> None:
        self._settings.setValue("geometry", self._window.saveGeometry())
        self._settings.setValue("layout", self._window.saveState(_LAYOUT_VERSION))

    def _put_away(self, dock: QDockWidget) -> None:
        dock.hide()
        self._window.addDockWidget(_AREA.BottomDockWidgetArea, dock)
        dock.setFloating(True)
        dock.resize(dock.sizeHint().expandedTo(self._window.size() * 0.6))
        dock.move(self._window.geometry().center() - dock.rect().center())

    def _share_room(self) -> None:
        window, line = self._window, self._window.fontMetrics().height()
        docks = [self.by_title[titles[0]] for _, titles, _ in _STACKS]
        room = window.height() - 6 * line
        heights = [round(share * room) for *_, share in _STACKS]
        heights[2:4] = self._summary_height, room - self._summary_height
        window.resizeDocks(docks, heights, Qt.Orientation.Vertical)
        widths = [max(22 * line, window.width() // 5), round(window.width() * 0.29)]
        window.resizeDocks([docks[0], docks[2]], widths, Qt.Orientation.Horizontal)

    def _retitle(self) -> None:
        for dock, blank in self._no_title.items():
            tabbed = any(not other.isHidden() for other in self._window.tabifiedDockWidgets(dock))
            wanted = blank if tabbed and not dock.isFloating() else None
            if dock.titleBarWidget() is not wanted:
                dock.setTitleBarWidget(wanted)  # type: ignore[arg-type]
            for name in ("close", "float"):  # Qt's own icons cannot be seen in the dark
                if button := dock.findChild(QAbstractButton, f"qt_dockwidget_{name}button"):
                    button.setIcon(icon(name, self._theme.colours.text))
