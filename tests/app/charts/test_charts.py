"""The charts over time."""

from dataclasses import replace

import gui
import numpy as np
import pytest
from cases import bundled, solved
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QToolTip

from skyslot.app.charts.catalogue import CHARTS
from skyslot.solver import solve


def at_time(chart, time_s):
    x = chart.box.mapViewToScene(QPointF(time_s, 0)).x()
    return QPointF(x, chart.height() / 2).toPoint()


def show_all(window):
    for button in window.views.timeline.buttons.values():
        if not button.isChecked():
            gui.click(button)
    gui.settle(window)
    return window.views.timeline.charts


def test_each_chart_is_a_click_away_and_draws_its_limit(window):
    limits = {"sensing.max_delta": 0.9, "sensing.peak_power_w": 9000}
    limits |= {"mission.max_accel_mps2": 60, "mission.min_uav_rate": 1.5}
    result = replace(solved("setting1-mi60"), scenario=bundled("setting1-mi60", limits))
    window.open_result(result)
    gui.settle(window)
    assert list(window.views.timeline.charts) == ["δ", "Rate", "MI"]
    charts = show_all(window)
    drawn = {name: chart.limits[0] for name, chart in charts.items() if chart.limits}
    assert drawn == {
        "δ": 0.9, "BS power": 10, "Sensing": 10, "Peak": 9000, "MI": 60,
        "Mean rate": 1.5, "Speed": 25, "Accel.": 60, "Distance": 20,
    }  # fmt: skip
    assert all(charts[name].box.viewRange()[1][1] > limit for name, limit in drawn.items())
    assert charts["MI"].traces[0].values[-1] == pytest.approx(result.mi_bits)
    means = [trace.values[-1] for trace in charts["Mean rate"].traces]
    assert min(means) == pytest.approx(result.audit["uav_rate"].value)
    first_leg = np.linalg.norm(np.diff(result.plan.positions_m[:2, 0], axis=0))
    x, y = charts["Speed"].curves[0].getData()
    assert (*x[:2], y[0]) == pytest.approx((0, 1, first_leg))


def test_one_uav_in_two_slots_leaves_some_charts_empty(window):
    window.open_result(solve(bundled("overhead", {"mission.slots": 2}), effort="quick"))
    charts = show_all(window)
    assert len(charts) == len(CHARTS)
    assert {name for name, chart in charts.items() if not chart.curves} == {
        "Accel.",
        "Distance",
        "Error",
    }


def test_a_click_seeks_every_chart_and_hovering_reads_values(solved_window):
    window, charts = solved_window, solved_window.views.timeline.charts
    rate, result = charts["Rate"], solved_window.session.runs.result
    gui.click(rate.viewport(), at_time(rate, 25))
    assert window.session.clock.slot == 25
    for chart in charts.values():
        assert chart.cursor_line.scenePos().x() == pytest.approx(at_time(chart, 25).x(), abs=1.5)
    assert charts["δ"].legend.values == [f"{result.plan.delta[25]:.3g}"]
    gui.hover(rate.viewport(), at_time(rate, 7))
    assert f"UAV 2: {result.metrics.rate[7, 1]:.4g}" in gui.plain(QToolTip.text())
    assert window.session.clock.slot == 25
    gui.click_map(window, (500, 200))
    assert [curve.opacity() == 1 for curve in rate.curves] == [False, True, False, True]


def test_zooming_and_panning_are_linked(solved_window):
    charts = solved_window.views.timeline.charts
    rate, other = charts["Rate"], charts["δ"]
    gui.wheel(rate.viewport(), 3, at_time(rate, 20))
    assert other.box.viewRange()[0] == [-0.5, 39.5], "without Ctrl the wheel only scrolls"
    gui.wheel(rate.viewport(), 3, at_time(rate, 20), gui.CTRL)
    first, last = other.box.viewRange()[0]
    assert last - first == pytest.approx(40 * 0.8**3)
    right = Qt.MouseButton.RightButton
    gui.drag(rate.viewport(), at_time(rate, 20), at_time(rate, 15), mouse_button=right)
    assert other.box.viewRange()[0][0] == pytest.approx(first + 5, abs=0.2)
    QTest.mouseDClick(rate.viewport(), gui.LEFT)
    assert other.box.viewRange()[0] == [-0.5, 39.5]
