"""Stops, round trips and moving watch points, on the map and in the views of a plan."""

from dataclasses import replace

import gui
import numpy as np
import pytest
from cases import bundled, solved, uniform_plan
from PySide6.QtCore import QPoint

from skyslot.app.charts.catalogue import CHARTS
from skyslot.app.cli.summary import describe_result
from skyslot.app.document import edits
from skyslot.app.document.handles import Handle
from skyslot.app.figures.map import Map
from skyslot.app.figures.result_sheets import CHARTS_BY_NAME, chart_panel
from skyslot.app.map.reach import longest_hops_m
from skyslot.app.palette import uav_colour
from skyslot.app.studies.sweep_form import SweepForm
from skyslot.solver import with_values
from skyslot.solver.model.timetable import direct_paths
from skyslot.solver.scenario.objects import WatchPoint

STOPS = [
    {"position_m": (100, 60), "hold_s": 4, "window_s": (10, 14)},
    {"position_m": (400, 60)},
]


def delivery(changes=None):
    """In slots of 1 s, UAV 1 flies by way of two stops, and a watch point moves."""
    timing = {"mission.duration_s": 40, "mission.max_speed_mps": 25, "uavs.1.stops": STOPS}
    scenario = bundled("setting1-mi60", timing | (changes or {}))
    intruder = WatchPoint(position_m=(40, -60), end_m=(430, -60))
    scenario = replace(scenario, watch_points=[intruder])
    plan = replace(uniform_plan(scenario), positions_m=direct_paths(scenario)[..., :2])
    return replace(solved("setting1-mi60"), scenario=scenario, plan=plan)


def stops_m(window):
    return np.array([stop.position_m for stop in window.session.document.scenario.uavs[0].stops])


def near(*points_m):
    return pytest.approx(np.array(points_m), abs=3)


def test_stops_are_pulled_out_edited_reordered_and_deleted(window):
    document, panel = window.session.document, window.views.objects
    gui.click_map(window, (0, 0))
    gui.drag_map(window, (250, 0), (300, 60))
    assert [edit.text for edit in document.done] == ["Add stop 1 of UAV 1"]
    gui.set_field(window, "uavs.1.stops.1.hold_s", "3")
    gui.drag_map(window, (150, 30), (100, -60), release=False)
    gui.press(window, "Esc")
    assert stops_m(window) == near((300, 60))
    gui.press(window, "T")
    gui.click_map(window, (100, -60))
    assert stops_m(window) == near((100, -60), (300, 60))
    gui.click(panel.inspector.later)
    assert [stop.hold_s for stop in document.scenario.uavs[0].stops] == [3, 0]
    assert not panel.inspector.later.isEnabled()
    assert panel.table.item(panel.table.currentRow(), 0).text().strip() == "stop 2"
    gui.click_cell(panel.table, 4)
    gui.press(window, "Del")
    assert stops_m(window) == near((100, -60))
    gui.press(window, "Ctrl+Z")
    gui.click_map(window, (0, 0))
    gui.click(panel.inspector.reverse)
    assert stops_m(window) == near((100, -60), (300, 60))
    assert document.scenario.uavs[0].start_m == (500, 0)


def test_a_stop_pulled_out_of_a_planned_path_is_in_order_and_planned_for(window):
    session = window.session
    result = delivery()
    bent_m = result.plan.positions_m.copy()
    bent_m[16:24, 0, 1] -= 30
    result = replace(result, plan=replace(result.plan, positions_m=bent_m))
    window.open_result(result)
    gui.settle(window)
    session.clock.pause()
    session.replanner.on = True
    gui.drag_map(window, result.plan.positions_m[20, 0], (250, 20))
    assert stops_m(window) == near((100, 60), (250, 20), (400, 60))
    gui.wait(lambda: session.runs.fits)
    assert session.runs.result.audit["stops"].holds
    session.replanner.switch(False)


def test_both_ends_of_a_round_trip_can_be_picked(window):
    document, view = window.session.document, window.views.map
    gui.drag_map(window, (500, 0), (4, 3))
    assert document.scenario.uavs[0].end_m == (0, 0)
    for offset_px, part in ((13, "start_m"), (0, "end_m"), (-13, "start_m")):
        gui.click(view.viewport(), gui.on_map(window, (0, 0)) + QPoint(offset_px, 0))
        assert window.session.selection.handles == (Handle("uavs", 0, part),)


def test_a_problem_with_a_stop_leads_to_its_field(window):
    late = [{"position_m": (400, 60), "window_s": (0, 2)}]
    window.session.document.set_values({"uavs.1.stops": late}, "")
    gui.settle(window)
    problems = window.views.problems
    gui.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    assert gui.field(window, "uavs.1.stops.1.window_s").editors[0].hasFocus()


def test_a_watch_point_is_set_moving_and_its_end_dragged(window):
    gui.press(window, "W")
    gui.click_map(window, (420, -80))
    gui.click(gui.field(window, "watch_points.1.end_m").switch, QPoint(6, 8))
    (point,) = window.session.document.scenario.watch_points
    assert np.hypot(*np.subtract(point.end_m, point.position_m)) == pytest.approx(200, abs=1)
    gui.drag_map(window, point.end_m, (300, -60))
    (moved,) = window.session.document.scenario.watch_points
    assert [moved.position_m, moved.end_m] == near(point.position_m, (300, -60))


def test_the_views_of_a_plan_show_arrivals_and_the_moving_watch_point(window):
    views = window.views
    window.open_result(delivery())
    gui.settle(window)
    window.session.clock.pause()
    window.session.clock.seek(12)
    assert views.summary.timetables.text().startswith("UAV 1: stop 1 at 10–14 s, stop 2 at ")
    chart = views.timeline.charts["δ"]
    assert chart.reading(14).endswith("UAV 1 is at stop 1")
    assert "stop" not in chart.reading(15)
    blue = list(bytes.fromhex(uav_colour(0)[1:]))
    for widget in (chart, views.transport.slider):
        marked = np.flatnonzero((gui.pixels(widget) == blue).all(2).any(0))
        assert 0.25 < marked[0] / widget.width() < 0.4
    assert gui.colour_on_map(window, (160, -60)) == window.views.map.theme.colours.text.upper()


def test_a_uav_takes_its_stops_along_and_a_stop_is_copied_alone():
    scenario = delivery().scenario
    copied, _ = edits.duplicated(scenario, [Handle("uavs", 0)], (10, -20))
    assert [stop.position_m for stop in copied.uavs[-1].stops] == [(110, 40), (410, 40)]
    copied, handles = edits.duplicated(scenario, [Handle("uavs", 0, 0)], (10, -20))
    assert [stop.position_m[0] for stop in copied.uavs[0].stops] == [100, 110, 400]
    assert handles == [Handle("uavs", 0, 1)]
    both = [Handle("uavs", 0, 0), Handle("uavs", 0, 1)]
    assert edits.deleted(scenario, both).uavs[0] == replace(scenario.uavs[0], stops=())


def test_the_reach_leaves_time_for_holds_windows_and_other_hops():
    scenario = delivery().scenario
    # It is at stop 1 from 10 to 14 s. The last two hops need 12 and 5 of the 25 legs left.
    hops_m = longest_hops_m(scenario.mission, scenario.uavs[0])
    assert hops_m.tolist() == [10 * 25 + 5, 20 * 25 + 10, 13 * 25 + 5]
    assert longest_hops_m(scenario.mission, scenario.uavs[1]).tolist() == [39 * 25]


def test_the_figures_tables_and_the_terminal_give_the_arrivals():
    result = delivery()
    _, rows = Map(result=result).table()
    assert ("stop 1", "UAV 1", 11, 100, 60) in rows
    assert [row[3] for row in rows if row[0] == "watch point"] == pytest.approx(range(40, 440, 10))
    _, rows = chart_panel(result, CHARTS_BY_NAME["speed"]).table()
    assert [slot for name, slot, _ in rows if name == "UAV 1 at stop 1"] == [11, 12, 13, 14, 15]
    astray = with_values(result.scenario, {"uavs.1.stops.2.position_m": (400, 90)})
    assert "stop 1 at 10–14 s, stop 2 missed" in describe_result(replace(result, scenario=astray))


def test_the_acceleration_chart_peaks_where_the_audit_does():
    result = delivery({"mission.max_accel_mps2": 50, "uavs.2.end_velocity_mps": (-20, 0, 0)})
    values = next(chart for chart in CHARTS if "accel" in chart.checks).values(result)
    assert values.shape == (40, 3)
    assert values[-1, 1] == pytest.approx(result.audit["accel"].value)


def test_the_sweep_form_offers_a_new_stop(qtbot):
    scenario = bundled("setting1-mi60")
    qtbot.addWidget(form := SweepForm(scenario))
    form.follow(with_values(scenario, {"uavs.1.stops": STOPS}))
    assert form.rows[0].key.findData("uavs.1.stops.1.window_s.closes") > 0
