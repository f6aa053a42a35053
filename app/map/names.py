"""The names of the objects on the map, kept clear of markers and trails."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from skyslot.app.document.handles import SHAPES, Handle, objects, point_handles
from skyslot.app.document.session import Session
from skyslot.app.document.sites import site_name, sites
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.frame import Frame
from skyslot.app.map.panels import boresights
from skyslot.app.widgets import drawing
from skyslot.app.widgets.drawing import pen
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.theme import faded
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.objects import Building, NoFlyZone, Uav
from skyslot.solver.scenario.tables import LISTS

_NAME_PX = 130
_MOST_BUILDINGS = 12  # with more in view, only selected ones are named
_GAPS_PX = (15, 44)  # from a marker to its name; the second clears a panel
_NEAR_PX = 30  # a name further off is taken for another's, so it goes there only if it must
_SIDES = ((0, -1), (0, 1), (1, 0), (-1, 0), (0.8, -0.8), (-0.8, -0.8), (0.8, 0.8), (-0.8, 0.8))


def draw_names(painter: QPainter, canvas: Canvas, session: Session) -> None:
    """Each name goes where, round its marker, it hides the least."""
    frame, colours = canvas.frame, canvas.theme.colours
    scenario, result = session.document.scenario, session.runs.result
    painter.setFont(drawing.scaled(canvas.font(), 0.92))
    metrics = painter.fontMetrics()
    spots = [frame.pixel(point) for point in point_handles(scenario).values()]
    spots += [line.pointAt(s) for line in boresights(scenario, frame).values() for s in (0.6, 1)]
    taken = [QRectF(at.x() - 8, at.y() - 8, 16, 16) for at in spots]
    taken.append(QRectF(0, frame.height - 36, 320, 36))  # the scale bar and the key
    trails = frame.pixels(result.plan.positions_m.reshape(-1, 2) if result else np.zeros((0, 2)))
    xs, ys = trails.T.copy()

    def cost(at: QPointF, place: QRectF) -> float:
        if not frame.rect.contains(place) or any(map(place.intersects, taken)):
            return 2 * (len(trails) + 1) + place.contains(at)
        near = place.adjusted(-8, -8, 8, 8)
        inside = (xs > near.left()) & (xs < near.right()) & (ys > near.top()) & (ys < near.bottom())
        far = not place.adjusted(-_NEAR_PX, -_NEAR_PX, _NEAR_PX, _NEAR_PX).contains(at)
        return float(np.count_nonzero(inside) + far * (len(trails) + 1))

    for handle, name in _named(session, frame):
        item, anchor = handle.item(scenario), handle.point(scenario)
        text = metrics.elidedText(name, Qt.TextElideMode.ElideRight, _NAME_PX)
        if handle.table in SHAPES:
            anchor = _within(item.polygon_m) if item.polygon_m else anchor
            if item.height_m is not None:
                height = f"{readable(item.height_m, 3)} m"
                bare = handle.table == "buildings" and not session.selection.covers(handle)
                text = height if bare else f"{text}, {height}"
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 6, metrics.height())
        at = frame.pixel(anchor)
        places = _places(box, at, _free_side(item))
        taken.append(_cheapest(places, partial(cost, at)))
        drawing.plate(painter, taken[-1], faded(colours.base, 0.72))
        painter.setPen(pen(colours.error if handle.table == "no_fly_zones" else colours.text))
        painter.drawText(taken[-1], drawing.CENTRE, text)


def _named(session: Session, frame: Frame) -> Iterator[tuple[Handle, str]]:
    """A site has one name, and buildings have theirs only while they are few."""
    scenario = session.document.scenario
    for rows in sites(scenario):
        yield Handle("base_stations", rows[0]), site_name(scenario, rows)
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


def _cheapest(places: Iterator[QRectF], cost: Callable[[QRectF], float]) -> QRectF:
    tried = []
    for place in places:
        if (price := cost(place)) == 0:
            return place
        tried.append((price, place))
    return min(tried, key=lambda pair: pair[0])[1]


def _free_side(item: object) -> tuple[int, int]:
    """Where a name is best put, as a direction on screen: for a UAV, behind its start."""
    if isinstance(item, Uav):
        east, north = np.subtract(item.end_m, item.start_m)
        if abs(east) > abs(north):
            return -1 if east > 0 else 1, 0
        return 0, 1 if north > 0 else -1
    return (0, 0) if isinstance(item, NoFlyZone | Building) else (0, -1)


def _places(box: QRectF, at: QPointF, first: tuple[int, int]) -> Iterator[QRectF]:
    for gap in _GAPS_PX:
        across, down = box.width() / 2 + gap + 1, box.height() / 2 + gap
        for x, y in dict.fromkeys((first, *_SIDES)):
            yield box.translated(at + QPointF(x * across, y * down) - box.center())
