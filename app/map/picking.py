"""What lies where on the map: under the pointer, inside a band, and at the edges."""

import math
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt

from skyslot.app.document import edits
from skyslot.app.document.arrivals import arrivals
from skyslot.app.document.handles import MOVERS, SHAPES, Handle, objects, point_handles, route
from skyslot.app.document.session import Session
from skyslot.app.map import panels
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.frame import Frame
from skyslot.app.map.plan_layers import TRAILS
from skyslot.app.map.shapes import outline
from skyslot.solver import Scenario
from skyslot.solver.model.geometry import distance_from_origin
from skyslot.solver.plan import Array
from skyslot.solver.scenario.fields import Point
from skyslot.solver.scenario.objects import Building, NoFlyZone

GRAB_PX = 11
RING_PX = 13  # the radius of a start that has its own end inside it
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


def is_ring(scenario: Scenario, frame: Frame, handle: Handle) -> bool:
    """Whether it is a start that its UAV's end would hide, as in a round trip."""
    if handle.part != "start_m":
        return False
    uav = handle.item(scenario)
    return bool(math.dist(uav.start_m, uav.end_m) * frame.scale < _LINE_PX)


def knob(session: Session, frame: Frame, at: QPointF) -> Handle | None:
    """The panel whose knob is under the pointer."""
    lines = panels.boresights(session, frame)
    knobs = sorted(lines.items(), key=lambda each: each[0] not in session.selection.objects)
    return nearest({handle: frame.metres(line.p2()) for handle, line in knobs}, frame, at)


def pick(session: Session, frame: Frame, at: QPointF) -> Handle | None:
    """A point if one is near, else a panel, a route, or the outline round the pointer."""
    scenario = session.document.scenario
    # Of two points in one place the selected one wins, and otherwise the one drawn on top.
    zones = point_handles(scenario, objects(scenario, ["no_fly_zones"]))
    places = list((zones | grips(session)).items())[::-1]
    places.sort(key=lambda place: place[0] not in session.selection.handles)
    rings = {handle: point for handle, point in places if is_ring(scenario, frame, handle)}
    for start, centre in rings.items():
        if abs(QLineF(frame.pixel(centre), at).length() - RING_PX) <= _LINE_PX:
            return start
    others = {handle: point for handle, point in places if handle not in rings}
    if handle := nearest(others, frame, at) or panels.wedge_at(session, frame, at):
        return handle
    gap_px, mover = _nearest_route(scenario, frame, at)
    if gap_px <= _LINE_PX:
        return mover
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


def stop_from_trail(canvas: Canvas, session: Session, at: QPointF) -> Handle | None:
    """The handle of the stop that a drag would pull out of the planned path under the pointer."""
    scenario, result, frame = session.document.scenario, session.runs.result, canvas.frame
    if result is None or TRAILS in canvas.hidden:
        return None
    if [uav.name for uav in result.scenario.uavs] != [uav.name for uav in scenario.uavs]:
        return None
    gaps_px = _gaps_px(result.plan.positions_m, frame, at)
    leg, row = divmod(int(gaps_px.argmin()), len(scenario.uavs))
    # Where the path runs along a straight route, a drag moves the whole route.
    if gaps_px[leg, row] > min(_LINE_PX, _nearest_route(scenario, frame, at)[0] - 1):
        return None
    if not session.runs.fits:
        return edits.least_detour(scenario, [row], frame.metres(at))
    made = [each for each in arrivals(result) if each.uav == row and each.first_slot <= leg]
    return Handle("uavs", row, len(made))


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
    """Where a corner or a stop can be pulled out of the one selected object, by future handle."""
    selected = session.selection.objects
    if len(selected) != 1:
        return {}
    item = selected[0].item(session.document.scenario)
    corners = getattr(item, "polygon_m", None) or ()
    edges = enumerate(pairwise(corners + corners[:1]), 1)
    if selected[0].table == "uavs":
        edges = enumerate(pairwise(route(item)))
    return {
        selected[0]._replace(part=index): ((a[0] + b[0]) / 2, (a[1] + b[1]) / 2)
        for index, (a, b) in edges
        if a != b
    }


def _nearest_route(scenario: Scenario, frame: Frame, at: QPointF) -> tuple[float, Handle]:
    """How many pixels away the nearest straight route or track is, and whose it is."""
    routes = {handle: route(handle.item(scenario)) for handle in objects(scenario, MOVERS)}
    owners = [handle for handle, places in routes.items() for _ in places[1:]]
    hops = [hop for places in routes.values() for hop in pairwise(places)]
    (gaps_px,) = _gaps_px(np.swapaxes(hops, 0, 1), frame, at)
    return float(gaps_px.min()), owners[int(gaps_px.argmin())]


def _gaps_px(paths_m: Array, frame: Frame, at: QPointF) -> Array:
    """From the pointer to each leg [n − 1, k] of some paths [n, k, 2]."""
    offsets = frame.pixels(paths_m) - at.toTuple()
    return distance_from_origin(offsets[:-1], offsets[1:])


def _inside(shape: NoFlyZone | Building, point: QPointF) -> bool:
    if shape.polygon_m is not None:
        return outline(shape.polygon_m).containsPoint(point, Qt.FillRule.OddEvenFill)
    return math.dist(point.toTuple(), shape.center_m or ()) <= (shape.radius_m or 0)
