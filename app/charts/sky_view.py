"""One BS's sky in the current slot: its scan beams by power, and the UAVs among them."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip, QWidget

from skyslot.app.charts import sky
from skyslot.app.document.session import Session
from skyslot.app.widgets import drawing
from skyslot.app.widgets.drawing import CENTRE, LEFT, NO_BRUSH, RIGHT, pen
from skyslot.app.widgets.numbers import fixed, readable
from skyslot.app.widgets.text import tooltip
from skyslot.app.widgets.theme import Theme, faded
from skyslot.solver import Result
from skyslot.solver.model.antenna import scan_angles_deg
from skyslot.solver.plan import Array
from skyslot.solver.scenario.sections import Sensing

_SCALE_KEY, _RING_KEY = "Beam power (W); grey is off", "Rings: zenith angle"
_DOT_PX = 5.5  # radius of a UAV
_MOST_NAME_PX = 80
_OVERSAMPLING = 2  # the cells are drawn this much finer and scaled down, for smooth edges


class SkyView(QWidget):
    """A polar plot. Each UAV trails its track across this sky over the whole mission."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__(mouseTracking=True)
        self._session, self._theme = session, theme
        self.station = 0
        self.setMinimumSize(220, 170)
        self.setFont(drawing.scaled(self.font(), 0.88))

    @property
    def disc(self) -> QRectF:
        """The square around the rim."""
        em = self.fontMetrics().height()
        room = QRectF(self.rect()).adjusted(1.6 * em, 1.3 * em, -1.6 * em, -4.6 * em)
        disc = QRectF(0, 0, *[min(room.width(), room.height())] * 2)
        disc.moveCenter(room.center())
        return disc

    @property
    def rings_deg(self) -> range:
        """There must be a result."""
        return sky.rings_deg(self._session.runs.result, self.station)

    def pixels(self, zenith_deg: Array | float, azimuth_deg: Array | float) -> Array:
        """Where directions [...] are drawn, as [..., 2]."""
        disc, azimuth = self.disc, np.radians(azimuth_deg)
        radius = zenith_deg * (disc.width() / 2 / self.rings_deg[-1])
        offset = np.stack([radius * np.cos(azimuth), -radius * np.sin(azimuth)], axis=-1)
        return offset + np.array([disc.center().x(), disc.center().y()])

    def paintEvent(self, event: QPaintEvent) -> None:
        colours, result = self._theme.colours, self._session.runs.result
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colours.base)
            painter.setPen(pen(colours.muted))
            if result is None:
                painter.drawText(self.rect(), CENTRE, "Beam powers appear after a solve.")
                return
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            top_w = sky.scale_top_w(result)
            painter.drawImage(self.disc, self._beams(result, top_w))
            self._scale(painter, top_w)
            self._graticule(painter)
            self._panel(painter, result)
            self._uavs(painter, result)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        result = self._session.runs.result
        if result is not None and (text := self._describe(result, event.position())):
            QToolTip.showText(event.globalPosition().toPoint(), tooltip(text), self)
        else:
            QToolTip.hideText()

    def _describe(self, result: Result, at: QPointF) -> str:
        slot, sensing, lines = self._session.clock.slot, result.scenario.sensing, []
        zeniths, azimuths = (angles[slot] for angles in sky.uav_angles_deg(result, self.station))
        for uav, zenith, azimuth in zip(result.scenario.uavs, zeniths, azimuths, strict=True):
            if QLineF(at, QPointF(*self.pixels(zenith, azimuth))).length() <= _DOT_PX + 2:
                lines.append(
                    f"{uav.name}: zenith {fixed(zenith, 1)}°, azimuth {fixed(azimuth, 1)}°"
                )
        offset = (at - self.disc.center()) / (self.disc.width() / 2)
        angles = _angles_deg(np.array(offset.x()), np.array(offset.y()), self.rings_deg[-1])
        if (beam := int(sky.ScanCells.of(sensing).beam_at(*angles))) >= 0:
            row, column = divmod(beam, sensing.azimuth_beams)
            zeniths, azimuths = scan_angles_deg(sensing)
            lines.append(
                f"Beam at zenith {readable(zeniths[row])}°, azimuth {readable(azimuths[column])}°: "
                f"{readable(self._powers_w(result)[beam])} W"
            )
        return "\n".join(lines)

    def _powers_w(self, result: Result) -> Array:
        return result.plan.sensing_power_w[self._session.clock.slot, self.station].ravel()

    def _beams(self, result: Result, top_w: float) -> QImage:
        shares, colours = self._powers_w(result) / top_w, self._theme.colours
        levels = 1 + np.log10(np.maximum(shares, 10.0**-sky.DECADES)) / sky.DECADES
        red, green, blue = drawing.heat_rgb(levels).astype(np.uint32).T
        lit = np.uint32(0xFF000000) | red << 16 | green << 8 | blue
        off, background = (np.uint32(QColor(c).rgb()) for c in (colours.line, colours.base))
        table = np.append(np.where(shares > 0, lit, off), background)  # beam −1 is the last
        side = _OVERSAMPLING * round(self.disc.width() * self.devicePixelRatioF())
        beams = _beam_of_pixel(result.scenario.sensing, side, self.rings_deg[-1])
        data = table.take(beams).tobytes()
        fine = QImage(data, side, side, QImage.Format.Format_RGB32)
        return fine.scaledToWidth(side // _OVERSAMPLING, Qt.TransformationMode.SmoothTransformation)

    def _graticule(self, painter: QPainter) -> None:
        disc, colours, em = self.disc, self._theme.colours, self.fontMetrics().height()
        painter.setBrush(NO_BRUSH)
        rings = self.rings_deg
        rim_deg = rings[-1]
        for zenith in rings:
            is_inner_horizon = zenith == sky.HORIZON_DEG < rim_deg
            painter.setPen(pen(colours.text if is_inner_horizon else faded(colours.muted, 0.55)))
            painter.drawEllipse(disc.center(), *[disc.width() / 2 * zenith / rim_deg] * 2)
        for azimuth in sky.COMPASS:
            painter.drawLine(disc.center(), QPointF(*self.pixels(rim_deg, azimuth)))
        painter.setPen(pen(colours.text))
        beyond_deg = rim_deg * (1 + 1.4 * em / disc.width())
        for azimuth, letter in sky.COMPASS.items():
            painter.drawText(self._box(letter, self.pixels(beyond_deg, azimuth)), CENTRE, letter)
        for zenith in rings:
            box = self._box(text := f"{zenith}°", self.pixels(zenith, sky.RING_LABELS_DEG))
            self._write(painter, box, text, colours.muted)

    def _panel(self, painter: QPainter, result: Result) -> None:
        """Hatch the sky behind a panel, and mark its axis."""
        if (facing := result.scenario.base_stations[self.station].facing_deg) is None:
            return
        colours = self._theme.colours
        painter.setPen(pen(colours.text))
        painter.setBrush(QBrush(faded(colours.text, 0.4), Qt.BrushStyle.BDiagPattern))
        rim_deg = self.rings_deg[-1]
        painter.drawPolygon(drawing.polygon(self.pixels(*sky.behind_panel_deg(facing, rim_deg))))
        axis = QPointF(*self.pixels(*sky.boresight_deg(facing, rim_deg)))
        painter.setBrush(QColor(colours.base))
        painter.drawEllipse(axis, 5, 5)
        painter.drawLines([QLineF(axis - by, axis + by) for by in (QPointF(5, 0), QPointF(0, 5))])
        corner = QRectF(self.rect()).adjusted(6, 2, -6, 0)
        painter.setPen(pen(colours.muted))
        painter.drawText(corner, Qt.AlignmentFlag.AlignLeft, "⊕ panel's axis")
        painter.drawText(corner, Qt.AlignmentFlag.AlignRight, "/// behind it")

    def _scale(self, painter: QPainter, top_w: float) -> None:
        em = self.fontMetrics().height()
        top = self.disc.bottom() + 1.4 * em
        caption = QRectF(10, top, self.width() - 20, 1.2 * em)
        painter.drawText(caption, LEFT, _SCALE_KEY)
        if caption.width() > self.fontMetrics().horizontalAdvance(_SCALE_KEY + _RING_KEY) + em:
            painter.drawText(caption, RIGHT, _RING_KEY)
        ticks = [readable(top_w / 10**decade, 3) for decade in range(sky.DECADES, -1, -1)]
        drawing.colour_bar(painter, QRectF(10, caption.bottom(), caption.width(), 9), ticks)

    def _uavs(self, painter: QPainter, result: Result) -> None:
        slot = self._session.clock.slot
        shown = sky.uavs_shown(result, slot, self.station)
        tracks = self.pixels(*sky.uav_angles_deg(result, self.station))[:, shown]
        dots = tracks[slot]
        fleet_colours = self._session.colours(result.scenario, "uavs")
        colours = [fleet_colours[uav] for uav in shown]
        for index, colour in enumerate(colours):
            painter.setPen(pen(colour))  # a wider pen is many times slower
            painter.drawPolyline(drawing.polygon(tracks[:, index]))
        taken = [QRectF(x - _DOT_PX, y - _DOT_PX, 2 * _DOT_PX, 2 * _DOT_PX) for x, y in dots]
        for uav, dot in zip(shown, dots, strict=True):
            self._name(painter, result.scenario.uavs[uav].name, dot, taken)
        painter.setPen(pen("#FFFFFF", 1.5))
        for dot, colour in zip(dots, colours, strict=True):
            painter.setBrush(QColor(colour))
            painter.drawEllipse(QPointF(*dot), _DOT_PX, _DOT_PX)

    def _name(self, painter: QPainter, name: str, dot: Array, taken: list[QRectF]) -> None:
        """Write a name on the free side of its dot that is furthest out; with none, leave it."""
        text = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _MOST_NAME_PX)
        box, centre = self._box(text, dot), self.disc.center()
        across, down = box.width() / 2 + _DOT_PX + 1, box.height() / 2 + _DOT_PX + 1
        sides = [box.translated(*by) for by in ((across, 0), (-across, 0), (0, down), (0, -down))]
        for side in sorted(sides, key=lambda side: -QLineF(side.center(), centre).length()):
            if QRectF(self.rect()).contains(side) and not any(map(side.intersects, taken)):
                taken.append(side)
                self._write(painter, side, text, self._theme.colours.text)
                return

    def _box(self, text: str, centre: Array) -> QRectF:
        metrics = self.fontMetrics()
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height())
        box.moveCenter(QPointF(*centre))
        return box

    def _write(self, painter: QPainter, box: QRectF, text: str, colour: str) -> None:
        drawing.plate(painter, box, faded(self._theme.colours.base, 0.8))
        painter.setPen(pen(colour))
        painter.drawText(box, CENTRE, text)


def _angles_deg(right: Array, down: Array, rim_deg: int) -> tuple[Array, Array]:
    """Zenith and azimuth at offsets from the centre, in radii of the disc."""
    return rim_deg * np.hypot(right, down), np.degrees(np.arctan2(-down, right))


@lru_cache(maxsize=1)
def _beam_of_pixel(sensing: Sensing, side: int, rim_deg: int) -> NDArray[np.intp]:
    """The beam [side, side] that each pixel shows, so that a frame costs one look-up."""
    offsets = (np.arange(side) + 0.5) * 2 / side - 1
    beams = sky.ScanCells.of(sensing).beam_at(*_angles_deg(offsets, offsets[:, None], rim_deg))
    if sensing.beams <= sky.MOST_OUTLINED:
        beams[(beams != np.roll(beams, 1, 0)) | (beams != np.roll(beams, 1, 1))] = -1
    return beams
