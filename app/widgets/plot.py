"""A pyqtgraph plot in the theme's colours, without pyqtgraph's menus and buttons."""

import pyqtgraph as pg
from PySide6.QtGui import QPixmapCache

from skyslot.app.widgets.theme import Theme

# Cached layers and curves live in Qt's pixmap cache, whose default would not hold one map.
_CACHE_KB = 400 * 1024


class Plot(pg.PlotWidget):
    """pyqtgraph reads axis labels, titles and legends as HTML: escape users' text for them."""

    def __init__(self, theme: Theme, left: str = "", bottom: str = "") -> None:
        super().__init__(enableMenu=False)
        QPixmapCache.setCacheLimit(_CACHE_KB)
        self.theme = theme
        self.box: pg.ViewBox = self.plotItem.vb
        self.plotItem.hideButtons()
        self.plotItem.layout.setContentsMargins(2, 4, 8, 2)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.88)
        for side, text in (("left", left), ("bottom", bottom)):
            axis = self.plotItem.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(tickFont=font, maxTickLevel=1, maxTextLevel=1, tickLength=-3)
            axis.label.setFont(font)
            if text:
                axis.setLabel(text)
        self._restyle()
        theme.changed.connect(self._restyle)

    def _restyle(self) -> None:
        colours = self.theme.colours
        self.setBackground(colours.base)
        for side in ("left", "bottom"):
            axis = self.plotItem.getAxis(side)
            axis.setPen(colours.line)
            axis.setTextPen(colours.muted)
