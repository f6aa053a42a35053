"""The Select tool: it moves objects, turns panels, picks links, and pans."""

import math
from contextlib import suppress

from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from skyslot.app.document import edits
from skyslot.app.document.handles import Handle
from skyslot.app.map import picking
from skyslot.app.map.links import link_at
from skyslot.app.map.tools import Tool
from skyslot.solver import InputError, Scenario
from skyslot.solver.scenario.fields import Point

_DRAG_PX = 4  # a shorter move is a click
_SNAP_DEG = 15
_OTHER_END = {"start_m": "end_m", "end_m": "start_m"}


class Select(Tool):
    """Drags the selection, a rubber band or the map. `done` follows a click on an object."""

    _pressed: QPointF | None = None
    _grabbed: Handle | None = None
    _band: QRectF | None = None
    _link: tuple[int, int] | None = None  # a click picks it; a drag takes what lies beneath
    _new_stop: Handle | None = None  # a drag pulls it out of a planned path
    _dragged = False
    _verb = "Move"  # of the undo step
    _base: Scenario  # what the drag is applied to

    def press(self, at: QPointF, extend: bool) -> None:
        session, frame = self._session, self._canvas.frame
        self._pressed, self._dragged, self._base = at, False, session.document.scenario
        self._grabbed = handle = picking.pick(session, frame, at)
        middles = picking.edge_middles(session)
        self._link = self._new_stop = None
        self._verb = "Move"
        if extend:
            self._band = QRectF(at, at)
        elif handle is not None and handle.part is not None:
            self._grab(handle)
        elif panel := picking.knob(session, frame, at):
            self._grabbed, self._verb = panel, "Turn"
            if panel.row not in session.selection.site:
                session.selection.select([panel])
        elif middle := picking.nearest(middles, frame, at):
            self._pull_out(middle, middles[middle])
        elif flying := picking.flying_uav(session, frame, at):
            self._pressed = None
            session.selection.select([flying])
        else:
            if handle is None or handle.table != "base_stations":
                self._link = link_at(self._canvas, session, at)
                self._new_stop = picking.stop_from_trail(self._canvas, session, at)
            if self._new_stop is not None:
                self._grabbed = handle = self._new_stop.whole
            if handle is not None and self._link is None:
                self._grab(handle)

    def move(self, at: QPointF) -> None:
        if self._pressed is None:
            return
        self._dragged |= (at - self._pressed).manhattanLength() >= _DRAG_PX
        if not self._dragged:
            return
        if self._new_stop is not None:
            self._pull_out(self._new_stop, self._place(self._pressed))
        elif self._link is not None and self._grabbed is not None:
            self._grab(self._grabbed)
        self._link = self._new_stop = None
        if self._band is not None:
            self._band = QRectF(self._pressed, at).normalized()
        elif self._grabbed is not None and self._verb == "Turn":
            self._turn(self._grabbed, at)
        elif self._grabbed is not None:
            self._drag(self._grabbed, at - self._pressed)
        else:
            self._canvas.pan(at - self._pressed)
            self._pressed = at

    def release(self, at: QPointF) -> None:
        if self._pressed is None:
            return
        self.move(at)
        document, selection = self._session.document, self._session.selection
        band, self._band, self._pressed = self._band, None, None
        if band is not None and self._dragged:
            caught = picking.within(self._session, self._canvas.frame, band)
            selection.select([*selection.handles, *caught])
        elif band is not None:
            if self._grabbed is not None:
                selection.toggle(self._with_site(self._grabbed))
        elif self._link is not None:
            selection.choose_link(self._link)
        elif self._grabbed is not None:
            document.edit(document.scenario, f"{self._verb} {selection.name}")
            if not self._dragged:
                selection.select(self._with_site(self._grabbed))
            if not self._dragged or self._verb == "Add":
                self._done()
        elif not self._dragged:
            selection.clear()

    def cancel(self) -> None:
        if self._pressed is None:
            self._session.selection.clear()
        self._pressed = self._band = None
        self._session.document.preview(self._session.document.settled)

    def draw(self, painter: QPainter) -> None:
        if self._band is not None:
            self._sketch(painter)
            painter.drawRect(self._band)

    def _grab(self, handle: Handle) -> None:
        selection = self._session.selection
        self._grabbed = handle
        # With one object selected, grabbing one of its points moves that point alone.
        together = len(selection.objects) > 1 or handle in selection.handles
        if not (together and selection.covers(handle)):
            selection.select(self._with_site(handle))

    def _pull_out(self, handle: Handle, point: Point) -> None:
        """Make a new corner or stop, and take hold of it. If it is refused, the drag pans."""
        self._grabbed = None
        with self._session.editing():
            self._base = edits.with_point(self._base, handle, point)
            self._session.document.preview(self._base)
            self._session.selection.select([handle])
            self._grabbed = handle
            self._verb = "Move" if handle.stop is None else "Add"

    def _drag(self, handle: Handle, pixels: QPointF) -> None:
        x, y = handle.point(self._base)
        to_x, to_y = self._place(self._canvas.frame.pixel((x, y)) + pixels)
        if handle.table == "uavs" and handle.part in _OTHER_END:  # it closes a round trip
            other = handle._replace(part=_OTHER_END[handle.part])
            place = other.point(self._base)
            is_near = math.dist(place, (to_x, to_y)) * self._canvas.frame.scale < picking.GRAB_PX
            if is_near and not self._session.selection.covers(other):
                to_x, to_y = place
        # A shape that is not allowed, such as a polygon that crosses itself, is passed over.
        with suppress(InputError):
            handles = self._session.selection.handles
            self._session.document.preview(edits.moved(self._base, handles, (to_x - x, to_y - y)))

    def _turn(self, panel: Handle, at: QPointF) -> None:
        station = panel.item(self._base)
        bearing = 90 - QLineF(self._canvas.frame.pixel(station.position_m), at).angle()
        step = _SNAP_DEG if self._canvas.snap else 1
        by_deg = round(bearing / step) * step - station.facing_deg[0]
        self._session.document.preview(
            edits.turned(self._base, self._session.selection.objects, by_deg)
        )

    def _with_site(self, handle: Handle) -> list[Handle]:
        """A mast stands for its whole site, and a wedge for one sector."""
        return edits.with_sectors(self._base, handle) if handle.part else [handle]
