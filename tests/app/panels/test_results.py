"""The Summary, Constraints and Runs panels."""

from dataclasses import replace

import gui
import pytest
from cases import bundled, solved
from PySide6.QtCore import QPoint

from skyslot.app.panels.constraints import binds
from skyslot.app.widgets.numbers import parse_number
from skyslot.solver import solve
from skyslot.solver.model.checks import Check


def test_the_margins_are_the_true_models(solved_window):
    result, views = solved_window.session.runs.result, solved_window.views
    table = views.constraints
    margins = [parse_number(table.item(r, 3).text().split()[0]) for r in range(table.rowCount())]
    assert margins == pytest.approx([c.margin for c in result.audit.checks], rel=5e-3, abs=1e-4)


def test_mbit_per_second_is_a_mean_over_slots(window):
    wide = bundled("setting1-mi60", {"radio.bandwidth_hz": 20e6})
    result = replace(solved("setting1-mi60"), scenario=wide)
    window.open_result(result)
    gui.settle(window)
    assert window.views.summary.objective.text() == f"{result.sum_rate / 40 * 20:.5g} Mbit/s"
    chart = window.views.timeline.charts["Rate"]
    assert chart.legend.title == "Rate (Mbit/s)"
    assert chart.traces[-1].values == pytest.approx(result.metrics.rate.sum(1) * 20)
    window.session.runs.overlay(window.session.runs.current, True)
    narrow = bundled("setting1-mi60", {"radio.bandwidth_hz": 5e6})
    window.open_result(replace(result, scenario=narrow))
    gui.settle(window)
    assert chart.traces[-1].values == pytest.approx(4 * chart.traces[3].values)


def test_an_edit_marks_the_result_out_of_date_and_undo_takes_that_back(solved_window):
    window, views = solved_window, solved_window.views

    def marks():
        state = views.constraints.item(0, 4).text()
        texts = (views.summary.state.text(), views.timeline.stale.text(), views.editor.banner.text)
        return ["out of date" in t.lower() for t in (*texts, state, views.beams.caption.text())]

    gui.drag_map(window, (150, 250), (100, 250))
    assert all(marks())
    gui.press(window, "Ctrl+Z")
    assert not any(marks())


def test_runs_are_overlaid_compared_restored_and_removed(solved_window):
    window, runs = solved_window, solved_window.session.runs
    first = runs.result
    second = solve(
        bundled("setting1-mi60", {"mission.slots": 20, "mission.min_mi_bits": 20}), effort="quick"
    )
    window.open_result(second)
    gui.open_tab(window, "Runs")
    gui.settle(window)
    panel, rate = window.views.runs, window.views.timeline.charts["Rate"]
    table, alone = panel.table, gui.pixels(window.views.map)
    assert table.item(0, 3).text() == f"+{100 * (first.sum_rate / second.sum_rate - 1):.1f}%"

    cell = table.visualItemRect(table.item(0, 0))
    gui.click(table.viewport(), QPoint(cell.left() + 10, cell.center().y()))
    gui.settle(window)
    assert runs.result is second
    assert [len(trace.values) for trace in rate.traces] == [20] * 4 + [40] * 4
    assert (gui.pixels(window.views.map) != alone).any()

    gui.click_cell(table, 0, 1)
    assert (runs.result, runs.stale) == (first, True)
    gui.click(gui.button(panel, "Restore its scenario"))
    assert not runs.stale
    gui.press(window, "Del")
    assert [entry.result for entry in runs.entries] == [second] == [runs.result]


@pytest.mark.parametrize(
    ("key", "value", "limit", "at_its_limit"),
    [
        ("slot_rate", 2.01, 2, True),
        ("slot_rate", 2.2, 2, False),
        ("detection", 0.908, 0.9, True),
        ("detection", 0.95, 0.9, False),
        ("mi", 60.3, 60, False),
    ],
)
def test_a_limit_binds_within_the_room_that_the_planner_leaves(key, value, limit, at_its_limit):
    assert binds(Check(key, key, value, limit, "", at_least=True)) == at_its_limit
