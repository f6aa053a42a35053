"""The window with a network of many sites."""

import gui
import numpy as np
import pytest
from cases import SAMPLES
from PySide6.QtTest import QTest

from skyslot.app.map import heat_kinds, panels, scenario_layers
from skyslot.app.map.crowding import symbol_scale
from skyslot.solver.model.probes import scan_energy_at

SITE_M = (2500, 1500)  # Site 30, which is far from every route


@pytest.fixture
def window(make_window):
    window = make_window(SAMPLES / "result-format-2.json")
    window.session.clock.pause()
    return window


def test_in_a_crowded_view_only_the_selected_site_has_knobs(window):
    view, session = window.views.map, window.session
    assert symbol_scale(session, view.frame) < 1
    assert not panels.boresights(session, view.frame)
    gui.click_map(window, SITE_M)
    lines = panels.boresights(session, view.frame)
    assert [handle.row for handle in lines] == session.selection.site == [87, 88, 89]
    north = next(iter(lines.values()))
    gui.drag(view.viewport(), north.p2().toPoint(), north.normalVector().p2().toPoint())
    assert session.document.scenario.base_stations[87].facing_deg[0] == pytest.approx(270, abs=2)
    gui.wheel(view.viewport(), 6)
    assert len(panels.boresights(session, view.frame)) == 144


def test_a_drag_redraws_only_the_site_that_it_moves(window, monkeypatch):
    gui.drag_map(window, SITE_M, (2250, 1750), release=False)
    gui.settle(window)
    empty = gui.colour_on_map(window, (2750, 1750))
    drawn, draw_panels = set(), scenario_layers.draw_panels

    def recording(painter, canvas, session, rows):
        drawn.update(rows)
        draw_panels(painter, canvas, session, rows)

    monkeypatch.setattr(scenario_layers, "draw_panels", recording)
    QTest.mouseMove(window.views.map.viewport(), gui.on_map(window, (2750, 1750)))
    gui.spin()
    assert gui.colour_on_map(window, (2750, 1750)) != empty
    assert drawn == {87, 88, 89}
    gui.press(window, "Esc")
    assert window.session.document.scenario.base_stations[87].position_m == SITE_M


def test_a_chart_by_bs_is_summarised_and_adds_the_selected_site(window):
    timeline = window.views.timeline
    gui.click(timeline.buttons["BS power"])
    gui.settle(window)
    summary = ["Highest of 144", "Mean", "Lowest"]
    assert [trace.name for trace in timeline.charts["BS power"].traces] == summary
    gui.click_map(window, (1000, 500))
    gui.settle(window)
    traces = timeline.charts["BS power"].traces
    assert [trace.name for trace in traces] == [*summary, "Site 11 A", "Site 11 B", "Site 11 C"]
    sent_w = window.session.runs.result.plan.comm_power_w.sum(2)
    assert np.array_equal([trace.values for trace in traces[3:]], sent_w[:, 30:33].T)


def test_the_objects_list_is_filtered_by_name_and_keeps_the_selection(window):
    objects = window.views.objects
    table = objects.table

    def listed():
        rows = range(table.rowCount())
        return [table.item(row, 0).text() for row in rows if not table.isRowHidden(row)]

    gui.open_tab(window, "Objects")
    gui.type_into(objects.filter, "7 a", enter=False)
    assert listed() == [f"Site {number} A" for number in (7, 17, 27, 37, 47)]
    gui.click_cell(table, 18)
    gui.click_cell(table, 48, modifier=gui.SHIFT)
    assert window.session.selection.rows("base_stations") == [18, 48]
    gui.click_map(window, SITE_M)
    assert "Site 30 B" in listed()
    gui.type_into(objects.filter, "", enter=False)
    assert len(listed()) == 148


def test_a_heat_layer_comes_coarse_and_is_refined(window):
    heat, sizes = window.views.map.heat, []
    heat.changed.connect(lambda: sizes.append(heat.values.size))
    window.views.map.setFocus()
    gui.press(window, heat_kinds.KINDS[heat_kinds.SCAN].key)
    gui.settle(window)
    assert sizes == sorted(sizes) and sizes[0] < 2000 and sizes[-1] >= 14_000
    frame, (rows, columns) = heat.shown.frame, heat.values.shape
    east = frame.west + 40.5 / columns * frame.width / frame.scale
    north = frame.north - 30.5 / rows * frame.height / frame.scale
    (energy,) = scan_energy_at(*heat.shown.moment, np.array([(east, north, heat.shown.altitude_m)]))
    assert heat.values[30, 40] == pytest.approx(10 * np.log10(energy))
    assert len(list(heat.shown.pictures(stopped=lambda: True))) == 1
