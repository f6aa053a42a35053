"""The links from BSs to UAVs at this moment: drawing them, and finding the one that is clicked."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter

from skyslot.app.document.session import Session
from skyslot.app.map.canvas import Canvas
from skyslot.app.palette import LEAST_LINK_SHARE
from skyslot.app.widgets.drawing import DASHED, SOLID, pen
from skyslot.app.widgets.theme import faded
from skyslot.solver import Result
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.link_budget import blocked_links

LINKS = "Links"

_MAST_PX = 10  # a link begins this far from its BS
_NEAR_PX = 5
_CROSS = (QLineF(-3, -3, 3, 3), QLineF(-3, 3, 3, -3))


def draw_links(painter: QPainter, canvas: Canvas, session: Session, result: Result) -> None:
    """Wider with more power. A blocked link is dashed and crossed, and shown with no power too."""
    slot, theme = session.clock.slot, canvas.theme.colours
    shares = result.plan.comm_power_w[slot] / result.scenario.radio.comm_power_w
    colours, blocked = session.colours(result.scenario, "uavs"), _blocked(result)[slot]
    for link, line in _lines(canvas, session, result).items():
        width = round(1 + 5.5 * shares[link], 1)  # a pen of just 1 px is many times faster
        opacity, style = (0.75, DASHED) if blocked[link] else (0.4, SOLID)
        if link == session.selection.link:
            painter.setPen(pen(faded(theme.accent, 0.3), width + 6))
            painter.drawLine(line)
        painter.setPen(pen(faded(colours[link[1]], opacity), width, style))
        painter.drawLine(line)
        if blocked[link]:
            painter.setPen(pen(theme.error, 1.5))
            painter.drawLines([stroke.translated(line.center()) for stroke in _CROSS])


def link_marks(canvas: Canvas, session: Session) -> list[str]:
    result = session.runs.result
    shown = result is not None and LINKS not in canvas.hidden and _blocked(result).any()
    return ["× blocked link"] if shown else []


def link_at(canvas: Canvas, session: Session, at: QPointF) -> tuple[int, int] | None:
    """The BS and the UAV of the nearest link. Of a site's links to one UAV, the strongest."""
    if (result := session.runs.result) is None:
        return None
    power_w, near = result.plan.comm_power_w[session.clock.slot], []
    for link, line in _lines(canvas, session, result).items():
        first, last = (np.array((end - at).toTuple()) for end in (line.p1(), line.p2()))
        if (gap := float(distance_from_origin(first, last))) <= _NEAR_PX:
            near.append((gap, -power_w[link], link))
    return min(near)[2] if near else None


def _lines(canvas: Canvas, session: Session, result: Result) -> dict[tuple[int, int], QLineF]:
    if LINKS in canvas.hidden:
        return {}
    scenario, slot, frame = result.scenario, session.clock.slot, canvas.frame
    spots = frame.pixels(session.clock.interpolate(result.plan.positions_m)).tolist()
    shown = result.plan.comm_power_w[slot] > LEAST_LINK_SHARE * scenario.radio.comm_power_w
    shown |= _blocked(result)[slot]
    if (chosen := session.selection.link) is not None and np.less(chosen, shown.shape).all():
        shown[chosen] = True
    lines = {}
    for station, uav in np.argwhere(shown).tolist():
        site = frame.pixel(scenario.base_stations[station].position_m)
        line = QLineF(site, QPointF(*spots[uav]))
        if line.length() > _MAST_PX + 2:
            lines[station, uav] = QLineF(line.pointAt(_MAST_PX / line.length()), line.p2())
    return lines


@lru_cache(maxsize=1)
def _blocked(result: Result) -> NDArray[np.bool_]:
    return blocked_links(result.scenario, result.plan)
