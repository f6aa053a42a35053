"""The card on the map that gives the budget of the clicked link, slot by slot."""

import html
import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QWidget

from skyslot.app.charts.sky import HORIZON_DEG, uav_angles_deg
from skyslot.app.document.session import Session
from skyslot.app.document.units import RateUnit
from skyslot.app.map.canvas import Canvas
from skyslot.app.widgets.actions import Actions, tool_bar
from skyslot.app.widgets.containers import column, line
from skyslot.app.widgets.drawing import scaled
from skyslot.app.widgets.numbers import fixed, readable
from skyslot.app.widgets.text import label
from skyslot.solver.model.link_budget import LinkBudget, link_budget

_SOURCES = {"buildings": "Blockage", "loss-map": "Loss map", "statistical": "Mean obstruction"}
_TOTALS = ("Received", "SINR")
_TITLE_PX = 200
_MARGIN_PX = 6
_TOP_PX = 32  # beneath the map's notes


class BudgetCard(QFrame):
    """It opens on the side of the map that is further from its link."""

    def __init__(self, canvas: Canvas, session: Session) -> None:
        super().__init__(canvas, frameShape=QFrame.Shape.StyledPanel)
        self.setAutoFillBackground(True)
        self._canvas, self._session, self._on_left = canvas, session, False
        self.setAccessibleName("Link budget")
        self.setAttribute(Qt.WidgetAttribute.WA_NoMousePropagation)
        self.title, self.table = label(), QLabel(textFormat=Qt.TextFormat.RichText)
        self.title.setFont(scaled(self.font(), 0.92, bold=True))
        self.table.setFont(scaled(self.font(), 0.88))
        self.table.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = Actions(self, canvas.theme)("Close", session.selection.choose_link, "close")
        top = QWidget()
        line(top, self.title, tool_bar("Link budget", close, size=12)).setStretch(0, 1)
        column(self, top, self.table, margin=_MARGIN_PX)
        session.selection.link_changed.connect(self._open)
        for signal in (session.clock.slot_changed, session.runs.changed, session.runs.staled):
            signal.connect(self._refresh)
        canvas.framed.connect(self._place)
        self.hide()

    def _open(self) -> None:
        session, frame = self._session, self._canvas.frame
        if session.selection.link is not None and (result := session.runs.result) is not None:
            station, uav = session.selection.link
            site = result.scenario.base_stations[station].position_m
            ends = frame.pixels([site, result.plan.positions_m[session.clock.slot, uav]])
            self._on_left = ends[:, 0].mean() > frame.width / 2
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        link, result, slot = session.selection.link, session.runs.result, session.clock.slot
        if link is None or result is None or slot >= len(result.plan.delta):
            self.hide()
            return
        scenario, (station, uav) = result.scenario, link
        if station >= len(scenario.base_stations) or uav >= len(scenario.uavs):
            session.selection.choose_link()
            return
        title = f"{scenario.base_stations[station].name} → {scenario.uavs[uav].name}"
        metrics = self.title.fontMetrics()
        self.title.setText(metrics.elidedText(title, Qt.TextElideMode.ElideMiddle, _TITLE_PX))
        budget = link_budget(scenario, result.plan, slot, station, uav)
        rows = [("Slot" + " (out of date)" * session.runs.stale, str(slot + 1), "")]
        zenith_deg, _ = uav_angles_deg(result, station)
        rows.append(("Elevation", fixed(HORIZON_DEG - zenith_deg[slot, uav], 1), "°"))
        rows += _rows(budget, RateUnit.of(scenario))
        self.table.setText(f"<table width='100%'>{''.join(_cells(*row) for row in rows)}</table>")
        self.show()
        self._place()

    def _place(self) -> None:
        if not self.isHidden():
            self.resize(self.sizeHint().expandedTo(self.size().boundedTo(self.sizeHint() * 1.1)))
            right = self._canvas.width() - self.width() - _MARGIN_PX
            self.move(_MARGIN_PX if self._on_left else right, _TOP_PX)


def _rows(budget: LinkBudget, unit: RateUnit) -> list[tuple[str, str, str]]:
    levels = [
        ("Sent", budget.sent_dbm, "dBm"),
        ("+ Element gain", budget.element_gain_dbi, "dBi"),
        ("+ Array gain", budget.array_gain_db, "dB"),
        ("− Path loss", budget.path_loss_db, "dB"),
        *((f"− {_SOURCES.get(key, key)}", db, "dB") for key, db in budget.extra_loss_db.items()),
        *[("− Extra loss", 0.0, "dB")] * (not budget.extra_loss_db),
        ("Received", budget.received_dbm, "dBm"),
        ("Signal from all BSs", budget.signal_dbm, "dBm"),
        ("Interference", budget.interference_dbm, "dBm"),
        ("Noise", budget.noise_dbm, "dBm"),
        ("SINR", budget.sinr_db, "dB"),
    ]
    return [
        ("Distance", fixed(budget.distance_m, 1), "m"),
        *(
            (name, fixed(level, 1), symbol) if math.isfinite(level) else (name, "none", "")
            for name, level, symbol in levels
        ),
        ("Rate", readable(budget.rate * unit.factor, 3), unit.name),
    ]


def _cells(name: str, value: str, unit: str) -> str:
    weight = "bold" if name in _TOTALS else "normal"
    return (
        f"<tr style='font-weight:{weight}'><td>{html.escape(name)}</td>"
        f"<td align='right'>&nbsp; {value}</td><td>&nbsp;{unit}</td></tr>"
    )
