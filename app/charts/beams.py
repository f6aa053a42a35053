"""The Beams panel: the sky of one BS, with a choice of BS."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from skyslot.app.charts.sky import facing_words, strongest
from skyslot.app.charts.sky_view import SkyView
from skyslot.app.document.session import Session
from skyslot.app.document.sites import is_network
from skyslot.app.widgets.containers import column, line
from skyslot.app.widgets.inputs import Choice
from skyslot.app.widgets.numbers import readable
from skyslot.app.widgets.text import label
from skyslot.app.widgets.theme import Theme
from skyslot.solver.scenario.fields import Point


class BeamsPanel(QWidget):
    """The BS follows the selection, and can also be picked here."""

    def __init__(self, session: Session, theme: Theme) -> None:
        super().__init__()
        self._session = session
        self._listed: list[tuple[str, Point | None]] = []  # each BS's name and facing
        self.choice, self.sky, self.caption = Choice(), SkyView(session, theme), label(muted=True)
        self.choice.setAccessibleName("BS")
        self.choice.setMinimumContentsLength(10)
        self.choice.setSizeAdjustPolicy(
            Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        top = QWidget()
        line(top, self.choice, self.caption, margin=4, spacing=8).setStretch(1, 1)
        column(self, top, self.sky).setStretch(1, 1)
        self.choice.currentIndexChanged.connect(self._refresh)
        session.runs.changed.connect(self._list_stations)
        session.selection.changed.connect(self._follow_selection)
        for signal in (session.clock.slot_changed, session.runs.staled, theme.changed):
            signal.connect(self._refresh)
        self._list_stations()

    def _list_stations(self) -> None:
        result, index = self._session.runs.result, self.choice.currentIndex()
        stations = result.scenario.base_stations if result else ()
        listed = [(station.name, station.facing_deg) for station in stations]
        if listed != self._listed:
            self._listed = listed
            if not 0 <= index < len(listed):
                # Most of a network is silent, so it opens on a BS that scans.
                index = strongest(result)[1] if result and is_network(result.scenario) else 0
            self._fill_choice(index)
        self.choice.setEnabled(bool(listed))
        self._refresh()

    def _fill_choice(self, index: int) -> None:
        self.choice.blockSignals(True)
        self.choice.clear()
        self.choice.addItems([name for name, _ in self._listed])
        for row, (_, facing_deg) in enumerate(self._listed):
            if facing_deg is not None:
                words = f"A panel: {facing_words(facing_deg)}"
                self.choice.setItemData(row, words, Qt.ItemDataRole.ToolTipRole)
        self.choice.setCurrentIndex(index)
        self.choice.blockSignals(False)

    def _follow_selection(self) -> None:
        stations = self._session.document.scenario.base_stations
        for row in self._session.selection.rows("base_stations")[:1]:
            self.choice.setCurrentText(stations[row].name)

    def _refresh(self) -> None:
        runs, slot = self._session.runs, self._session.clock.slot
        self.sky.station = max(self.choice.currentIndex(), 0)
        self.sky.update()
        text = ""
        if runs.result is not None and slot < len(runs.result.plan.delta):
            text = f"Slot {slot + 1}, δ = {readable(runs.result.plan.delta[slot], 3)}"
            power_w = runs.result.plan.sensing_power_w[slot]
            if power_w.any() and not power_w[self.sky.station].any():
                text += "; this BS is silent"
        self.caption.setText(text + " (out of date)" * runs.stale)
