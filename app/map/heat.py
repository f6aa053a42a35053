"""The heat layers: a UAV's rate, or the scan's energy, over the part of the map in view."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QPainter

from skyslot.app.document.handles import point_handles
from skyslot.app.document.jobs import Latest
from skyslot.app.document.session import Session
from skyslot.app.document.units import RateUnit
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.frame import Frame
from skyslot.app.widgets import drawing
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import faded
from skyslot.solver import Result
from skyslot.solver.model.probes import rate_at, scan_energy_at
from skyslot.solver.plan import Array, flown_points

RATE, SCAN = "rate", "scan"

_CELLS = 14_000
_OPACITY = 0.6
_SCAN_SPAN_DB = 40
_BAR_PX = 210


@dataclass(frozen=True)
class HeatQuery:
    kind: str
    result: Result
    slot: int
    uav: int
    frame: Frame

    @property
    def subject(self) -> tuple[str, Result, int]:
        """Requests with one subject share a colour scale, so that slots can be compared."""
        return self.kind, self.result, self.uav

    def compute(self) -> Array:
        """Values [rows, columns] from the top left, in the unit of the colour bar."""
        frame = self.frame
        cell = math.sqrt(frame.width * frame.height / _CELLS)
        xs, ys = (
            (np.arange(count := math.ceil(size / cell)) + 0.5) * size / count / frame.scale
            for size in (frame.width, frame.height)
        )
        scenario, plan = self.result.scenario, self.result.plan
        altitude = flown_points(scenario, plan)[self.slot, self.uav, 2]
        grid = np.meshgrid(frame.west + xs, frame.north - ys, altitude)
        points = np.stack(grid, -1).reshape(-1, 3)
        if self.kind == RATE:
            values = rate_at(scenario, plan, self.slot, self.uav, points)
            values *= RateUnit.of(scenario).factor
        else:
            with np.errstate(divide="ignore"):
                values = 10 * np.log10(scan_energy_at(scenario, plan, self.slot, points))
        return values.reshape(len(ys), len(xs))


class Heat(QObject):
    """Computed in the background. The colour bar names the slot that is really shown."""

    changed = Signal()

    def __init__(self, canvas: Canvas, session: Session) -> None:
        super().__init__(canvas)
        self.kind = ""
        self.shown: HeatQuery | None = None
        self.values = np.zeros((1, 1))
        self._canvas, self._session = canvas, session
        self._asked: HeatQuery | None = None
        self._uav, self._peak = 0, -math.inf
        self._image, self._range = QImage(), (0.0, 1.0)
        self._latest: Latest[tuple[HeatQuery, Array]] = Latest(session.jobs, self._receive)
        clock, runs = session.clock, session.runs
        for signal in (clock.slot_changed, runs.changed, session.selection.changed, canvas.framed):
            signal.connect(self._refresh)

    def set_kind(self, kind: str) -> None:
        """Show RATE or SCAN, or with "" nothing."""
        self.kind = kind
        self._refresh()

    def draw(self, painter: QPainter) -> None:
        if self.shown is not None:
            then, now = self.shown.frame, self._canvas.frame
            corners = (then.rect.topLeft(), then.rect.bottomRight())
            first, last = (now.pixel(then.metres(corner)) for corner in corners)
            painter.save()
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.setOpacity(_OPACITY)
            painter.drawImage(QRectF(first, last), self._image)
            painter.restore()

    def draw_bar(self, painter: QPainter) -> None:
        if self.shown is None:
            return
        colours = self._canvas.theme.colours
        painter.setFont(drawing.scaled(self._canvas.font(), 0.88))
        metrics = painter.fontMetrics()
        line = metrics.height()
        box = self._free_corner(_BAR_PX + 16, 3 * line + 22)
        drawing.plate(painter, box, faded(colours.base, 0.92))
        for row, text in enumerate(self._caption(self.shown)):
            painter.setPen(drawing.pen(colours.muted if row else colours.text))
            text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, _BAR_PX)
            painter.drawText(box.topLeft() + QPointF(8, 4 + metrics.ascent() + row * line), text)
        bar = QRectF(box.left() + 8, box.top() + 2 * line + 8, _BAR_PX, 9)
        ticks = [readable(value, 3) for value in np.linspace(*self._range, 3)]
        drawing.colour_bar(painter, bar, ticks, _OPACITY)

    def _free_corner(self, width: float, height: float) -> QRectF:
        """The place for the colour bar that hides the fewest markers."""
        frame = self._canvas.frame
        spots = frame.pixels(list(point_handles(self._session.document.settled).values()))
        right, low = frame.width - width - 6, frame.height - height - 24
        boxes = [
            QRectF(x, y, width, height)
            for x, y in ((right, low), (right, 6), (6, 6), (6, low - 30), (right, low / 2))
        ]
        reach = width / 2 + 10, height / 2 + 10
        return min(boxes, key=lambda b: (np.abs(spots - b.center().toTuple()) < reach).all(1).sum())

    def _caption(self, shown: HeatQuery) -> tuple[str, str]:
        scenario = shown.result.scenario
        uav, slot = scenario.uavs[shown.uav], f"Slot {shown.slot + 1}"
        if shown.kind == RATE:
            title = f"Rate for {uav.name} ({RateUnit.of(scenario).name})"
            return title, slot if self.values.any() else f"{slot}: it is sent no data"
        title = f"Scan energy at {readable(uav.altitude_m)} m (dB J/m²)"
        return title, slot if np.isfinite(self.values).any() else f"{slot}: there is no scan"

    def _refresh(self) -> None:
        session, result = self._session, self._session.runs.result
        self._uav = next(iter(session.selection.rows("uavs")), self._uav)
        if not self.kind or result is None:
            if self._asked is not None:
                self._asked = self.shown = None
                self.changed.emit()
            return
        uav = self._uav if self._uav < len(result.scenario.uavs) else 0
        request = HeatQuery(self.kind, result, session.clock.slot, uav, self._canvas.frame)
        if request != self._asked:
            self._asked = request
            self._latest.request(lambda _: (request, request.compute()))

    def _receive(self, answer: tuple[HeatQuery, Array]) -> None:
        request, values = answer
        if self._asked is None or request.subject != self._asked.subject:
            return
        same = self.shown is not None and self.shown.subject == request.subject
        self._peak = max(float(values.max()), self._peak if same else -math.inf)
        if request.kind == RATE:
            low, high = 0.0, float(f"{self._peak * 1.05:.2g}") or 1.0
        else:
            high = 10.0 * math.ceil(self._peak / 10) if math.isfinite(self._peak) else 0.0
            low = high - _SCAN_SPAN_DB
        self._image = drawing.image(drawing.heat_rgb((values - low) / (high - low)))
        self.shown, self.values, self._range = request, values, (low, high)
        self.changed.emit()
