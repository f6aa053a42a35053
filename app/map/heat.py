"""The heat layers: one quantity at a time, in colour, over the part of the map in view."""

import math
from functools import lru_cache, partial

import numpy as np
from PySide6.QtCore import QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QImage, QPainter

from skyslot.app.document.handles import point_handles
from skyslot.app.document.jobs import Job, Latest
from skyslot.app.document.session import Session
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.focus import Focus
from skyslot.app.map.frame import Frame
from skyslot.app.map.heat_kinds import ERROR, KINDS, LOSS, RATE, HeatQuery
from skyslot.app.widgets import drawing
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import faded
from skyslot.solver import InputError, Result, Scenario
from skyslot.solver.plan import Array, flown_points

_OPACITY = 0.6
_BAR_PX = 210
_LOWEST_M = 1.0
_HIGHEST_M = 1e5


class Heat(QObject):
    """Computed in the background. The colour bar names the slot that is really shown."""

    changed = Signal()
    _computed = Signal(object)  # a request and its values, from a thread

    def __init__(self, canvas: Canvas, session: Session, focus: Focus) -> None:
        super().__init__(canvas)
        self.kind = ""
        self.lack = ""  # why the chosen kind cannot be shown
        self.altitude_m: float | None = None  # None follows the selected UAV, as the rate must
        self.shown: HeatQuery | None = None
        self.values = np.zeros((1, 1))
        self._canvas, self._session, self._focus = canvas, session, focus
        self._asked: HeatQuery | None = None
        self._peak = -math.inf
        self._image, self._range = QImage(), (0.0, 1.0)
        self._latest: Latest[None] = Latest(session.jobs, lambda _: None)
        self._computed.connect(self._receive)
        clock, runs = session.clock, session.runs
        for signal in (clock.slot_changed, runs.changed, session.selection.changed, canvas.framed):
            signal.connect(self._refresh)
        session.document.changed.connect(self._refresh)

    def set_kind(self, kind: str) -> None:
        """Show one of `KINDS`, or with "" nothing."""
        self.kind = kind
        self._refresh()

    def set_altitude(self, altitude_m: float | None) -> None:
        """Raises InputError for an altitude at which the model does not hold."""
        if altitude_m is not None and not _LOWEST_M <= altitude_m <= _HIGHEST_M:
            raise InputError(f"A layer's altitude must be from {_LOWEST_M:g} to {_HIGHEST_M:g} m.")
        self.altitude_m = altitude_m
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
        settled, result = self._session.document.settled, self._session.runs.result
        box = _free_corner(self._canvas.frame, settled, result, _BAR_PX + 16, 3 * line + 22)
        drawing.plate(painter, box, faded(colours.base, 0.92))
        for row, text in enumerate(self._caption(self.shown)):
            painter.setPen(drawing.pen(colours.muted if row else colours.text))
            text = metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, _BAR_PX)
            painter.drawText(box.topLeft() + QPointF(8, 4 + metrics.ascent() + row * line), text)
        bar = QRectF(box.left() + 8, box.top() + 2 * line + 8, _BAR_PX, 9)
        tick = KINDS[self.shown.kind].tick
        ticks = [readable(tick(value), 3) for value in np.linspace(*self._range, 3)]
        drawing.colour_bar(painter, bar, ticks, _OPACITY)

    def _caption(self, shown: HeatQuery) -> tuple[str, str]:
        where = f"{readable(shown.altitude_m, 3)} m up"
        if shown.plan is not None:
            where = f"Slot {shown.slot + 1}, {where}"
            if shown.kind == RATE and not self.values.any():
                where += ": it is sent no data"
            elif shown.kind != RATE and not shown.plan.delta[shown.slot]:
                where += ": there is no scan"
        return KINDS[shown.kind].title(shown), where

    def _query(self) -> HeatQuery | str:
        """What to compute, or else what is lacking."""
        session, focus, frame = self._session, self._focus, self._canvas.frame
        if self.kind == LOSS:
            scenario = session.document.scenario
            rows = [row for row, station in enumerate(scenario.base_stations) if station.loss_map]
            if not rows:
                return "No BS has a loss map. Select one, and attach a file under Objects"
            station = next((row for row in rows if row == focus.station), rows[0])
            altitude_m = self.altitude_m or focus.altitude_m()
            return HeatQuery(LOSS, scenario, None, 0, 0, station, altitude_m, frame)
        if (result := session.runs.result) is None:
            return "This layer appears with a plan"
        scenario, slot, uav = result.scenario, session.clock.slot, focus.uav(result.scenario)
        altitude_m = float(flown_points(scenario, result.plan)[slot, uav, 2])
        if self.kind == ERROR and scenario.radio.bandwidth_hz is None:
            return "Position error needs a plan with a Bandwidth, which is under Scenario"
        if self.altitude_m is not None and self.kind != RATE:
            altitude_m = self.altitude_m
        return HeatQuery(self.kind, scenario, result.plan, slot, uav, 0, altitude_m, frame)

    def _refresh(self) -> None:
        request = self._query() if self.kind else ""
        if isinstance(request, str):
            if self._asked is not None or request != self.lack:
                self._asked, self.shown, self.lack = None, None, request
                self.changed.emit()
        elif request != self._asked:
            self._asked, self.lack = request, ""
            self._latest.request(partial(self._compute, request))

    def _compute(self, request: HeatQuery, job: Job) -> None:
        """In a thread. It stops refining once another picture is asked for."""
        for values in request.pictures(lambda: job.cancel.is_set() or self._asked is not request):
            self._computed.emit((request, values))

    def _receive(self, answer: tuple[HeatQuery, Array]) -> None:
        request, values = answer
        if self._asked is None or request.subject != self._asked.subject:
            return
        same = self.shown is not None and self.shown.subject == request.subject
        self._peak = max(float(values.max()), self._peak if same else -math.inf)
        low, high = KINDS[request.kind].scale(request, self._peak)
        self._image = drawing.image(drawing.heat_rgb((values - low) / (high - low)))
        self.shown, self.values, self._range = request, values, (low, high)
        self.changed.emit()


@lru_cache(maxsize=1)
def _free_corner(
    frame: Frame, scenario: Scenario, result: Result | None, width: float, height: float
) -> QRectF:
    """The place for the colour bar that hides the fewest markers, and then the least trail."""
    spots = frame.pixels(list(point_handles(scenario).values()))
    trails = frame.pixels(result.plan.positions_m.reshape(-1, 2)) if result else spots
    right, low = frame.width - width - 6, frame.height - height - 16
    boxes = [
        QRectF(x, y, width, height)
        for x, y in ((right, low), (right, 32), (6, 32), (6, low - 30), (right, low / 2))
    ]
    reach = width / 2 + 10, height / 2 + 4

    def hidden(box: QRectF) -> list[int]:
        centre = box.center().toTuple()
        return [(np.abs(some - centre) < reach).all(1).sum() for some in (spots, trails)]

    return min(boxes, key=hidden)
