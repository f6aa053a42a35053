"""The names of the objects on the map, kept clear of markers and trails."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from skyslot.app.document.handles import SHAPES, Handle, objects, route
from skyslot.app.document.session import Session
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.crowding import symbol_scale
from skyslot.app.map.frame import Frame
from skyslot.app.map.panels import boresights
from skyslot.app.widgets import drawing
from skyslot.app.widgets.drawing import pen
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import faded
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.objects import Building, NoFlyZone, Uav
from skyslot.solver.scenario.tables import LISTS
from skyslot.solver.sites import site_name, sites

_NAME_PX = 130
_MOST_BUILDINGS = 12  # with more in view, only selected ones are named
_NAMED_SITES_SCALE = 0.6  # with smaller symbols than this, only selected sites are named
_MARKER_PX = 8  # half the size of a marker; a name keeps as far from a trail
_KEY_PX = (320, 36)  # the size of the scale bar and the key
_GAPS_PX = (15, 44)  # from a marker to its name; the second clears a panel
_NEAR_PX = 30  # a name further off is taken for another's, so it goes there only if it must
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (0.8, -0.8), (-0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))


@dataclass
class NamePlaces:
    """What is on the map already, in pixels."""

    frame: Frame
    scale: float  # of the symbols
    taken: Array  # [n, 4] boxes: the centre, half the width and half the height
    trails: Array  # [2, n] the x and the y of every slot

    @classmethod
    def around(cls, canvas: Canvas, session: Session, markers_m: Iterable[Point]) -> "NamePlaces":
        frame, result = canvas.frame, session.runs.result
        scale = symbol_scale(session, frame)
        spots = frame.pixels(list(set(markers_m))).tolist()
        for line in boresights(session, frame).values():
            spots += [line.pointAt(0.6).toTuple(), line.p2().toTuple()]
        boxes = [(x, y, _MARKER_PX, _MARKER_PX) for x, y in spots]
        boxes.append((0, frame.height, *_KEY_PX))
        trails_m = result.plan.positions_m.reshape(-1, 2) if result else np.zeros((0, 2))
        return cls(frame, scale, np.array(boxes), frame.pixels(trails_m).T.copy())

    def take(self, at: Array, half: Array, first: tuple[int, int], needed: bool) -> QRectF | None:
        """The box round `at` that hides the least. One that is not `needed` must be near and free.

        `half` is half its size, and `first` the side that is tried first.
        """
        sides = np.array(list(dict.fromkeys((first, *_SIDES))))
        gaps_px = _GAPS_PX if needed else [_GAPS_PX[0] * max(self.scale, _NAMED_SITES_SCALE)]
        centres = np.concatenate([at + sides * np.add(half, (gap + 1, gap)) for gap in gaps_px])
        size = self.frame.width, self.frame.height
        outside = ((centres < half) | (centres + half > size)).any(1)
        apart = np.abs(centres[:, None] - self.taken[:, :2]) >= half + self.taken[:, 2:]
        blocked = outside | ~(apart[..., 0] | apart[..., 1]).all(1)
        if blocked.all() and not needed:
            return None
        from_marker = (np.abs(centres - at) - half).max(1)
        far, on_marker = from_marker > _NEAR_PX, from_marker <= 0
        hidden = np.where(blocked, on_marker, self._slots_hidden(centres, half + _MARKER_PX))
        centre = centres[np.lexsort((hidden, far & ~blocked, blocked))[0]]
        self.taken = np.vstack([self.taken, (*centre, *half)])
        return QRectF(*(centre - half), *(2 * half))

    def _slots_hidden(self, centres: Array, half: Array) -> Array:
        (left, top), (right, bottom) = centres.min(0) - half, centres.max(0) + half
        xs, ys = self.trails
        near = (xs > left) & (xs < right) & (ys > top) & (ys < bottom)
        across = np.abs(xs[near] - centres[:, :1]) < half[0]
        return (across & (np.abs(ys[near] - centres[:, 1:]) < half[1])).sum(1)


def draw_names(
    painter: QPainter,
    canvas: Canvas,
    session: Session,
    places: NamePlaces,
    movable: set[Handle],
    selected: bool,
) -> None:
    """The names of the `movable` objects if `selected`, and otherwise those of the rest.

    Each goes where it hides the least. In a crowded view, one that finds no room is left out.
    """
    frame, colours, scenario = canvas.frame, canvas.theme.colours, session.document.scenario
    painter.setFont(drawing.scaled(canvas.font(), 0.92))
    metrics = painter.fontMetrics()
    named = [*_named(session, frame)]
    if selected or places.scale >= _NAMED_SITES_SCALE:
        site_names = [
            (handle, site_name(scenario, rows))
            for rows in sites(scenario)
            if ((handle := Handle("base_stations", rows[0])) in movable) == selected
        ]
        # Where room is short, the UAVs have the first choice.
        named = site_names + named if places.scale == 1 else named + site_names
    for handle, name in named:
        if (handle in movable) != selected:
            continue
        item, anchor = handle.item(scenario), handle.point(scenario)
        if handle.table not in SHAPES and not frame.rect.contains(frame.pixel(anchor)):
            continue
        text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, _NAME_PX)
        if handle.table in SHAPES:
            anchor = _within(item.polygon_m) if item.polygon_m else anchor
            if item.height_m is not None:
                height = f"{readable(item.height_m, 3)} m"
                bare = handle.table == "buildings" and not session.selection.covers(handle)
                text = height if bare else f"{text}, {height}"
        elif isinstance(item, Uav) and item.start_m == item.end_m:
            text += ", round trip"
        half = np.array([metrics.horizontalAdvance(text) + 6, metrics.height()]) / 2
        needed = selected or places.scale == 1
        if box := places.take(frame.pixels(anchor), half, _free_side(item), needed):
            drawing.plate(painter, box, faded(colours.base, 0.72))
            painter.setPen(pen(colours.error if handle.table == "no_fly_zones" else colours.text))
            painter.drawText(box, drawing.CENTRE, text)


def _named(session: Session, frame: Frame) -> Iterator[tuple[Handle, str]]:
    """All but the sites. Buildings have their names only while they are few."""
    scenario = session.document.scenario
    for handle in objects(scenario, [t for t in LISTS if t not in ("base_stations", "buildings")]):
        yield handle, handle.item(scenario).name
    (west, north), (east, south) = map(frame.metres, (QPointF(), frame.rect.bottomRight()))
    corners = enumerate(building.polygon_m[0] for building in scenario.buildings)
    rows = [row for row, (x, y) in corners if west < x < east and south < y < north]
    if len(rows) > _MOST_BUILDINGS:
        rows = session.selection.rows("buildings")
    for row in rows if len(rows) <= _MOST_BUILDINGS else ():
        yield Handle("buildings", row), scenario.buildings[row].name


@lru_cache(maxsize=256)
def _within(corners: tuple[Point, ...]) -> Point:
    """A point well inside a polygon, concave or not."""
    import shapely

    point = shapely.Polygon(corners).representative_point()
    return point.x, point.y


def _free_side(item: object) -> tuple[int, int]:
    """Where a name is best put, as a direction on screen: for a UAV, behind its start."""
    if isinstance(item, Uav):
        east, north = np.subtract(route(item)[1], item.start_m)
        if abs(east) > abs(north):
            return -1 if east > 0 else 1, 0
        return 0, 1 if north > 0 else -1
    return (0, 0) if isinstance(item, NoFlyZone | Building) else (0, -1)
