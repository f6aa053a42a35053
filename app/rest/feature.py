"""The Solve > Re-plan from here command, and the flown part in grey on the map."""

from PySide6.QtCore import QObject
from PySide6.QtGui import QPainter

from skyslot.app.document.document import Cut
from skyslot.app.document.readiness import made_ready
from skyslot.app.map.canvas import Canvas
from skyslot.app.map.frame import Layer
from skyslot.app.widgets.drawing import pen, polygon
from skyslot.app.window.feature import Window
from skyslot.solver import InputError
from skyslot.solver.rest import tail_of

_FLOWN_OPACITY = 0.6
_TRAIL_PX = 1.5
_MARKER_PX = 4.5


def install(window: Window) -> None:
    ReplanFromHere(window)


class ReplanFromHere(QObject):
    """Lives as long as the window. The cuts are in the undo history, which the grey follows."""

    def __init__(self, window: Window) -> None:
        super().__init__(window.widget)
        self._window = window
        self._session = window.session
        self._canvas: Canvas = window.map_plot.getViewWidget()
        self._cuts: list[Cut] = []
        self._layer = Layer(self._canvas.box, self._paint)
        self._layer.setOpacity(_FLOWN_OPACITY)
        self._layer.hide()
        self._canvas.framed.connect(self._redraw)
        window.theme.changed.connect(self._redraw)
        self._session.document.filed.connect(self._follow_cuts)
        window.add_action(
            "Solve", "Re-plan from &here", self._cut, needs_result=True, shortcut="Ctrl+Shift+R"
        )

    async def _cut(self) -> None:
        session = self._session
        session.clock.pause()
        result = session.runs.result
        slot = session.clock.slot
        if result is None or not session.runs.fits:
            raise InputError(
                "The plan is out of date. Undo the change, or solve again, and then choose "
                "Re-plan from here. Changes to the world come after that."
            )
        if not 0 < slot < session.clock.last:
            raise InputError(
                "Pause playback after the first slot and before the last, and then choose "
                "Re-plan from here."
            )
        tail = await self._window.run_job(
            "Re-planning", lambda _: made_ready(tail_of(result, slot + 1))
        )
        if session.document.scenario != result.scenario:  # it was edited meanwhile
            return
        cut = Cut(result.plan.positions_m[: slot + 1], tail)
        session.document.edit(tail.scenario, f"Re-plan from slot {slot + 1}", cut)
        entry = session.runs.add(tail, f"rest, from slot {slot + 1}", "live")
        session.clock.seek(0)
        session.replanner.improve_rest(entry)
        self._window.show_status(
            "The flown part is grey, and time now counts from here. Undo brings it back."
        )

    def _follow_cuts(self) -> None:
        """After a cut is undone or redone, show a run of that part, even with no live re-plan."""
        document = self._session.document
        runs = self._session.runs
        if document.cuts == self._cuts:
            return
        self._cuts = document.cuts
        self._layer.setVisible(bool(self._cuts))
        self._redraw()
        fitting = [entry for entry in runs.entries if entry.result.scenario == document.scenario]
        if fitting and not runs.fits:
            runs.show(fitting[-1])

    def _redraw(self) -> None:
        self._layer.cover(self._canvas.frame)

    def _paint(self, painter: QPainter) -> None:
        grey = self._window.theme.colours.muted
        for cut in self._cuts:
            for path in self._canvas.frame.pixels(cut.flown_m).swapaxes(0, 1):
                painter.setPen(pen(grey, _TRAIL_PX))
                painter.drawPolyline(polygon(path))
                painter.setPen(pen(grey, _MARKER_PX))
                painter.drawPoints(polygon(path[:-1]))
