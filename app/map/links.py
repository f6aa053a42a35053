"""The links from BSs to UAVs at this moment: drawing them, and finding the one that is clicked."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QPainter, QPen

from skyslot.app.document.session import Session
from skyslot.app.document.sites import is_network
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.crowding import symbol_scale
from skyslot.app.palette import LEAST_LINK_SHARE
from skyslot.app.widgets.drawing import DASHED, pen
from skyslot.app.widgets.theme import faded
from skyslot.solver import Result
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.model.link_budget import blocked_links

LINKS = "Links"

_MAST_PX = 10  # a link begins this far from its BS
_NEAR_PX = 5
_CROSS = (QLineF(-3, -3, 3, 3), QLineF(-3, 3, 3, -3))


def draw_links(painter: QPainter, canvas: Canvas, session: Session, result: Result) -> None:
    """Wider with more power. A blocked link is dashed and crossed.

    Among a few sites a blocked link is shown with no power too, as that says why it has none.
    """
    slot, theme = session.clock.slot, canvas.theme.colours
    shares = result.plan.comm_power_w[slot] / result.scenario.radio.comm_power_w
    colours, blocked = session.colours(result.scenario, "uavs"), _blocked(result)[slot]
    crowded = symbol_scale(session, canvas.frame) < 1
    for link, line in _lines(canvas, session, result).items():
        # A pen of just 1 px is many times faster.
        width = 1.0 if crowded else round(1 + 5.5 * float(shares[link]), 1)
        if link == session.selection.link:
            painter.setPen(pen(faded(theme.accent, 0.3), width + 6))
            painter.drawLine(line)
        painter.setPen(_link_pen(colours[link[1]], width, bool(blocked[link])))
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
    power_w, lines = result.plan.comm_power_w[session.clock.slot], _lines(canvas, session, result)
    ends = np.reshape([line.translated(-at).toTuple() for line in lines.values()], (-1, 4))
    gaps = zip(lines, distance_from_origin(ends[:, :2], ends[:, 2:]), strict=True)
    near = [(gap, -power_w[link], link) for link, gap in gaps if gap <= _NEAR_PX]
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
    mast_px = _MAST_PX * symbol_scale(session, frame)
    lines = {}
    for station, uav in np.argwhere(shown).tolist():
        site = frame.pixel(scenario.base_stations[station].position_m)
        line = QLineF(site, QPointF(*spots[uav]))
        if line.length() > mast_px + 2:
            lines[station, uav] = QLineF(line.pointAt(mast_px / line.length()), line.p2())
    return lines


@lru_cache(maxsize=1)
def _blocked(result: Result) -> NDArray[np.bool_]:
    return blocked_links(result.scenario, result.plan, in_use=is_network(result.scenario))


@lru_cache(maxsize=1024)
def _link_pen(colour: str, width: float, blocked: bool) -> QPen:
    if blocked:
        return pen(faded(colour, 0.75), width, DASHED)
    return pen(faded(colour, 0.4), width)
