import gui
import pytest

from skyslot.app.design.view import DesignView


@pytest.fixture
def view(small_window):
    gui.trigger(small_window, "Design the network")
    return gui.dialog(small_window, DesignView)


def test_the_sites_move_and_accepting_is_one_undo_step(view, small_window):
    session = small_window.session
    document = session.document
    before = document.scenario
    session.replanner.switch(True)
    gui.settle(small_window)
    shown = set()
    document.changed.connect(lambda: shown.add(document.scenario))
    gui.click(view.start_button)
    gui.settle(small_window)
    result = view.design.result
    assert len(shown) > 1 and f"{view.design.gain:+.1%}" in view.headline.text()
    assert session.runs.result is result and session.runs.fits and not document.modified

    gui.click(view.accept_button)
    gui.settle(small_window)
    assert document.settled == result.scenario and session.runs.result is result
    gui.trigger(small_window, "Undo")
    assert document.scenario == before and not document.done


def test_stopping_and_discarding_change_nothing(view, small_window):
    document = small_window.session.document
    before = document.scenario
    gui.click(view.form.selected)
    gui.click(view.start_button)
    assert "No site is selected" in gui.wait(view.notice.text)

    gui.click_map(small_window, before.base_stations[0].position_m)
    gui.click(view.start_button)
    gui.wait(lambda: document.proposed)
    gui.click(view.stop_button)
    gui.settle(small_window)
    assert view.design.result.status == "cancelled"
    assert document.scenario.base_stations[1:] == before.base_stations[1:]
    gui.click(view.discard_button)
    assert document.scenario is before and not small_window.session.runs.entries
