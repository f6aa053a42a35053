"""What lies where on the map: under the pointer, inside a band, and at the edges."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt

from skyslot.app.document.handles import SHAPES, Handle, objects, point_handles
from skyslot.app.document.session import Session
from skyslot.app.map import panels
from skyslot.app.map.frame import Frame
from skyslot.app.map.shapes import outline
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.objects import Building, NoFlyZone

GRAB_PX = 11
_LINE_PX = 5
_WIDEST_FITTED_M = 10_000.0  # to show all of a wider zone would hide the mission
_CORNER_PX = 6  # a building is often so small that a wider grasp would leave no inside to drag
_MOST_RESHAPED = 8  # with more outlines selected, their handles would bury them


def grips(session: Session) -> dict[Handle, Point]:
    """The points that are drawn and can be dragged: markers, and those of selected outlines."""
    return point_handles(session.document.scenario, reshaped(session))


def reshaped(session: Session) -> list[Handle]:
    """The outlines whose corners have handles."""
    shapes = [handle for handle in session.selection.objects if handle.table in SHAPES]
    return shapes if len(shapes) <= _MOST_RESHAPED else []


def knob(session: Session, frame: Frame, at: QPointF) -> Handle | None:
    """The panel whose knob is under the pointer."""
    lines = panels.boresights(session, frame)
    knobs = sorted(lines.items(), key=lambda each: each[0] not in session.selection.objects)
    return nearest({handle: frame.metres(line.p2()) for handle, line in knobs}, frame, at)


def pick(session: Session, frame: Frame, at: QPointF) -> Handle | None:
    """A point if one is near, else a panel, a UAV's route, or the outline round the pointer."""
    scenario = session.document.scenario
    # Of two points in one place the selected one wins, and otherwise the one drawn on top.
    zones = point_handles(scenario, objects(scenario, ["no_fly_zones"]))
    places = list((zones | grips(session)).items())[::-1]
    places.sort(key=lambda place: place[0] not in session.selection.handles)
    if handle := nearest(dict(places), frame, at) or panels.wedge_at(session, frame, at):
        return handle
    here = np.array(at.toTuple())
    starts = frame.pixels([uav.start_m for uav in scenario.uavs]) - here
    gaps = distance_from_origin(starts, frame.pixels([uav.end_m for uav in scenario.uavs]) - here)
    if gaps.min() <= _LINE_PX:
        return Handle("uavs", int(gaps.argmin()))
    # A selected outline comes first, and a building before the zone that it stands in.
    selected = [handle for handle in session.selection.objects if handle.table in SHAPES]
    point = QPointF(*frame.metres(at))
    shapes = reversed([*objects(scenario, SHAPES), *selected[:_MOST_RESHAPED]])
    return next((handle for handle in shapes if _inside(handle.item(scenario), point)), None)


def flying_uav(session: Session, frame: Frame, at: QPointF) -> Handle | None:
    """The UAV that playback has brought under the pointer."""
    if (result := session.runs.result) is None or not session.runs.fits:
        return None
    now = session.clock.interpolate(result.plan.positions_m).tolist()
    return nearest({Handle("uavs", row): point for row, point in enumerate(now)}, frame, at)


def nearest(places: dict[Handle, Point], frame: Frame, at: QPointF) -> Handle | None:
    """The first of the nearest handles, if it is within grasp."""
    if not places:
        return None
    gaps = np.linalg.norm(frame.pixels(list(places.values())) - at.toTuple(), axis=1)
    handle = list(places)[int(gaps.argmin())]
    return (
        handle if gaps.min() <= (_CORNER_PX if handle.table == "buildings" else GRAB_PX) else None
    )


def within(session: Session, frame: Frame, band: QRectF) -> list[Handle]:
    """The points inside a rubber band. An object with all its points inside counts as a whole.

    A building counts only as a whole, so that a band across a district bends none.
    """
    scenario = session.document.scenario
    places = point_handles(scenario, objects(scenario, SHAPES))
    inside = [handle for handle, point in places.items() if band.contains(frame.pixel(point))]
    partly = {handle.whole for handle in places.keys() - inside}
    inside = [each for each in inside if each.table != "buildings" or each.whole not in partly]
    return [handle if handle.whole in partly else handle.whole for handle in inside]


def extent(session: Session) -> Array:
    """Points [n, 2] whose bounds are those of the mission, its plan and its smaller zones."""
    scenario, result = session.document.scenario, session.runs.result
    places = [np.array(list(point_handles(scenario).values()))]
    widest_m = max(_WIDEST_FITTED_M, 2 * np.ptp(places[0], axis=0).max())
    for zone in scenario.no_fly_zones:
        corners = np.array(zone.polygon_m or ())
        if zone.center_m is not None and zone.radius_m is not None:
            corners = np.add.outer([-zone.radius_m, zone.radius_m], zone.center_m)
        if np.ptp(corners, axis=0).max() <= widest_m:
            places.append(corners)
    if result is not None and session.runs.fits:
        places.append(result.plan.positions_m.reshape(-1, 2))
    return np.concatenate(places)


def edge_middles(session: Session) -> dict[Handle, Point]:
    """For the one selected polygon: where a new corner can be pulled out, by its future handle."""
    selected = session.selection.objects
    if len(selected) != 1:
        return {}
    corners = getattr(selected[0].item(session.document.scenario), "polygon_m", None) or ()
    edges = zip(corners, corners[1:] + corners[:1], strict=True)
    return {
        selected[0]._replace(part=index): ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2)
        for index, (a, b) in enumerate(edges, 1)
    }


def _inside(shape: NoFlyZone | Building, point: QPointF) -> bool:
    if shape.polygon_m is not None:
        return outline(shape.polygon_m).containsPoint(point, Qt.FillRule.OddEvenFill)
    return math.dist(point.toTuple(), shape.center_m or ()) <= (shape.radius_m or 0)
