import gui
import pyqtgraph as pg
import pytest
from cases import ROOT

from skyslot.app.stress.view import StressView
from skyslot.solver.scenario.uncertainty import Errors, Sampling
from skyslot.solver.trials.report import stress


@pytest.fixture
def view(solved_window):
    gui.trigger(solved_window, "Stress test")
    view = gui.dialog(solved_window, StressView)
    gui.type_into(view.sampling.edits["trials"], "40", enter=False)
    return view


def test_there_is_no_test_without_a_plan(window):
    assert not gui.action(window, "Stress test").isEnabled()


def test_a_test_then_a_plan_with_margins(view, solved_window):
    session, first = solved_window.session, solved_window.session.runs.result
    assert not view.margins_button.isEnabled()
    gui.click(view.run_button)
    gui.settle(solved_window)
    mi = stress(first, Errors(position_error_m=2), Sampling(trials=40))["mi_bits"]
    assert view.cells.item(1, 2).text() == f"{mi.values.mean():.2f}"
    items = view.charts.plots[1].plotItem.items
    met, missed = (bars.opts["height"].sum() for bars in items if isinstance(bars, pg.BarGraphItem))
    assert (met, met + missed) == pytest.approx((100 * mi.passed.mean(), 100)) and met < 50

    gui.type_into(view.goal.edits["probability"], "0.7", enter=False)
    gui.click(view.margins_button)
    gui.settle(solved_window)
    assert view.report.chance.low >= 0.7 and "fresh trials" in view.caption.text()
    assert session.runs.result is view.report.result and session.runs.result.mi_bits > 60.5
    assert session.runs.current.label == "margins for 70%"
    assert not session.runs.stale and not session.document.modified


def test_eight_samples_give_the_in_flight_figures(view, solved_window):
    gui.type_into(view.sampling.edits["samples_per_slot"], "8", enter=False)
    gui.type_into(view.errors.edits["position_error_m"], "0")
    gui.settle(solved_window)
    assert view.cells.item(1, 2).text() == f"{view.report.result.in_flight.mi_bits:.2f}"
    gui.type_into(view.sampling.edits["samples_per_slot"], "4", enter=False)
    assert "other samples" in view.outdated.text()


def test_figures_are_marked_when_they_no_longer_apply(view, solved_window):
    gui.type_into(view.errors.edits["position_error_m"], "0")
    gui.settle(solved_window)
    assert view.headline.text() == "All requirements hold in 100% of flights"
    assert not view.outdated.isVisible()
    gui.type_into(view.errors.edits["shadowing_db"], "-4")
    gui.settle(solved_window)
    assert view.error.text().startswith("Shadowing must be from 0")
    assert "other errors" in view.outdated.text() and not view.margins_button.isEnabled()
    gui.drag_map(solved_window, (150, 250), (100, 200))
    assert "scenario has changed" in view.outdated.text()


def test_fading_gives_each_uav_an_outage_probability(view, solved_window):
    gui.choose(view.errors.choices["shadowing_model"], "3gpp")
    gui.click(view.run_button)
    gui.settle(solved_window)
    assert "needs a 3GPP path-loss model" in view.error.text()
    gui.choose(view.errors.choices["shadowing_model"], "fixed")
    gui.type_into(view.errors.edits["rician_k_db"], "3", enter=False)
    gui.type_into(view.sampling.edits["outage_sinr_db"], "25")
    gui.settle(solved_window)
    errors = Errors(position_error_m=2, rician_k_db=3)
    report = stress(view.report.result, errors, Sampling(trials=40, outage_sinr_db=25))
    shown = [float(view.outages.item(row, 2).text().rstrip("%")) / 100 for row in range(3)]
    assert shown == pytest.approx([outage.chance.value for outage in report.outages], rel=0.005)
    assert "25 dB" in view.outages.horizontalHeaderItem(0).text()
    gui.type_into(view.sampling.edits["outage_sinr_db"], "5", enter=False)
    assert "another outage threshold" in view.outdated.text()


def test_stop_and_closing_end_a_long_test(view, solved_window):
    gui.type_into(view.sampling.edits["trials"], "100000")
    gui.wait(view.stop_button.isVisible)
    gui.click(view.stop_button)
    gui.settle(solved_window)
    assert view.report is None and view.run_button.isEnabled() and not view.error.isVisible()
    gui.click(view.run_button)
    gui.wait(lambda: solved_window.session.jobs.active)
    gui.wait(solved_window.end(keep_unsaved=False).done, 20)


def test_the_scenarios_table_gives_the_defaults(make_window):
    window = make_window(ROOT / "scenarios" / "harbour.toml", as_shipped=True)
    gui.trigger(window, "Stress test")
    view = gui.dialog(window, StressView)
    assert view.errors.value() == Errors(position_error_m=1, pointing_error_deg=0.5)
    assert view.sampling.value().samples_per_slot == 4
