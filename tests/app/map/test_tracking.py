"""Watch points, the tracking layers, error ellipses and free altitude on the map."""

from dataclasses import replace
from types import SimpleNamespace

import gui
import numpy as np
import pytest
from cases import bundled, solved, uniform_plan

from skyslot.app.charts.sky import uav_angles_deg
from skyslot.app.map.ellipses import ellipse_note, error_ellipses
from skyslot.solver import evaluate
from skyslot.solver.scenario.objects import WatchPoint


def climbing():
    """UAV 1 climbs a metre in each slot."""
    changes = {"radio.bandwidth_hz": 2e7, "uavs.1.altitude_range_m": (50, 150)}
    scenario = bundled("setting1-mi60", changes)
    plan = replace(uniform_plan(scenario), altitudes_m=np.linspace([80] * 3, [119, 80, 80], 40))
    return replace(solved("setting1-mi60"), scenario=scenario, plan=plan)


def test_a_watch_point_is_placed_dragged_and_listed(window):
    gui.press(window, "W")
    gui.click_map(window, (420, -80))
    gui.drag_map(window, (420, -80), (380, -50))
    (point,) = window.session.document.scenario.watch_points
    assert (*point.position_m, point.altitude_m) == pytest.approx((380, -50, 80), abs=3)
    assert window.views.objects.table.item(6, 0).text() == "Watch point 1"
    gui.press(window, "Del")
    assert not window.session.document.scenario.watch_points


def test_the_tracking_layers_give_what_a_watch_point_there_would_get(window):
    view, result = window.views.map, climbing()
    window.open_result(result)
    window.session.clock.seek(10)
    gui.press(window, "D")
    gui.settle(window)
    assert view.heat.shown.altitude_m == 90
    gui.type_into(view.altitude.edit, "0.5")
    assert "must be from 1 to" in window.views.editor.banner.text
    gui.type_into(view.altitude.edit, "140")
    gui.settle(window)
    detection, frame = view.heat.values, view.frame
    gui.press(window, "O")
    gui.settle(window)
    rows, columns = detection.shape
    place = np.array([frame.width / columns, -frame.height / rows]) * 40.5 / frame.scale
    probe = WatchPoint(position_m=place + np.array([frame.west, frame.north]), altitude_m=140)
    metrics = evaluate(replace(result.scenario, watch_points=[probe]), result.plan)
    assert detection[40, 40] == pytest.approx(metrics.detection[10, -1])
    assert 10 ** -view.heat.values[40, 40] == pytest.approx(metrics.position_error_m[10, -1])


def test_position_error_asks_for_a_bandwidth(solved_window):
    gui.press(solved_window, "O")
    assert "Bandwidth" in solved_window.views.map.heat.lack
    assert not ellipse_note(solved_window.views.map, solved_window.session)


def test_an_ellipse_is_the_ground_part_of_the_bound():
    turn = np.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    fisher = np.array([[turn @ np.diag([1 / 9, 1 / 4, 1 / 25]) @ turn.T, np.zeros((3, 3))]])
    tracking = SimpleNamespace(fisher=fisher, position_error_m=np.array([[38**0.5, np.inf]]))
    located, lost = error_ellipses(tracking)[0]
    assert located == pytest.approx([3, 2, 36.8699])
    assert np.isnan(lost).all()


def test_ellipses_say_when_they_are_magnified(window):
    view = window.views.map
    window.open_result(climbing())
    gui.settle(window)
    assert "magnified ×" in ellipse_note(view, window.session)
    start = gui.on_map(window, (0, 150))
    around = np.s_[start.y() - 40 : start.y() + 40, start.x() - 40 : start.x() + 40]
    shown = gui.pixels(view)[around]
    gui.trigger(window, "Error ellipses")
    assert (gui.pixels(view)[around] != shown).any()
    gui.trigger(window, "Error ellipses")
    view.zoom(1000)
    assert ellipse_note(view, window.session).endswith("to scale")


def test_a_few_poor_slots_keep_the_ellipses_from_covering_the_map(window):
    view, result = window.views.map, climbing()
    delta = result.plan.delta * np.where(np.arange(40) < 8, 1e-3, 1)
    result = replace(result, plan=replace(result.plan, delta=delta))
    window.open_result(result)
    gui.settle(window)
    times = float(ellipse_note(view, window.session).partition("×")[2])
    longest_px = error_ellipses(result.metrics.tracking)[..., 0] * times * view.frame.scale
    assert np.percentile(longest_px, 90) < 80


def test_the_sky_has_the_flown_altitude():
    zenith, _ = uav_angles_deg(climbing(), 0)
    assert np.tan(np.radians(zenith[-1, 0])) == pytest.approx(np.hypot(350, 250) / 119)
