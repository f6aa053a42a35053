"""What the map draws, read back from its pixels, and the numbers behind its heat layers."""

from dataclasses import replace

import gui
import numpy as np
import pytest
from cases import bundled, solved

from skyslot.app.map.plan_layers import dwell_markers
from skyslot.app.palette import uav_colour
from skyslot.solver import evaluate
from skyslot.solver.model.probes import rate_at, scan_energy_at

WHITE = "#FFFFFF"


def test_the_selected_uav_shows_where_it_can_reach(window):
    gui.set_field(window, "mission.max_speed_mps", "14")
    # 546 m of reach between ends 500 m apart: an ellipse 110 m to either side.
    inside, outside = (255, 104), (255, 116)
    assert gui.colour_on_map(window, inside) == WHITE
    gui.click_map(window, (0, 0))
    assert gui.colour_on_map(window, inside) != WHITE
    assert gui.colour_on_map(window, outside) == WHITE


def test_layers_switch_off_and_on(solved_window):
    window = solved_window
    window.session.clock.seek(5)
    whole = gui.pixels(window.views.map)
    for name in ("Trails", "Links", "Separation circles"):
        gui.trigger(window, name)
        assert (gui.pixels(window.views.map) != whole).any(), name
        gui.trigger(window, name)
        assert (gui.pixels(window.views.map) == whole).all(), name


def test_a_uav_keeps_its_colour_in_every_view(solved_window):
    window = solved_window
    gui.click(window.views.timeline.buttons["UAV power"])
    gui.settle(window)
    power = window.views.timeline.charts["UAV power"]
    assert gui.colour_on_map(window, (500, 200)) == uav_colour(1) == power.legend.keys[1].colour
    gui.click_map(window, (0, 0))
    gui.press(window, "Del")
    gui.settle(window)
    assert gui.colour_on_map(window, (500, 200)) == uav_colour(0) == power.legend.keys[1].colour
    assert power.legend.keys[0].colour not in map(uav_colour, range(3))


def test_heat_layers_follow_the_slot_and_the_selected_uav(solved_window):
    window, heat = solved_window, solved_window.views.map.heat
    gui.click_map(window, (500, 200))
    gui.press(window, "R")
    gui.press(window, ".")
    gui.settle(window)
    assert (heat.shown.kind, heat.shown.uav, heat.shown.slot) == ("rate", 1, 1)
    gui.press(window, "E")
    gui.settle(window)
    assert heat.shown.kind == "scan"
    assert not gui.action(window, "Rate map").isChecked()
    gui.click_map(window, (430, -70))
    gui.settle(window)
    assert gui.colour_on_map(window, (430, -70)) != WHITE
    gui.press(window, "E")
    assert gui.colour_on_map(window, (430, -70)) == WHITE


def test_the_rate_layer_is_the_models_rate_with_the_uav_moved():
    changes = {"uavs.2.altitude_m": 120, "radio.path_loss": "rma-av", "radio.uav_noise_dbm": -90}
    result = replace(solved("setting1-mi60"), scenario=bundled("setting1-mi60", changes))
    slot = int(result.metrics.rate[:, 1].argmax())
    points = np.random.default_rng(0).uniform((-100, -100, 120), (500, 500, 120), (4, 3))
    for point, rate in zip(
        points, rate_at(result.scenario, result.plan, slot, 1, points), strict=True
    ):
        positions = result.plan.positions_m.copy()
        positions[slot, 1] = point[:2]
        moved = evaluate(result.scenario, replace(result.plan, positions_m=positions))
        assert rate == pytest.approx(moved.rate[slot, 1], rel=1e-9)


def test_scan_energy_on_the_axis_of_a_lone_beam():
    result = solved("setting1-mi60")
    power = np.zeros_like(result.plan.sensing_power_w)
    power[:, 0, 3, 4] = 1000  # BS 1 at (150, 250); zenith 45°, due north
    lone = replace(result, plan=replace(result.plan, sensing_power_w=power, delta=np.full(40, 0.5)))
    (energy,) = scan_energy_at(lone.scenario, lone.plan, 0, np.array([[150.0, 330.0, 80.0]]))
    assert energy == pytest.approx(1000 * 64 * (0.5 / 112) / (4 * np.pi * 2 * 80**2))


def test_slots_spent_in_one_place_merge_into_a_larger_marker():
    path = np.array([[0.0, 0], [30, 0], [30.1, 0], [30.1, 0], [60, 0]])
    spots, slots = dwell_markers(path)
    assert (spots[:, 0].tolist(), slots.tolist()) == ([0, 30, 60], [1, 3, 1])
