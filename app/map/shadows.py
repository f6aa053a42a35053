"""The shadows layer: where buildings hide a UAV at its altitude from the selected BS."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QPainter, QPainterPath

from skyslot.app.document.session import Session
from skyslot.app.document.sites import site_of
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.focus import Focus
from skyslot.app.widgets.drawing import polygon
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import faded
from skyslot.solver.model.channel.extra_loss.buildings import Skyline
from skyslot.solver.plan import Array
from skyslot.solver.sites import site_name

SHADOWS = "Shadows"

_TINT = "#6A5AE0"  # unlike the grey of buildings and the red of zones
_SPOKES = 720  # bearings tried besides those of the walls' ends, to find where two fronts cross
_STRAIGHT = 1e-6  # the sine of a turn so slight that the outline needs no corner there
_BESIDE_RAD = 1e-7


class Shadows:
    """They belong to the open scenario, not to the plan, so they follow a drag."""

    def __init__(self, canvas: Canvas, session: Session, focus: Focus) -> None:
        self._canvas, self._session, self._focus = canvas, session, focus
        self.hatched = False  # over a heat layer, whose colours a tint would falsify

    @property
    def station(self) -> int | None:
        """The BS whose shadows are shown, if any are."""
        scenario, row = self._session.document.scenario, self._focus.station
        wanted = scenario.buildings and SHADOWS not in self._canvas.hidden
        return row if wanted and row is not None and row < len(scenario.base_stations) else None

    @property
    def moving(self) -> bool:
        """Whether they may differ from slot to slot."""
        return self.station is not None and self._session.document.scenario.free_altitude

    def note(self) -> str:
        if (row := self.station) is None:
            return ""
        scenario, altitude = self._session.document.scenario, self._focus.altitude_m()
        site = site_name(scenario, site_of(scenario, row))
        look = "Hatched" if self.hatched else "Violet"
        return f"{look}: hidden from {site}, {readable(altitude, 3)} m up"

    def draw(self, painter: QPainter) -> None:
        if (row := self.station) is None:
            return
        scenario, frame = self._session.document.scenario, self._canvas.frame
        station = scenario.base_stations[row]
        rise_m = self._focus.altitude_m() - station.height_m
        skyline = Skyline.of(scenario, station, falling=rise_m < 0)
        shade = QPainterPath()
        shade.setFillRule(Qt.FillRule.WindingFill)  # what is in sight winds against the rest
        shade.addRect(frame.rect)
        if not skyline.indoors:
            from_centre = frame.pixel(station.position_m) - frame.rect.center()
            far_m = (from_centre.manhattanLength() + frame.width + frame.height) / frame.scale
            seen_m = in_sight(skyline.shadow_fronts(rise_m), far_m)
            for outline_m in (seen_m, *skyline.shadow_patches(rise_m)):
                shade.addPolygon(polygon(frame.pixels(outline_m + station.position_m)))
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        hatch = QBrush(faded(self._canvas.theme.colours.text, 0.3), Qt.BrushStyle.FDiagPattern)
        painter.fillPath(shade, hatch if self.hatched else faded(_TINT, 0.2))
        painter.restore()


def in_sight(fronts_m: Array, far_m: float) -> Array:
    """The outline [n, 2] of what lies before all the fronts [W, 2, 2], as seen from the origin.

    One outline fills many times faster than a thousand shadows that overlap.
    """
    first, along = fronts_m[:, 0], fronts_m[:, 1] - fronts_m[:, 0]
    begin, end = np.arctan2(fronts_m[..., 1], fronts_m[..., 0]).T
    edges = np.add.outer([-_BESIDE_RAD, _BESIDE_RAD], [begin, end]).ravel()
    spokes = np.linspace(-np.pi, np.pi, _SPOKES, endpoint=False)
    bearings = np.unique(np.concatenate([(edges + np.pi) % (2 * np.pi) - np.pi, spokes]))
    east, north = np.cos(bearings), np.sin(bearings)
    starts = np.searchsorted(bearings, begin)
    counts = (np.searchsorted(bearings, end) - starts) % len(bearings)
    front = np.repeat(np.arange(len(first)), counts)
    ray = (np.arange(len(front)) + (starts - counts.cumsum() + counts)[front]) % len(bearings)
    area = first[:, 0] * along[:, 1] - first[:, 1] * along[:, 0]
    across = east[ray] * along[front, 1] - north[ray] * along[front, 0]
    reach_m = np.full(len(bearings), far_m, float)
    np.minimum.at(reach_m, ray, np.abs(area[front]) / np.maximum(np.abs(across), 1e-30))
    outline = np.column_stack([east * reach_m, north * reach_m])
    before, after = outline - np.roll(outline, 1, 0), np.roll(outline, -1, 0) - outline
    turns = np.abs(before[:, 0] * after[:, 1] - before[:, 1] * after[:, 0])
    return outline[turns > _STRAIGHT * np.hypot(*before.T) * np.hypot(*after.T)]
