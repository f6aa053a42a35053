"""Panels, sites, buildings, shadows, loss maps and link budgets on the map."""

from dataclasses import replace

import gui
import numpy as np
import pytest
import shapely
from cases import bundled, solved
from PySide6.QtCore import QPoint

from skyslot.app.map.shadows import in_sight
from skyslot.app.widgets.numbers import fixed
from skyslot.solver.model.channel.extra_loss.buildings import Skyline
from skyslot.solver.model.link_budget import link_budget
from skyslot.solver.scenario.objects import Building

WHITE = "#FFFFFF"


def block(east, north, height_m, name="Tower", side=30):
    corners = np.array([(0, 0), (side, 0), (side, side), (0, side)]) + np.array([east, north])
    return Building(name=name, polygon_m=corners, height_m=height_m)


def bearings(window):
    return [bs.facing_deg[0] for bs in window.session.document.scenario.base_stations[3:]]


def test_a_site_is_added_turned_moved_copied_renamed_and_deleted_as_one(window):
    document, surface = window.session.document, window.views.map.viewport()
    gui.press(window, "S")
    gui.click_map(window, (420, -70))
    mast = gui.on_map(window, document.scenario.base_stations[3].position_m)
    assert (bearings(window), document.done[-1].text) == ([0, 120, 240], "Add Site 1")
    gui.drag(surface, mast + QPoint(0, -36), mast + QPoint(150, 0))
    assert bearings(window) == [90, 210, 330]
    gui.click(surface, mast + QPoint(20, 0))
    gui.drag(surface, mast + QPoint(36, 0), mast + QPoint(120, -120))
    assert (bearings(window), document.done[-1].text) == ([45, 210, 330], "Turn Site 1 A")

    gui.drag(surface, mast, mast + QPoint(-60, 0))
    (place,) = {bs.position_m for bs in document.scenario.base_stations[3:]}
    assert place[0] < 400
    gui.set_field(window, "base_stations.4.height_m", "12")
    assert [bs.height_m for bs in document.scenario.base_stations[3:]] == [12] * 3
    gui.click_map(window, place)
    gui.press(window, "Ctrl+D")
    assert document.scenario.base_stations[-1].name == "Site 2 C"
    gui.press(window, "F2")
    gui.type_into(window.views.editor.name_edit, "Hill")
    gui.click_map(window, place)
    gui.press(window, "Del")
    assert [bs.name for bs in document.scenario.base_stations[3:]] == ["Hill A", "Hill B", "Hill C"]


def test_a_building_is_drawn_shaded_reshaped_copied_and_undone(window):
    document = window.session.document
    gui.press(window, "H")
    for corner in [(310, -30), (390, -30), (390, -90), (310, -90)]:
        gui.click_map(window, corner)
    gui.press(window, "Return")
    low = gui.colour_on_map(window, (330, -78))
    gui.set_field(window, "buildings.1.height_m", "120")
    assert WHITE > low > gui.colour_on_map(window, (330, -78))
    gui.drag_map(window, (390, -90), (430, -90))
    gui.drag_map(window, (330, -50), (350, -50))
    gui.press(window, "Ctrl+D")
    first, copy = document.scenario.buildings
    assert first.polygon_m[2] == pytest.approx((450, -90), abs=4)
    assert (copy.name, copy.height_m) == ("Building 2", 120)
    assert window.views.objects.table.item(7, 2).text() == "120"
    for _ in range(5):
        gui.press(window, "Ctrl+Z")
    assert not document.scenario.buildings
    assert gui.colour_on_map(window, (330, -78)) == WHITE


def test_shadows_follow_a_drag_of_the_bs(window):
    document, behind = window.session.document, (430, -75)
    document.edit(replace(document.scenario, buildings=[block(260, -90, 100)]), "Build")
    assert gui.colour_on_map(window, behind) == WHITE
    gui.click_map(window, (200, -75))
    assert gui.colour_on_map(window, behind) != WHITE
    gui.trigger(window, "Shadows")
    assert gui.colour_on_map(window, behind) == WHITE
    gui.trigger(window, "Shadows")
    gui.drag_map(window, (200, -75), (200, -20), release=False)
    assert gui.colour_on_map(window, behind) == WHITE
    gui.press(window, "Esc")


def test_the_shadows_outline_is_what_the_model_hides():
    rng = np.random.default_rng(0)
    city = [block(*rng.uniform(-200, 500, 2), rng.uniform(10, 120), str(n)) for n in range(40)]
    scenario = replace(bundled("setting1-mi60"), buildings=city)
    skyline = Skyline.of(scenario, scenario.base_stations[0])
    points = rng.uniform((-500, -500, 80), (500, 500, 80), (4000, 3))
    seen = shapely.Polygon(in_sight(skyline.shadow_fronts(80), 2000))
    hidden = skyline.hides(points)
    assert 0.2 < hidden.mean() < 0.8
    assert (shapely.contains_xy(seen, *points.T[:2]) == hidden).mean() < 1e-3


def test_the_shadows_under_a_high_antenna_are_what_the_model_hides():
    rng = np.random.default_rng(0)
    city = [block(*rng.uniform(-200, 500, 2), rng.uniform(10, 120), str(n)) for n in range(40)]
    scenario = replace(bundled("setting1-mi60", {"base_stations.height_m": 100}), buildings=city)
    skyline = Skyline.of(scenario, scenario.base_stations[0], falling=True)
    points = rng.uniform((-500, -500, -70), (500, 500, -70), (4000, 3))
    patches = shapely.union_all(shapely.polygons(skyline.shadow_patches(-70)))
    seen = shapely.Polygon(in_sight(skyline.shadow_fronts(-70), 2000)) - patches
    assert (shapely.contains_xy(seen, *points.T[:2]) == skyline.hides(points)).mean() < 1e-3


def test_a_low_roof_casts_a_shadow_that_ends(window):
    changes = {"base_stations.1.height_m": 120, "uavs.altitude_m": 20}
    scenario = replace(bundled("setting1-mi60", changes), buildings=[block(200, 230, 70, "Low")])
    window.session.document.edit(scenario, "")
    gui.click_map(window, (150, 250))
    far_wall_m = max(east for east, _ in scenario.buildings[0].polygon_m)
    end_m = 150 + 2 * (far_wall_m - 150)
    assert gui.colour_on_map(window, (end_m - 15, 252)) != WHITE
    assert gui.colour_on_map(window, (end_m + 15, 252)) == WHITE


def test_a_loss_map_is_attached_shown_left_behind_and_removed(window, tmp_path):
    document, heat, key = window.session.document, window.views.map.heat, "base_stations.3.loss_map"
    np.savez(tmp_path / "ramp.npz", x_m=[0, 500], y_m=[0], z_m=[80], loss_db=[[[2, 12]]])
    np.savez(tmp_path / "bad.npz", x_m=[500, 0], y_m=[0], z_m=[80], loss_db=[[[2, 12]]])
    gui.click_map(window, (200, -75))
    row = gui.field(window, key)
    for name, done in (("bad", row.error.isVisible), ("ramp", lambda: heat.shown)):
        assert not document.modified
        gui.click(gui.button(row, "Attach…"))
        gui.choose_file(window, tmp_path / f"{name}.npz")
        gui.wait(done, 20)
    assert row.about.text() == "ramp.npz: 2 × 1 × 1 nodes, 2 to 12 dB"
    assert heat.values[0, [0, -1]] == pytest.approx([2, 12])
    gui.drag_map(window, (200, -75), (260, -75))
    gui.settle(window)
    assert "was made for a BS at (200, -75)" in window.views.editor.banner.text
    gui.click(gui.button(gui.field(window, key), "Remove"))
    assert document.scenario.base_stations[2].loss_map is None
    assert heat.shown is None
    assert "No BS has a loss map" in heat.lack


def test_a_click_on_a_link_shows_its_budget_slot_by_slot(solved_window):
    window, result = solved_window, solved("setting1-mi60")
    card, power = window.views.map.budget, result.plan.comm_power_w[0]
    station, uav = map(int, np.unravel_index(power.argmax(), power.shape))
    ends = result.scenario.base_stations[station].position_m, result.plan.positions_m[0, uav]
    gui.click_map(window, np.average(ends, 0, (0.6, 0.4)))
    assert card.title.text() == f"BS {station + 1} → UAV {uav + 1}"
    for slot in (0, 1):
        budget = link_budget(result.scenario, result.plan, slot, station, uav)
        words = " ".join(gui.plain(card.table.text()).split())
        elevation_deg = np.degrees(np.arcsin(80 / budget.distance_m))
        assert f"Slot {slot + 1} Elevation {elevation_deg:.1f} °" in words
        assert f"Distance {fixed(budget.distance_m, 1)} m" in words
        gui.press(window, ".")
    gui.press(window, "Esc")
    assert card.isHidden()


def test_a_blocked_link_is_crossed_out(window):
    result = solved("setting1-mi60")
    scenario = replace(result.scenario, buildings=[block(150, -70, 60, side=20)])
    window.open_result(replace(result, scenario=scenario))
    gui.settle(window)
    middle = gui.on_map(window, (96, -36))  # from BS 3 to the start of UAV 1
    around = np.s_[middle.y() - 6 : middle.y() + 7, middle.x() - 6 : middle.x() + 7]

    def reddest():
        patch = gui.pixels(window.views.map)[around]
        return (patch[..., 0] - patch[..., 1]).max()

    assert reddest() > 100
    gui.trigger(window, "Links")
    assert reddest() < 20
