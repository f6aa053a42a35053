"""The Summary's requirements, the charts that follow them, remedies and File > New."""

from dataclasses import replace

import gui
import pytest
from cases import ROOT, bundled, solved
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QMenu, QToolBar, QWidget

from skyslot.app.cli.summary import describe_result
from skyslot.app.document.outcome import Row, flown_rows, objective_unit
from skyslot.app.widgets.numbers import parse_number, readable
from skyslot.solver import Options, with_values
from skyslot.solver.confirmation import Confirmation, FlownRequirement
from skyslot.solver.model import audit, constraints
from skyslot.solver.model.chance import percent
from skyslot.solver.model.checks import Check
from skyslot.solver.model.physical_units import DataSheet

HOSPITAL = ROOT / "scenarios" / "hospital.toml"


def cells(window):
    """Each row's other cells, by its title."""
    table = window.views.summary.table
    rows = [
        [table.item(row, column).text() for column in range(table.columnCount())]
        for row in range(table.rowCount())
    ]
    return {title: rest for title, *rest in rows}


def click_row(window, title):
    gui.click_cell(window.views.summary.table, list(cells(window)).index(title))
    gui.settle(window)


def test_the_figures_are_the_true_models(solved_window):
    result, summary = solved_window.session.runs.result, solved_window.views.summary
    assert summary.objective.text() == f"{result.sum_rate:.5g} bit/s/Hz"
    assert f"In flight: {result.in_flight.sum_rate:.5g} bit/s/Hz" in summary.caption.text()
    gap = f"{result.metrics.leg_gap_m.min():.4g}"
    assert cells(solved_window) == {
        "Radar MI": ["≥ 60 bits", "60", f"{result.in_flight.mi_bits:.4g}", "✗ missed"],
        "Closest approach": ["≥ 20 m", gap, gap, "✓ met"],
    }
    assert summary.state.text() == "Requirements missed in flight: 1 of 2."
    assert f"Price of sensing: {result.price_of_sensing:.3g}" in summary.details.text()


def test_only_what_is_required_is_listed_and_a_click_opens_its_chart(make_window):
    window = make_window(HOSPITAL, as_shipped=True)
    result, views, rows = window.session.runs.result, window.views, cells(window)
    assert "Radar MI" not in rows
    assert "Price" not in views.summary.details.text()
    required, planned, *_ = rows["Least rate in a slot"]
    floor_mbps = result.scenario.mission.min_slot_rate * 20
    assert required == f"≥ {floor_mbps:g} Mbit/s"
    assert parse_number(planned) == pytest.approx(result.metrics.rate.min() * 20, rel=1e-3)
    printed = [" ".join(line.split()) for line in describe_result(result).splitlines()]
    assert all(" ".join([title, *rest]) in printed for title, rest in rows.items())

    assert views.timeline.chosen == ["Rate", "Detection", "Error"]
    gui.open_tab(window, "Beams")
    click_row(window, "Battery used")
    gui.wait(lambda: not views.timeline.charts["Energy"].viewport().visibleRegion().isEmpty(), 5)
    click_row(window, "Building clearance")
    assert not views.constraints.viewport().visibleRegion().isEmpty()
    assert views.constraints.currentItem().text() == "Clearance of buildings"


def test_it_needs_no_scrolling_for_the_examples_with_the_most_to_say(window):
    summary = window.views.summary
    for name in ("harbour", "setting1-mi60", "hospital"):
        gui.wait(window.spawn(window.files.open(ROOT / "scenarios" / f"{name}.toml")).done)
        gui.settle(window)
        assert summary.table.rows
        assert (window.height(), summary.verticalScrollBar().maximum()) == (768, 0), name
        assert summary.table.columnWidth(0) >= summary.table.sizeHintForColumn(0), name


def test_a_new_constraint_gets_its_row(monkeypatch):
    check = Check("hum", "loudest hum", 40.0, 50.0, "dB")
    new = constraints.Constraint("flight", lambda _: [check], setting="mission.max_speed_mps")
    monkeypatch.setattr(audit, "constraints_of", lambda _: [new])
    result = solved("head-on")
    assert audit.audit(result.scenario, result.plan).requirements == (("Loudest hum", check),)


def test_rounding_does_not_hide_a_miss():
    planned = Check("mi", "radar MI", 60.0, 60.0, "bits", at_least=True)
    row = Row("Radar MI", planned, replace(planned, value=59.9991))
    assert row.texts(readable)[2:] == ("60", "59.999", "✗ missed")


def test_energy_efficiency_is_data_for_each_watt_hour():
    changes = {"mission.objective": "energy-efficiency", "radio.bandwidth_hz": 5e6}
    scenario = bundled("head-on", changes | {"mission.duration_s": 60, "mission.slots": 20})
    assert objective_unit(scenario) == ("Mbit per Wh", pytest.approx(3 * 5))


def test_the_users_charts_stay_until_the_requirements_differ(make_window):
    window = make_window(HOSPITAL)
    gui.click(window.views.timeline.buttons["Speed"])
    gui.wait(window.end().done)
    window = make_window(HOSPITAL)
    assert window.views.timeline.chosen == ["Rate", "Detection", "Error", "Speed"]
    gui.press(window, "Ctrl+N")
    gui.settle(window)
    assert window.views.timeline.chosen == ["δ", "Rate", "MI"]


@pytest.mark.parametrize("panel", ["problems", "summary"])
def test_a_remedy_is_one_undoable_click(window, panel):
    session = window.session
    gui.set_field(window, "mission.duration_s", "10")
    gui.press(window, "F5")
    gui.settle(window)
    before, remedy = session.document.scenario, session.problems[0].remedy
    gui.click(gui.button(getattr(window.views, panel), remedy.label))
    gui.settle(window)
    assert session.problems == []
    assert not window.views.summary.remedy.isVisible()
    gui.press(window, "Ctrl+Z")
    assert session.document.scenario == before


def test_planning_for_the_flight_cures_a_miss_in_flight(small_window):
    window, summary = small_window, small_window.views.summary
    gui.press(window, "F5")
    gui.settle(window)
    assert cells(window)["Radar MI"][-1] == "✗ missed"
    assert "--set uncertainty.samples_per_slot=8" in describe_result(window.session.runs.result)
    gui.click(gui.button(summary, "Plan for the flight"))
    gui.press(window, "F5")
    gui.settle(window)
    assert window.session.runs.result.missed_in_flight == ()
    assert cells(window)["Radar MI"][-1] == "✓ met"
    assert summary.state.text() == "All requirements are met in flight."
    assert not summary.remedy.isVisible()


def test_a_confirmed_batterys_row_has_one_unit():
    result = solved("setting1-mi60")
    used_wh = result.metrics.energy_wh[-1, 0]
    flown = FlownRequirement("battery", "", "", "%", required=100, value=52, share=1, margin=0)
    scenario = with_values(result.scenario, {"uavs.1.battery_wh": 2 * used_wh})
    result = replace(result, scenario=scenario, confirmation=Confirmation(9, 1, 1, 0, 0, (flown,)))
    texts = [row.texts(readable)[:4] for row in flown_rows(result)]
    assert ("Battery used", "≤ 100 %", "50", "52") in texts


def test_a_steady_scans_row_opens_its_chart_and_no_mi_draws_no_limit(window):
    changes = {"sensing.max_delta_step": 1, "mission.min_mi_bits": 0}
    window.open_result(replace(solved("setting1-mi60"), scenario=bundled("setting1-mi60", changes)))
    window.views.timeline.choose([])
    gui.settle(window)
    gui.click_cell(window.views.summary.table, list(cells(window)).index("Change of δ"))
    assert window.views.timeline.chosen == ["δ"]
    assert window.views.convergence.mi.limits == []


def test_new_offers_a_real_network_that_has_a_plan(window):
    bar = window.findChild(QToolBar, "Main")
    menu = bar.actions()[0].menu()
    assert isinstance(menu, QMenu)
    menu.popup(window.geometry().center())
    gui.click(menu, menu.actionGeometry(gui.action(window, "Mission on a real network")).center())
    gui.settle(window)
    scenario = window.session.document.scenario
    assert window.session.problems == []
    assert with_values(scenario, DataSheet().values()) == scenario
    window.session.solver.set_options(Options(effort="quick"))
    gui.press(window, "F5")
    gui.settle(window)
    assert window.views.summary.objective.text().endswith(" Mbit/s")
    assert {"Acceleration", "Peak beam power"} < set(cells(window))

    result, summary = window.session.runs.result, window.views.summary
    flights = result.confirmation
    mi = next(each for each in flights.requirements if each.key == "mi")
    assert cells(window)["Radar MI"][2:] == [f"{mi.value:.4g}", f"✓ {percent(mi.share)}"]
    assert f"{percent(flights.share)} of {flights.trials} flights" in summary.state.text()
    assert f"In flight: {flights.mean_objective / 30 * 20:.5g} Mbit/s" in summary.caption.text()
    window.open_result(replace(result, confirmation=None))
    gui.settle(window)
    assert "not confirmed" in summary.state.text()


def test_a_problems_remedy_opens_no_window_that_would_take_the_focus(window, qapp):
    shown = []

    class Watcher(QObject):
        def eventFilter(self, watched, event):
            if event.type() == QEvent.Type.Show and isinstance(watched, QWidget):
                shown.append((type(watched).__name__, watched.isWindow()))
            return False

    qapp.installEventFilter(watcher := Watcher())
    try:
        gui.set_field(window, "mission.duration_s", "10")
        gui.settle(window)
    finally:
        qapp.removeEventFilter(watcher)
    assert ("RemedyButton", False) in shown
    assert [name for name, is_window in shown if is_window] == []
