"""The area that a UAV can visit and still keep its timetable, leaving obstacles aside."""

import math
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QTransform

from skyslot.app.document.handles import route
from skyslot.app.map.canvas import Canvas
from skyslot.app.widgets.drawing import DASHED, pen
from skyslot.app.widgets.theme import faded
from skyslot.solver.model.checks import ROUNDING
from skyslot.solver.model.stops import Itinerary
from skyslot.solver.model.timetable import hop_legs
from skyslot.solver.plan import Array
from skyslot.solver.scenario.objects import Uav
from skyslot.solver.scenario.sections import Mission


def longest_hops_m(mission: Mission, uav: Uav) -> Array:
    """[S + 1]: the longest way from each place to the next, if all the spare time goes to it."""
    stops = Itinerary.of(mission, uav)
    radii_m = np.pad(stops.radii_m, 1)
    saved_m = radii_m[:-1] + radii_m[1:]
    gaps_m = np.linalg.norm(np.diff(route(uav), axis=0), axis=1) - saved_m
    legs = hop_legs(mission, gaps_m, [math.inf] * (len(gaps_m) + 1)).clip(max=mission.slots)
    departures = [0]  # the earliest, from the start on
    arrivals = [mission.slots - 1]  # the latest, from the end back
    for stop in range(len(stops)):
        departures.append(
            max(departures[-1] + legs[stop], stops.earliest[stop]) + stops.holds[stop]
        )
    for stop in reversed(range(len(stops))):
        arrivals.append(min(arrivals[-1] - legs[stop + 1] - stops.holds[stop], stops.latest[stop]))
    return np.maximum(np.subtract(arrivals[::-1], departures) * mission.step_m + saved_m, 0)


def draw_reach(painter: QPainter, canvas: Canvas, mission: Mission, uav: Uav, colour: str) -> None:
    """An ellipse for each hop, with its ends as foci.

    If the timetable cannot be kept, only how far the first hop that lacks time could go.
    """
    frame = canvas.frame
    hops = [QLineF(*ends) for ends in pairwise(map(frame.pixel, route(uav)))]
    area = QPainterPath()
    for hop, reach in zip(hops, longest_hops_m(mission, uav) * frame.scale, strict=True):
        oval = QPainterPath()
        if hop.length() > reach * (1 + ROUNDING):
            oval.addEllipse(hop.p1(), reach, reach)
            area = oval
            colour = canvas.theme.colours.error
            break
        oval.addEllipse(QPointF(), reach / 2, math.sqrt(max(reach**2 - hop.length() ** 2, 0)) / 2)
        area.addPath(QTransform().translate(*hop.center().toTuple()).rotate(-hop.angle()).map(oval))
    area.setFillRule(Qt.FillRule.WindingFill)
    painter.setPen(pen(faded(colour, 0.7), 1, DASHED))
    painter.setBrush(faded(colour, 0.07))
    painter.drawPath(area.simplified() if uav.stops else area)
