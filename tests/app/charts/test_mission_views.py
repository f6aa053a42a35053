"""The window's charts and panels under the mission and tracking keys."""

import threading
from dataclasses import replace

import gui
import numpy as np
import pytest
from study_cases import operated_result, plain_result, small

from skyslot.app.map.ellipses import ELLIPSES
from skyslot.app.palette import uav_colour
from skyslot.solver import with_values
from skyslot.solver.model.tracking import Tracking


def show(window, result, *buttons):
    window.open_result(result)
    for name in buttons:
        gui.click(window.views.timeline.buttons[name])
    gui.settle(window)
    return window.views.timeline.charts


def test_each_new_chart_has_its_limits(window):
    result = operated_result()
    charts = show(window, result, "Altitude", "Energy", "Detection", "Error")
    assert {name: chart.limits for name, chart in charts.items() if chart.limits} == {
        "Rate": [10], "Altitude": [40, 120], "Energy": [0.7, 0.6], "Detection": [0.9], "Error": [8],
        "MI": [4],
    }  # fmt: skip
    assert charts["Energy"].legend.keys[-1][:2] == ("battery 0.6", uav_colour(1))
    assert np.array_equal(charts["Altitude"].traces[0].values, result.plan.altitudes_m[:, 0])
    assert charts["Detection"].box.viewRange()[1] == pytest.approx([0.78, 1.02])
    gate = charts["Error"].traces[-1]
    assert gate.name == "Gate" and (gate.values == result.metrics.position_error_m[:, 2]).all()


def test_tracking_is_computed_in_a_thread_and_only_when_shown(window, monkeypatch):
    window.views.map.hidden.add(ELLIPSES)
    threads, hearing = [], Tracking._hearing
    monkeypatch.setattr(
        Tracking,
        "_hearing",
        lambda self: threads.append(threading.current_thread()) or hearing(self),
    )
    result = plain_result(small({"radio.bandwidth_hz": 2e7}))
    result = replace(result, plan=replace(result.plan, delta=[0.0] + [0.5] * 7))
    show(window, result)
    assert not threads
    error = show(window, result, "Detection", "Error")["Error"]
    assert len(threads) == 2 and threading.main_thread() not in threads  # once for each chart
    heights = error.curves[0].yData
    assert error.legend.values == ["∞", "∞"] and heights[0] > heights[2:].max()
    assert error.plotItem.getAxis("left")._tickLevels[0][-1] == (heights[0], "∞")


def test_the_panels_follow_the_objective(window):
    result, views = operated_result(), window.views
    usual = with_values(result.scenario, {"mission.objective": "sum-rate", "uavs.weight": 1})
    show(window, replace(result, scenario=usual))
    window.session.runs.overlay(window.session.runs.current, True)
    show(window, result)
    summary, mission = views.summary, result.scenario.mission
    mean_mbps = result.objective / mission.slots * result.scenario.radio.bandwidth_hz / 1e6
    assert summary.objective.text() == f"{mean_mbps:.5g} Mbit/s"
    assert summary.caption.text().startswith("Weighted least UAV total")
    assert f"Sum rate: {result.sum_rate:.6g}" in summary.details.text()
    table = views.runs.table
    assert table.horizontalHeaderItem(2).text() == "Weighted least UAV total"
    assert "for the sum rate" in table.item(0, 1).text()
    assert table.item(0, 3).text() == "0.0%", "the same plan, whatever it was solved for"
    gui.open_tab(window, "Convergence")
    gui.settle(window)
    plot = views.convergence.rate
    assert plot.curves[-1].yData[-1] == pytest.approx(result.objective)
    assert not [key for key in plot.legend.keys if key.name.startswith("run")]
